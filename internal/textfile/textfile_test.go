package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}

func TestEveryEncodingAndLineEndingReadsAlike(t *testing.T) {
	const clean = "name: Süd 📦\nat: 3\n"
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	}
	for _, e := range encodings {
		for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", ending))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode("f", []byte(saved)); string(got) != clean {
				t.Errorf("%v with %q: got %q, %v", e, ending, got, err)
			}
		}
	}
}

func TestWindows1252IsRead(t *testing.T) {
	const clean = "at: [Süd, Größe, Expédition, Estação, Å, à côté, Päätie, Nº 3, l’entrée, “Tor”, 90°, 5 m², A–B, ÉTÉ, ¿Qué?]  # 3 €\n"
	saved, err := charmap.Windows1252.NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{saved: clean, "\ufeffname: Süd 📦 # caf\xe9": "name: Süd 📦 # café"} {
		if got, err := Decode("f", []byte(text)); string(got) != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestOtherCodePagesAreRefusedOutsideComments(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"Цех": charmap.Windows1251, "Αποθήκη": charmap.Windows1253, "Wysyłka": charmap.Windows1250, "Süd": charmap.CodePage850,
		"Bäcker": charmap.CodePage437, "Café": charmap.Macintosh, "倉庫": japanese.ShiftJIS, "仓库": simplifiedchinese.GBK,
	} {
		saved, err := e.NewEncoder().String(name)
		if err != nil {
			t.Fatal(err)
		}
		comments := "# " + saved + "\na: it's # " + saved + "\n"
		if doc, err := ParseYAML("f", []byte(comments)); err != nil || doc.Root("f").Fields("a").Get("a").Text() != "it's" {
			t.Errorf("%s in comments: %v", name, err)
		}
		if text, err := Decode("f", []byte(comments+"b: \"bay #1 "+saved+"\"\n")); fmt.Sprint(err) != "f:3: the text "+InDoubt {
			t.Errorf("%s in a value: got %q, %v", name, text, err)
		}
	}
}

func TestWhatIsNotTextIsNamed(t *testing.T) {
	_, err := Decode("f", []byte("PK\x03\x04\x00"))
	wantError(t, err, "f:1: this is not a text file")
}

func TestSizeLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	if _, err := Read(path, 5); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if err := os.WriteFile(path, []byte("12345"), 0o644); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 5); string(got) != "12345" {
		t.Errorf("at the limit: %q, %v", got, err)
	}
	_, err := Read(path, 4)
	wantError(t, err, "larger than the limit of 4 bytes")
	_, err = ReadBytesFrom("input", strings.NewReader("12345"), 4)
	wantError(t, err, "input: the file is larger")
}

func aliasBomb(join string) string {
	text := "l0: &l0 {a: 1}\n"
	for i := 1; i < 12; i++ {
		text += fmt.Sprintf("l%d: &l%d "+join+"\n", i, i, strings.Repeat(fmt.Sprintf("*l%d,", i-1), 9))
	}
	return text
}

func TestBadYAML(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"# nothing\n", "f: the file is empty"},
		{aliasBomb("[%s]"), "f:8: with its aliases expanded"},
		{aliasBomb("{<<: [%s]}"), "with its aliases expanded"},
		{"a: &a " + strings.Repeat("x", 1<<20) + "\nb: [" + strings.Repeat("*a,", 200) + "]", "with its aliases expanded"},
		{"a: &a [*a]", "an alias contains itself"},
		{strings.Repeat("[", 200) + strings.Repeat("]", 200), "nested more than 100 deep"},
		{"[" + strings.Repeat("1,", MaxYAMLValues) + "]", "more than the limit of 2000000 values"},
		{"a: 1\n---\nb: 2\n", "f:2: a second YAML document"},
		{"a: 1\nb:\n\tc: 2\n", "f:3: not valid YAML: found character that cannot start any token; indent with spaces"},
		{"a: 1\nb: 2\nc: [1, 2\nd: 4\n", "f:3: not valid YAML"},
		{"a: 1\nb:\n  c:\n    - 1\n    - 2\n   - 3\n    - 4\n", "f:6: not valid YAML"},
		{"```yaml\na: 1\n", "f:1: not valid YAML"},
		{"a: 1\nb: *c\nd: 2\n", "f:2: not valid YAML: unknown anchor"},
		{"a: 1\nb:\u00a02\nc: 3\n", "line 2 has a no-break space"},
		{"a: 1\nb: 2\nc: d: e\n", "f:3: not valid YAML"},
	} {
		_, err := ParseYAML("f", []byte(c.text))
		wantError(t, err, c.want)
	}
}

func TestValuesNoteEveryProblem(t *testing.T) {
	doc, err := ParseYAML("f", []byte(`
<<: {size: 9, fast: YES}
Size: 4
cuont: 1.5
colour: red
speed: 1,5
size: 5
`))
	if err != nil {
		t.Fatal(err)
	}
	fields := doc.Root("a test").Fields("size", "count", "speed", "fast", "name")
	if size, _ := fields.Need("size").Int(0, 10); size != 4 || !fields.Get("fast").Bool() {
		t.Errorf("size is %d: the first key, in any case, must win over a merged one", size)
	}
	fields.Need("count").Int(0, 10)
	fields.Need("speed").Float(0, 10)
	fields.Need("name")
	want := `f:2: a test needs "name"
f:4: unknown key "cuont" in a test; did you mean "count"?
f:4: count is "1.5"; it must be a whole number
f:5: unknown key "colour" in a test; the keys are size, count, speed, fast, name
f:6: speed is "1,5"; it must be a number, with a point for decimals and no commas
f:7: size is given again, after line 3; keep one`
	if got := fmt.Sprint(doc.Err()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestSuggest(t *testing.T) {
	keys := []string{"stations", "parking", "robots", "robot_radius", "at"}
	for word, want := range map[string]string{"statoins": "stations", "Robot": "robots", "radius": "robot_radius", "x": "", "colour": ""} {
		if got := Suggest(word, keys); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00a\x00b", "\xef\xbb\xbfa", "S\xfcd # \x81"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode("f", data); err == nil && (!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00")) {
			t.Fatalf("%q is not clean", text)
		}
	})
}
