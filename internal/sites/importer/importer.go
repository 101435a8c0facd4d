// Package importer makes sites from the maps of other programs.
// It reads Nav2 maps, MovingAI maps, League of Robot Runners maps, and the scenario files of Lodigiani's thesis.
package importer

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Limits on a proposal.
const (
	maxRobots   = 10_000
	maxStations = 100_000
)

// Options say what to make of a map. Messages name them as the command's flags.
type Options struct {
	RobotRadius       float64 // metres; a Nav2 map needs it
	Tolerance         float64 // metres kept free round the robot
	ToleranceGiven    bool    // otherwise a map that is too tight for it gets a smaller one, with a warning
	CellSize          float64 // metres; 0 chooses
	UnexploredIsFloor bool
	Robots, Stations  int // to propose
	Graph             int // which of an Open-RMF building's graphs to read

	// These are for Nav2 maps.
	Lanes   bool        // draw lanes instead of a grid
	Start   *plane.Pose // a position on the floor to use; nil chooses
	Keepout string      // the YAML file of a Nav2 keepout mask
	// Earlier is the file that the site will be saved in. What a person has put there is kept.
	Earlier string
	// Force allows what cannot be kept to be left out.
	Force bool
}

// clearance is how far a robot's line must be from any obstacle.
func (o Options) clearance() float64 { return o.RobotRadius + o.Tolerance }

// smallestCell rounds the room that a robot needs up to five centimetres.
func (o Options) smallestCell() float64 { return max(1, math.Ceil(2*o.clearance()*20-1e-9)) / 20 }

func (o Options) validate() error {
	var problems []error
	within := func(flag string, value, low, high float64) {
		if value != 0 && !(value >= low && value <= high) {
			problems = append(problems, fmt.Errorf("--%s is %v; it must be from %v to %v", flag, value, low, high))
		}
	}
	within("robot-radius", o.RobotRadius, 0.01, 10)
	within("tolerance", o.Tolerance, 0, 10)
	within("cell-size", o.CellSize, 0.01, 1000)
	within("robots", float64(o.Robots), 0, maxRobots)
	within("stations", float64(o.Stations), 0, maxStations)
	if o.Lanes && o.CellSize != 0 {
		problems = append(problems, errors.New("--cell-size is for a grid; leave it out, or leave out --lanes"))
	}
	if need := 2 * o.clearance(); len(problems) == 0 && o.RobotRadius > 0 && o.CellSize > 0 && need > o.CellSize+1e-9 {
		return fmt.Errorf("cells of %v m are too small: --robot-radius %v and --tolerance %v need %.4g m; "+
			"raise --cell-size, or leave it out", o.CellSize, o.RobotRadius, o.Tolerance, need)
	}
	return errors.Join(problems...)
}

// Format is a kind of map.
type Format string

// The formats.
const (
	Nav2     Format = "nav2"
	MovingAI Format = "movingai" // the League of Robot Runners' too
	Thesis   Format = "thesis"
)

// Result is an imported site, and what its user should know.
type Result struct {
	Scenario *maps.Scenario
	Format   Format
	Warnings []string

	// The rest is for Nav2 maps only.
	Map *occupancy.Map
	// Reach is the share of the floor that the site serves. For a grid without a start, the floor is wherever the robot fits.
	// Otherwise it is where the robot can drive to.
	Reach float64
	// Detour estimates the distance along lanes over that on the open floor. It is 0 for a grid.
	Detour float64
	// CutOff lists the areas that the robot fits on but cannot drive to, the largest first.
	CutOff []floor.CutOff
	// Advice says why lanes would do better than the grid, if they would.
	Advice string
	// Kept counts the stations, parking and robots that came from the earlier site.
	Kept int
	// Backup is where Save has put the earlier site, if that held edits.
	Backup string

	survey  *survey
	earlier *earlier
	// keepout is the mask's YAML file.
	keepout, maskImage string
}

func (r *Result) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// Import reads a map, whose format it tells from its content.
func Import(path string, o Options) (*Result, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if isImage(path) {
		return nil, fmt.Errorf("%s: this is an image; give the map's YAML file, which names it and holds its scale", path)
	}
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	r, err := convert(path, text, o)
	if err == nil && r.Scenario.Site.Grid == nil && r.Scenario.Tolerance < lanegraph.LeastTolerance {
		return nil, fmt.Errorf("--tolerance is %v; on lanes it must be at least %v", r.Scenario.Tolerance, lanegraph.LeastTolerance)
	}
	if err == nil && r.Format != Nav2 && (o.Start != nil || o.Keepout != "" || o.Lanes && r.Scenario.Site.Grid != nil) {
		return nil, fmt.Errorf("%s: --lanes, --start and --keepout are for Nav2 maps, and this file's format is %s; leave them out", path, r.Format)
	}
	return r, err
}

// scenario records the robot, if one was given, with the site that was made for it.
func (o Options) scenario(site *planning.Site) *maps.Scenario {
	if o.RobotRadius == 0 {
		return &maps.Scenario{Site: site}
	}
	return &maps.Scenario{Site: site, RobotRadius: o.RobotRadius, Tolerance: o.Tolerance}
}

func isImage(path string) bool {
	return slices.Contains([]string{".pgm", ".png", ".bmp"}, strings.ToLower(filepath.Ext(path)))
}

func convert(path string, text []byte, o Options) (*Result, error) {
	if result, recognised, err := importGraph(path, text, o); recognised {
		return result, err
	}
	if isMovingAI(path, text) {
		return importMovingAI(path, text, o)
	}
	doc, err := textfile.ParseYAML(path, text)
	if err != nil {
		return nil, err
	}
	switch root := doc.Root("the file"); {
	case occupancy.IsMap(doc):
		return importNav2(doc, o)
	case root.Has("agents") || root.Has("map"):
		return importThesis(path, text, o)
	case root.Has("grid"):
		return nil, fmt.Errorf("%s: this is already a site file; edit it, or import its source again", path)
	}
	return nil, fmt.Errorf("%s: this is not a Nav2 map's YAML, a MovingAI .map file, a thesis scenario, "+
		"or a route graph of Nav2, Open-RMF, LIF or openTCS", path)
}

// unscaledCell is the cell size for formats that have no scale: a metre, unless the robot needs more.
func (o Options) unscaledCell() float64 {
	switch {
	case o.CellSize > 0:
		return o.CellSize
	case o.RobotRadius > 0:
		return max(1, o.smallestCell())
	}
	return 1
}

func importThesis(path string, text []byte, o Options) (*Result, error) {
	s, err := maps.Parse(path, text, o.unscaledCell())
	if err != nil {
		return nil, err
	}
	r := &Result{Scenario: o.scenario(s.Site), Format: Thesis}
	r.Scenario.Draw = s.Draw
	if o.Robots > 0 || o.Stations > 0 {
		r.warnf("--robots and --stations are ignored: a thesis scenario has its own")
	}
	if len(s.Tasks) > 0 || len(s.Delays) > 0 {
		r.warnf("the fixed tasks and delays are left out, since a site holds none; the tasks' cells became stations")
	}
	if flaws := s.Flaws(); len(flaws) > 0 {
		r.warnf("the scenario is not well-formed, so neither is the site: %v", flaws[0])
	}
	return r, nil
}

// FreeCells counts a grid's floor.
func FreeCells(g *planning.Grid) int {
	n := 0
	for c := range g.Size() {
		if g.Free(g.Point(planning.Cell(c))) {
			n++
		}
	}
	return n
}
