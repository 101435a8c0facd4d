package occupancy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

const metadata = "image: images/m\nresolution: 0.5\norigin: [-1, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"

func loadFile(path string) (*Map, error) {
	doc, err := textfile.ReadYAML(path)
	if err != nil {
		return nil, err
	}
	return Load(doc)
}

// load saves an image with the metadata above, changed by pairs of old and new text, and loads them.
func load(t *testing.T, img string, changes ...string) (*Map, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{"m.yaml": strings.NewReplacer(changes...).Replace(metadata), "images/m": img} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return loadFile(filepath.Join(dir, "m.yaml"))
}

func asPNG(img image.Image) string {
	var out bytes.Buffer
	_ = png.Encode(&out, img) // a buffer cannot fail
	return out.String()
}

func asBMP(img image.Image) string {
	var out bytes.Buffer
	_ = bmp.Encode(&out, img)
	return out.String()
}

// withRuns returns a run-length BMP of 3 x 2 grey pixels.
func withRuns(runs string) string {
	data := []byte(asBMP(image.NewGray(image.Rect(0, 0, 3, 2))))
	data[bmpCompression] = 1
	return string(data[:bmpField(data, bmpPixelsAt)]) + runs
}

var goodRuns = withRuns("\x03\xfe\x00\x00" + "\x00\x03\x00\xcd\xfe\x00" + "\x00\x01")

func TestEveryFormatGivesTheSameMap(t *testing.T) {
	grey := &image.Gray{Pix: []byte{0, 205, 254, 254, 254, 254}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}
	for name, img := range map[string]string{
		"binary PGM":     "P5\n# a comment\n3 2\n255\n" + string(grey.Pix),
		"Windows header": "P5\r\n3 2\r\n255\r\n" + string(grey.Pix),
		"text PGM":       "P2 3 2 255 0 205 254\r\n254 254 254",
		"4-bit PGM":      "P5 3 2 15 \x00\x0c\x0f\x0f\x0f\x0f",
		"16-bit PGM":     "P5 3 2 65535 \x00\x00\xcd\xcd" + strings.Repeat("\xfe\x00", 4),
		"PPM":            "P6 3 2 255 \x00\x00\xff\x00\xff\x00" + strings.Repeat("\xff\xff\x00", 4), // blue is dark, and yellow bright
		"PNG":            asPNG(grey),
		"BMP":            asBMP(grey),
		"run-length BMP": goodRuns,
	} {
		m, err := load(t, img)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !slices.Equal(m.Pixels, []State{Free, Free, Free, Occupied, Unknown, Free}) || m.At(-0.9, 2.6) != Occupied || m.At(-1.1, 2) != Unknown {
			t.Errorf("%s: got %v; the image's top row must be the map's last", name, m.Pixels)
		}
	}
}

func TestMapServersRules(t *testing.T) {
	img := image.NewNRGBA(image.Rect(0, 0, 7, 1))
	for x, grey := range []uint8{0, 51, 100, 153, 205, 255} {
		img.Set(x, 0, color.Gray{grey})
	}
	img.Set(6, 0, color.NRGBA{A: 254})
	const F, O, U, P, X = Free, Occupied, Unknown, Partial, Unexplored
	for _, c := range []struct {
		changes []string
		want    []State
	}{
		{nil, []State{O, O, U, U, U, F, U}},
		{[]string{"0.196", "0.25"}, []State{O, O, U, U, X, F, U}},
		{[]string{"negate: 0", "negate: true"}, []State{F, U, U, U, O, O, U}},
		{[]string{"negate: 0", "negate: 1", "0.196", "0.2", "0.65", "0.6"}, []State{F, F, U, O, O, O, U}}, // on both thresholds
		{[]string{"negate", "mode: Scale\nnegate"}, []State{O, O, P, P, X, F, U}},                         // 205 rounds to 0
		{[]string{"negate: 0", "mode: raw\nnegate: 1"}, []State{F, P, O, U, U, U, F}},                     // neither negate nor alpha counts
	} {
		if m, err := load(t, asPNG(img), c.changes...); err != nil || !slices.Equal(m.Pixels, c.want) {
			t.Errorf("with %q: got %v, %v; want %v", c.changes, m, err, c.want)
		}
	}
}

