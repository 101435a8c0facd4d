// Package occupancy reads Nav2 maps by the rules of nav2_map_server, and tells where a round robot fits on them.
package occupancy

import (
	"math"
	"path/filepath"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// State is what a map says about a pixel.
type State uint8

// The states. Only Free is surely floor.
const (
	Free State = iota
	Occupied
	Unknown
	Partial // an occupancy from 1 to 99, which scale and raw modes can give
	// Unexplored is the grey that map_saver writes for unknown space, where free_thresh makes map_server load it as free.
	Unexplored
)

// unexploredGrey is what map_saver writes for unknown space in trinary mode.
const unexploredGrey = 205

// Map is an occupancy grid in the map frame.
type Map struct {
	Width, Height int
	// Pixels holds the rows from the lowest y up, as map_server publishes them.
	Pixels           []State
	Resolution       float64 // metres a pixel
	OriginX, OriginY float64 // the outer corner of the first pixel
	FreeThresh       float64
	Negate           bool
	Image            string // the file that the pixels came from
}

// Counts are the pixels of each kind, as map_server publishes them.
type Counts struct {
	Free     int `json:"free"`
	Occupied int `json:"occupied"`
	Unknown  int `json:"unknown"`
	Partial  int `json:"partial"`
	// Unexplored pixels are among the Free ones.
	Unexplored int `json:"unexplored"`
}

// Count counts the pixels.
func (m *Map) Count() Counts {
	var n [Unexplored + 1]int
	for _, state := range m.Pixels {
		n[state]++
	}
	return Counts{n[Free] + n[Unexplored], n[Occupied], n[Unknown], n[Partial], n[Unexplored]}
}

// At returns the state at a position in the map frame. Outside the image it is Unknown.
func (m *Map) At(x, y float64) State {
	column, row := (x-m.OriginX)/m.Resolution, (y-m.OriginY)/m.Resolution
	if !(column >= 0 && row >= 0 && column < float64(m.Width) && row < float64(m.Height)) {
		return Unknown
	}
	return m.Pixels[int(row)*m.Width+int(column)]
}

// LoadSource reads the map that a site was made from. It returns nil if the path is empty, or names anything but a Nav2 map.
func LoadSource(path string) (*Map, error) {
	name := strings.ToLower(path)
	if extension := filepath.Ext(name); extension != ".yaml" && extension != ".yml" || strings.HasSuffix(name, ".building"+extension) {
		return nil, nil
	}
	doc, err := textfile.ReadYAML(path)
	if err != nil || !IsMap(doc) {
		return nil, err
	}
	return Load(doc)
}

// IsMap reports whether a YAML file describes a Nav2 map.
func IsMap(doc *textfile.Document) bool {
	root := doc.Root("a Nav2 map")
	return root.Has("image") || root.Has("resolution") || root.Has("free_thresh")
}

// Load reads a map's YAML file, and the image that it names.
func Load(doc *textfile.Document) (*Map, error) { return loadAs(doc, false) }

// LoadOpposite reads a map as if its negate had the other value.
func LoadOpposite(doc *textfile.Document) (*Map, error) { return loadAs(doc, true) }

func loadAs(doc *textfile.Document, opposite bool) (*Map, error) {
	fields := doc.Root("a Nav2 map").SomeFields("image", "mode", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
	m, name, r := &Map{}, fields.Need("image").Text(), readRules(fields)
	m.Resolution, _ = fields.Need("resolution").Float(0.0001, 100)
	m.OriginX, m.OriginY = readOrigin(fields.Need("origin"))
	r.negate = r.negate != opposite
	m.FreeThresh, m.Negate = r.free, r.negate
	if err := doc.Err(); err != nil {
		return nil, err
	}
	if !filepath.IsAbs(name) {
		// Not filepath.Join: ".." must be left for the system to follow through symbolic links.
		dir, _ := filepath.Split(doc.Name)
		name = dir + name
	}
	img, err := readImage(name)
	if err != nil {
		fields.Get("image").Problemf("cannot read the image: %v", err)
		return nil, doc.Err()
	}
	m.Image = name
	m.classify(img, r)
	return m, nil
}

func readOrigin(v textfile.Value) (x, y float64) {
	items := v.List("a number in origin")
	if len(items) != 3 || !items[0].Given() || !items[1].Given() {
		if v.IsList() {
			v.Want("[x, y, yaw]")
		}
		return 0, 0
	}
	x, _ = items[0].Float(-1e7, 1e7)
	y, _ = items[1].Float(-1e7, 1e7)
	if yaw, _ := items[2].Float(-1e3, 1e3); math.Abs(math.Remainder(yaw, 2*math.Pi)) > 1e-5 {
		v.Problemf("the origin is rotated, by a yaw of %v rad, which programs read in different ways; "+
			"Nav2's AMCL and costmaps ignore this yaw, so set it to 0 if they run on this map, or else rotate the image", yaw)
	}
	return x, y
}

// rules turn a shade of grey into a state.
type rules struct {
	mode           string
	negate         bool
	free, occupied float64
}

func readRules(fields textfile.Fields) rules {
	r := rules{mode: fields.Get("mode").OneOf("trinary", "scale", "raw"), negate: fields.Need("negate").Bool()}
	var freeOK, occupiedOK bool
	r.free, freeOK = fields.Need("free_thresh").Float(0, 1)
	r.occupied, occupiedOK = fields.Need("occupied_thresh").Float(0, 1)
	if freeOK && occupiedOK && r.free > r.occupied && r.mode != "raw" {
		fields.Get("free_thresh").Problemf("free_thresh %v is above occupied_thresh %v, which turns obstacles into floor; are they swapped?", r.free, r.occupied)
	}
	return r
}

// state works in single precision and includes both thresholds, as map_server does.
func (r rules) state(grey uint8) State {
	if r.mode == "raw" {
		return stateOf(int(grey))
	}
	occupancy, free, occupied := float32(grey)/255, float32(r.free), float32(r.occupied)
	if !r.negate {
		occupancy = 1 - occupancy
	}
	switch {
	case occupancy <= free:
		return Free
	case occupancy >= occupied:
		return Occupied
	case r.mode == "scale":
		return stateOf(int(math.Round(float64((occupancy - free) / float32(r.occupied-r.free) * 100))))
	}
	return Unknown
}

func stateOf(percent int) State {
	switch {
	case percent == 0:
		return Free
	case percent < 100:
		return Partial
	case percent == 100:
		return Occupied
	}
	return Unknown
}

func (m *Map) classify(img *shades, r rules) {
	var states [256]State
	for grey := range states {
		states[grey] = r.state(uint8(grey))
	}
	if states[unexploredGrey] == Free {
		states[unexploredGrey] = Unexplored
	}
	m.Width, m.Height, m.Pixels = img.width, img.height, make([]State, len(img.grey))
	for y := range m.Height {
		row := m.Pixels[(m.Height-1-y)*m.Width:]
		for x := range m.Width {
			i := y*m.Width + x
			if row[x] = states[img.grey[i]]; img.translucent != nil && img.translucent[i] && r.mode != "raw" {
				row[x] = Unknown
			}
		}
	}
}
