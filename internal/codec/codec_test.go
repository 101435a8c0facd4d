package codec

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/coordinator"
)

// Every field is drawn by reflection, so this fails when the coordinator gains one that is not stored.
func TestMemorySurvivesEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Make[coordinator.Memory]().Draw(t, "memory")
		data := Encode(want, Memory)
		got, err := Decode(data, Memory)
		if err != nil || fmt.Sprintf("%+v", got) != fmt.Sprintf("%+v", want) {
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