func TestRefusalsNameTheCauseAndAllocateLittle(t *testing.T) {
	const good = "P2 1 1 255 0"
	hugeBMP := []byte(asBMP(image.NewGray(image.Rect(0, 0, 1, 1))))
	binary.LittleEndian.PutUint64(hugeBMP[bmpWidth:], 100_000<<32|100_000)
	for _, c := range [][]string{
		{"m.yaml:3: the origin is rotated", good, "2, 0]", "2, 1.57]"},
		{"m.yaml:3: origin is a list of 2", good, "2, 0]", "2]"},
		{`m.yaml:2: resolution is "0"`, good, "0.5", "0"},
		{`needs "negate"`, good, "negate: 0", ""},
		{"are they swapped?", good, "0.196", "0.9"},
		{`m.yaml:4: mode is "grey"`, good, "negate", "mode: grey\nnegate"},
		{"m.yaml:1: cannot read the image", good, "images/m", "missing.pgm"},
		{"100000 x 100000 pixels is outside the limits", "P5 100000 100000 255 x"},
		{"100000 x 100000 pixels is outside the limits", string(hugeBMP)},
		{"20001 x 1 pixels is outside the limits", asPNG(image.NewGray(image.Rect(0, 0, maxSide+1, 1)))},
		{"ends before its last pixel", "P5 8000 8000 255 xx"},
		{"converted as if it were text", "P5\r\n2 1\r\n255\r\n\r\nx"},
		{"above the 9", "P2 1 1 9 10"},
		{"not a PGM, PNG or BMP", "GIF89a"},
		{"damaged, cut short", asPNG(image.NewGray(image.Rect(0, 0, 9, 9)))[:50]},
		{"run-length coding is damaged", withRuns("\x09\xfe\x00\x01")},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := load(t, c[1], c[2:]...)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; !strings.Contains(fmt.Sprint(err), c[0]) || used > 1<<20 {
			t.Errorf("got %v after %d bytes, want %q", err, used, c[0])
		}
	}
}

func TestPixelCountsOfPublishedMaps(t *testing.T) {
	for folder, want := range map[string]Counts{
		"nav2_depot":            {179481, 5947, 0, 0, 8894},
		"nav2_warehouse":        {1422292, 30951, 230801, 0, 0},
		"nav2_tb3_sandbox":      {7903, 870, 138683, 0, 0},
		"aws_small_warehouse":   {93698, 3673, 23607, 0, 0},
		"linorobot2_playground": {279347, 2403, 0, 0, 127283},
	} {
		m, err := loadFile(testfiles.Files(t, "nav2/"+folder+"/*.yaml")[0])
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Count(); got != want {
			t.Errorf("%s: got %+v, want %+v", folder, got, want)
		}
	}
}

func TestClearanceAgreesWithMeasuringToEveryPixel(t *testing.T) {
	const side = 16
	rapid.Check(t, func(t *rapid.T) {
		m := &Map{Width: side, Height: side, Pixels: make([]State, side*side), Resolution: 0.5, OriginX: -3, OriginY: 1}
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, side*side-1), 0, 6).Draw(t, "solid") {
			m.Pixels[i] = State(1 + i%4)
		}
		number := func(name string, most int) float64 { return float64(rapid.IntRange(0, 100*most).Draw(t, name)) / 100 }
		x0, y0 := number("x", 8)-3, number("y", 8)+1
		x1, y1 := x0+number("length", 2), y0
		if rapid.Bool().Draw(t, "north") {
			x1, y1 = x0, y0+x1-x0
		}
		nearest := min(x0+3, y0-1, 5-x1, 9-y1)
		for i, state := range m.Pixels {
			if left, bottom := float64(i%side)/2-3, float64(i/side)/2+1; state != Free {
				nearest = min(nearest, math.Hypot(max(0, left-x1, x0-left-0.5), max(0, bottom-y1, y0-bottom-0.5)))
			}
		}
		room := m.Clearance(false)
		if nearest > 0.001 && !room.Passes(x0, y0, x1, y1, nearest) || room.Passes(x0, y0, x1, y1, max(0, nearest)+0.001) {
			t.Fatalf("the largest disc that passes must have a radius of %v", nearest)
		}
	})
}

func FuzzImage(f *testing.F) {
	for _, seed := range []string{"P5\n#c\n2 1\n255\nab", "P2 2 1 9 0 9", "P6 1 1 65535 aabbcc", goodRuns} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if img, err := decodeImage(data); err == nil && (len(img.grey) != img.width*img.height || checkSize(img.width, img.height) != nil) {
			t.Fatalf("%d pixels in an image of %d x %d", len(img.grey), img.width, img.height)
		}
	})
}
