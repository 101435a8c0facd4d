package codec

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/model"
)

// same is reflect.DeepEqual, but for taking an empty list as nil.
func same(a, b reflect.Value) bool {
	switch a.Kind() {
	case reflect.Pointer:
		return a.IsNil() == b.IsNil() && (a.IsNil() || same(a.Elem(), b.Elem()))
	case reflect.Slice:
		equal := a.Len() == b.Len()
		for i := 0; equal && i < a.Len(); i++ {
			equal = same(a.Index(i), b.Index(i))
		}
		return equal
	case reflect.Struct:
		equal := true
		for i := 0; equal && i < a.NumField(); i++ {
			equal = same(a.Field(i), b.Field(i))
		}
		return equal
	}
	return a.Equal(b)
}

// Every field is drawn by reflection, so this fails when the coordinator gains one that is not stored.
func TestMemorySurvivesEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Make[model.Memory]().Draw(t, "memory")
		data := Encode(want, Memory)
		got, err := Decode(data, Memory)
		if err != nil || !same(reflect.ValueOf(got), reflect.ValueOf(want)) {
			t.Fatalf("read %+v, %v", got, err)
		}
		if _, err := Decode(data[:rapid.IntRange(0, len(data)-1).Draw(t, "cut")], Memory); err == nil {
			t.Fatal("a part was read as the whole")
		}
		if _, err := Decode(append(data, 0), Memory); err == nil {
			t.Fatal("a byte too many went unnoticed")
		}
	})
}

func TestHugeLengthsAreRefused(t *testing.T) {
	if _, err := Decode([]byte{1, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f}, Memory); err == nil {
		t.Fatal("a list longer than its bytes was accepted")
	}
}
