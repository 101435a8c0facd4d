// Package maps loads, checks and writes descriptions of warehouses. It handles tokenfleet's site files and the
// scenario files of Lodigiani's thesis. It also embeds the shipped sites, such as small-8.
package maps

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Scenario is a site, with whatever else its file says.
type Scenario struct {
	// Name is the path, or the shipped site's name, that it was loaded from.
	Name string
	Site *planning.Site
	// Thesis tells a thesis scenario from a site file.
	Thesis bool
	// Tasks and Delays are a thesis scenario's fixed ones; they are nil if the file has no such key.
	// Tasks keep the file's order. Delays holds, for each robot, the rising steps at which it stays where it was.
	Tasks  []Task
	Delays map[string][]int
	Draw   Draw
	// RobotRadius and Tolerance, in metres, are what the site leaves room for; 0 if the file does not say.
	RobotRadius, Tolerance float64
	// Source is the map or the graph that the site was made from, as the file gives it: absolute, or relative to the file.
	Source string
	// Warnings are things that load, but may not be what was meant.
	Warnings []Problem

	lines         lines
	listedParking int // with those that Check left out for a problem of their own
	positions     map[planning.Point][2]float64
	// stranded holds the places that could not be joined to a lane, and lostLanes says that lanes were left out.
	// Either is a problem already, and the flaws that follow from it would only mislead.
	stranded  map[planning.Point]bool
	lostLanes bool
}

// Task is a fixed task, which joins the set at a given step.
type Task struct {
	Name             string
	Step             int
	Pickup, Delivery planning.Point
}

// Draw is how a simulation draws tasks and delays unless told otherwise. What the file does not say is 0.
type Draw struct {
	Tasks  int
	Rate   float64 // tasks per step
	Delays int     // per robot
}

// Problem is something wrong with a site, and where.
type Problem struct {
	File string `json:"file"`
	// Line counts from 1, and is 0 for the file as a whole.
	Line    int    `json:"line"`
	Message string `json:"message"`
	// Cells are those concerned, if any: first the one that has the problem, then those that cause it.
	Cells []planning.Point `json:"cells,omitempty"`
}

func (p Problem) Error() string {
	return textfile.Problem{File: p.File, Line: p.Line, Message: p.Message}.Error()
}

//go:embed *.yaml
var shipped embed.FS

// Shipped returns the names of the embedded sites.
func Shipped() []string {
	names, _ := fs.Glob(shipped, "*.yaml") // only a bad pattern fails
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".yaml")
	}
	return names
}

// Load reads a site file or a thesis scenario. If there is no such file, path may name a shipped site.
// cellSize, in metres, is for thesis scenarios, which have none; 0 means 1.
// The error lists the file's problems, each with its line. A site that loads may still have Flaws.
func Load(path string, cellSize float64) (*Scenario, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, cellSize)
}

// Parse is Load for a file that is already in memory. The name is for messages.
func Parse(name string, data []byte, cellSize float64) (*Scenario, error) {
	s, problems := parse(name, data, cellSize)
	if len(problems) > 0 {
		return nil, textfile.Join(problems)
	}
	return s, nil
}

func readFile(path string) ([]byte, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxYAMLBytes)
	switch {
	case err == nil:
		return data, nil
	case slices.Contains(Shipped(), strings.ToLower(path)):
		return shipped.ReadFile(strings.ToLower(path) + ".yaml")
	case errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(path, "./"):
		return nil, fmt.Errorf("%w; the shipped sites are %s", err, strings.Join(Shipped(), ", "))
	}
	return nil, err
}

// parse returns all the problems that stop a file from loading, and as much of it as made sense: nil without a grid or a node.
func parse(name string, data []byte, cellSize float64) (*Scenario, []Problem) {
	doc, err := textfile.ParseYAML(name, data)
	if err != nil {
		return nil, []Problem{asProblem(name, err)}
	}
	b := newBuilder(doc)
	switch root := doc.Root("the file"); {
	case root.Has(versionKey) || root.Has("grid") || root.Has("nodes") && root.Has("lanes"):
		b.readSite(doc.Root("a site file"))
	case root.Has("agents") || root.Has("map"):
		b.readThesis(doc.Root("a scenario"), cellSize)
	case root.Has("image") || strings.Contains(strings.ToLower(root.Scalar()), "height "):
		doc.Problemf(0, "this is a map, not a site; make a site from it with \"tokenfleet import\"")
	default:
		doc.Problemf(0, "this is neither a site file, which has %q, nor a thesis scenario, which has \"agents\"", versionKey)
	}
	return b.finish()
}

func asProblem(name string, err error) Problem {
	if p, ok := errors.AsType[textfile.Problem](err); ok {
		return Problem{File: p.File, Line: p.Line, Message: p.Message}
	}
	return Problem{File: name, Message: strings.TrimPrefix(err.Error(), name+": ")}
}

// Fits returns a Problem if robots of this radius and tolerance do not stay inside a grid's cell, or need more room
// than the site was made for: its cells or lanes would then promise nothing about the walls, or about other robots.
// On a site with kinds of robot, the radius and tolerance are the default kind's.
func (s *Scenario) Fits(robotRadius, tolerance float64) error {
	if need := 2 * (robotRadius + tolerance); len(s.Site.Nodes) == 0 && need > s.Site.CellSize+slack {
		return Problem{File: s.Name, Line: s.lines.cellSize, Message: fmt.Sprintf(
			"cells of %v m are too small: robot_radius %v and tolerance %v need %.4g m; use larger cells or a smaller tolerance",
			s.Site.CellSize, robotRadius, tolerance, need)}
	}
	radius, margin := s.defaultSize()
	if radius == 0 || robotRadius+tolerance <= radius+margin+slack {
		return nil
	}
	remedy := "use the site's values, or import the map again for the larger robot"
	if len(s.Site.Kinds) > 0 {
		remedy = "use the site's values, or write the larger robot's into the site file and check it again"
	}
	return Problem{File: s.Name, Line: s.lines.radius, Message: fmt.Sprintf(
		"the site leaves room for robot_radius %v and tolerance %v, not for %v and %v; %s", radius, margin, robotRadius, tolerance, remedy)}
}

// defaultSize returns the radius and tolerance of a robot that is given no kind. They are 0 if a grid does not say.
func (s *Scenario) defaultSize() (robotRadius, tolerance float64) {
	if len(s.Site.Kinds) > 0 {
		return s.Site.Kinds[0].RobotRadius, s.Site.Kinds[0].Tolerance
	}
	return s.RobotRadius, s.Tolerance
}
