package gazebo

import (
	"embed"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/template"

	"github.com/tokenfleet/tokenfleet/planning"
)

//go:embed *.sdf.tmpl
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"text": text, "n": numbers, "times": func(a, b float64) float64 { return a * b },
}).ParseFS(templateFiles, "*.sdf.tmpl"))

// Colours as SDF writes them: red, green, blue and alpha.
const (
	floorColour   = "0.75 0.75 0.75 1"
	shelfColour   = "0.45 0.33 0.22 1"
	stationColour = "0.1 0.6 0.3 1"
	parkingColour = "0.2 0.4 0.8 1"
)

// box is one piece of the site's static model, by its centre and size in metres.
type box struct {
	Name, Colour          string
	X, Y, Z               float64
	Width, Length, Height float64
	Solid                 bool
}

type robotModel struct {
	Name, Model       string
	X, Y, Yaw, Radius float64
	// The moments of inertia about each axis, in kg m².
	BodyMass, BodyInertia, WheelMass, WheelInertia float64
}

func writeSDF(w io.Writer, site *planning.Site, o Options) error {
	robots := make([]robotModel, len(site.Robots))
	r := o.RobotRadius
	mass := 400 * r * r * r // 11 kg at a radius of 0.3 m
	for i, robot := range site.Robots {
		x, y := site.Centre(robot.Start)
		robots[i] = robotModel{
			Name: robot.Name, Model: modelName(robot.Name), X: x, Y: y, Yaw: robot.Yaw, Radius: r,
			BodyMass: mass, BodyInertia: 0.4 * mass * r * r, WheelMass: mass / 10, WheelInertia: 0.004 * mass * r * r,
		}
	}
	return templates.ExecuteTemplate(w, "world.sdf.tmpl", map[string]any{
		"TimeScale": o.TimeScale, "Boxes": layout(site), "Robots": robots,
	})
}

// layout returns the floor, the shelves, and a flat mark on each station and parking cell.
func layout(site *planning.Site) []box {
	size := site.CellSize
	solid := func(name, colour string, b block, bottom, height float64) box {
		width, length := float64(b.width)*size, float64(b.height)*size
		return box{
			Name: name, Colour: colour, Solid: true, Width: width, Length: length, Height: height,
			X: site.OriginX + float64(b.x)*size + width/2, Y: site.OriginY + float64(b.y)*size + length/2, Z: bottom + height/2,
		}
	}
	// SDF reads "::" in a name as a scope, and the number keeps names apart after that change.
	mark := func(kind, colour string, i int, name string, at planning.Point) box {
		x, y := site.Centre(at)
		return box{
			Name:   fmt.Sprintf("%s %d %s", kind, i, strings.ReplaceAll(name, ":", ";")),
			Colour: colour, X: x, Y: y, Z: 0.001, Width: 0.8 * size, Length: 0.8 * size, Height: 0.002,
		}
	}
	boxes := []box{solid("floor", floorColour, block{-1, -1, site.Grid.Width() + 2, site.Grid.Height() + 2}, -1, 1)}
	for i, b := range shelves(site.Grid) {
		boxes = append(boxes, solid("shelf "+strconv.Itoa(i), shelfColour, b, 0, size))
	}
	for i, s := range site.Stations {
		boxes = append(boxes, mark("station", stationColour, i, s.Name, s.At))
	}
	for i, p := range site.Parking {
		boxes = append(boxes, mark("parking", parkingColour, i, p.Name, p.At))
	}
	return boxes
}

// modelName is the robot's name, unless SDF reserves that. No robot's name has a hyphen.
func modelName(robot string) string {
	if robot == "world" || strings.HasPrefix(robot, "__") {
		return "robot-" + robot
	}
	return robot
}

// text escapes a user's words. That also keeps "<%" out of the file, which
// `gz sim` would run as Ruby: never put them in a comment or in CDATA.
func text(s string) (string, error) {
	var escaped strings.Builder
	err := xml.EscapeText(&escaped, []byte(s))
	return escaped.String(), err
}

// numbers writes its arguments without the noise in their last digits.
func numbers(values ...float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strconv.FormatFloat(v, 'g', 12, 64)
	}
	return strings.Join(words, " ")
}
