package maps

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	slack       = 1e-9 // metres, for rounding
	maxMetres   = 1e8  // room for UTM coordinates
	minCellSize = 0.01
	maxCellSize = 1000
	maxRobot    = 100 // metres
	minSpeed    = 0.01
	maxSpeed    = 100
	maxName     = 128 // bytes
	maxStep     = 10_000_000
	maxProblems = 10_000
)

// lines remembers where a file said things, for problems that are found after it has been read.
type lines struct {
	endpoints       map[planning.Point]int // stations and parking
	starts          map[planning.Point]int
	radius, parking int
	cellSize        int
	rows            []int // of the drawing, by y
	nodes           map[planning.Point]int
	floor           int // the key of the lanes, or a grid's kinds
	lanes           []int
}

// builder puts a scenario together from either format. What has a problem is left
// out, so that the rest can still be checked and drawn.
type builder struct {
	*Scenario
	doc      *textfile.Document
	problems []Problem
	names    map[[2]string]int // the line of each kind and name
	// scaled is whether the cell size is known, so that metres can be turned into cells.
	scaled bool
	// compared counts the work spent on guessing which names were meant.
	compared int
}

func newBuilder(doc *textfile.Document) *builder {
	return &builder{doc: doc, names: map[[2]string]int{}, Scenario: &Scenario{
		Name: doc.Name, Site: &planning.Site{CellSize: 1},
		lines:     lines{endpoints: map[planning.Point]int{}, starts: map[planning.Point]int{}, nodes: map[planning.Point]int{}},
		positions: map[planning.Point][2]float64{}, stranded: map[planning.Point]bool{},
	}}
}

func (b *builder) finish() (*Scenario, []Problem) {
	for _, p := range b.doc.Problems() {
		b.problems = append(b.problems, asProblem(b.Name, p))
	}
	sortProblems(b.problems)
	sortProblems(b.Warnings)
	if b.Site.Grid == nil && len(b.Site.Nodes) == 0 {
		return nil, b.problems
	}
	return b.Scenario, b.problems
}

func sortProblems(problems []Problem) {
	slices.SortStableFunc(problems, func(a, b Problem) int { return a.Line - b.Line })
}

func (b *builder) problemAt(v textfile.Value, at planning.Point, format string, args ...any) {
	if len(b.problems) < maxProblems {
		b.problems = append(b.problems, Problem{b.Name, v.Line(), fmt.Sprintf(format, args...), []planning.Point{at}})
	}
}

func (b *builder) warnAt(v textfile.Value, at planning.Point, format string, args ...any) {
	if len(b.Warnings) < maxProblems {
		b.Warnings = append(b.Warnings, Problem{b.Name, v.Line(), fmt.Sprintf(format, args...), []planning.Point{at}})
	}
}

// pair returns the two items of [x, y].
func pair(v textfile.Value, want string) (x, y textfile.Value, ok bool) {
	if v.IsList() {
		if items := v.List("a number in " + v.Name()); len(items) == 2 && items[0].Given() && items[1].Given() {
			return items[0], items[1], true
		}
	}
	v.Want(want)
	return x, y, false
}

// cell reads [12, 7].
func cell(v textfile.Value) (planning.Point, bool) {
	xv, yv, ok := pair(v, "a cell, such as [12, 7]")
	if !ok {
		return planning.Point{}, false
	}
	x, xOK := xv.Int(-maxStep, maxStep)
	y, yOK := yv.Int(-maxStep, maxStep)
	return planning.Point{X: x, Y: y}, xOK && yOK
}

// CellName is the name of a station or parking that was given none: "12,7".
func CellName(p planning.Point) string { return strconv.Itoa(p.X) + "," + strconv.Itoa(p.Y) }

// inside reports whether p is on the grid, and notes a problem if it is not.
func (b *builder) inside(v textfile.Value, p planning.Point, what string) bool {
	g := b.Site.Grid
	if g != nil && !g.Contains(p) {
		b.problemAt(v, p, "%s at %v is outside the grid, which runs from (0, 0) to (%d, %d)", what, p, g.Width()-1, g.Height()-1)
	}
	return g != nil && g.Contains(p)
}

// onFloor reports whether p is free, and notes a problem if it is not.
func (b *builder) onFloor(v textfile.Value, p planning.Point, what string) bool {
	if !b.inside(v, p, what) {
		return false
	}
	if !b.Site.Grid.Free(p) {
		b.problemAt(v, p, "%s at %v is on an obstacle; move it to a free cell", what, p)
	}
	return b.Site.Grid.Free(p)
}

// claim gives a free cell or a node to one thing among those that may not share.
func (b *builder) claim(taken map[planning.Point]int, v textfile.Value, p planning.Point, what string) bool {
	hasLanes := len(b.Site.Nodes) > 0
	if !hasLanes && !b.onFloor(v, p, what) {
		return false
	}
	line, shared := taken[p]
	switch {
	case !shared:
		taken[p] = v.Line()
	case hasLanes:
		b.problemAt(v, p, "%s is on the same node as the one on line %d; move one of them", what, line)
	default:
		b.problemAt(v, p, "%s at %v is on the same cell as the one on line %d; move one of them", what, p, line)
	}
	return !shared
}

func fitToShow(name string) bool {
	return name != "" && len(name) <= maxName && !strings.ContainsFunc(name, unicode.IsControl)
}

// showable is fitToShow, and notes a problem if the name is not.
func showable(v textfile.Value, kind, name string) bool {
	ok := fitToShow(name)
	if !ok {
		v.Problemf("%s name %s must be 1 to %d bytes of text on one line", kind, textfile.Quote(name), maxName)
	}
	return ok
}

// named checks that a name can be shown, and is the only one of its kind.
func (b *builder) named(v textfile.Value, kind, name string) bool {
	key := [2]string{kind, name}
	line, taken := b.names[key]
	switch {
	case !showable(v, kind, name):
	case taken:
		v.Problemf("%s name %q is already used on line %d; rename one", kind, name, line)
	default:
		b.names[key] = v.Line()
		return true
	}
	return false
}

// declared reports whether the file gives something this name, even if that thing was left out for a problem.
func (b *builder) declared(kind, name string) bool {
	_, ok := b.names[[2]string{kind, name}]
	return ok
}

// unknown notes that a value names nothing of its kind, unless it names something whose own problem is noted.
func (b *builder) unknown(v textfile.Value, kind string, known []string, remedy string) {
	switch name := v.Scalar(); {
	case name == "":
		v.Want("the name of a " + kind)
	case !b.declared(kind, name):
		v.Problemf("there is no %s %s%s", kind, textfile.Quote(name), cmp.Or(b.didYouMean(name, func() []string { return known }), "; "+remedy))
	}
}

// didYouMean returns the end of a message that offers a known name. It gives up once a file has had many long searches.
func (b *builder) didYouMean(name string, known func() []string) string {
	const most = 200_000_000 // pairs of letters
	if b.compared > most || len(name) > maxName {
		return ""
	}
	names := known()
	b.compared += len(names) * (len(name)*len(name) + 64)
	if meant := textfile.Suggest(name, names); meant != "" {
		return fmt.Sprintf("; did you mean %q?", meant)
	}
	return ""
}

// rosToken is what may stand between two slashes of a ROS topic name.
var rosToken = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// addRobot notes the robot's problems, and adds it if its place allows.
func (b *builder) addRobot(nameValue, at textfile.Value, robot planning.Robot, placed bool) {
	name := strings.TrimSpace(nameValue.Text())
	named := nameValue.Given() && b.named(nameValue, "robot", name)
	if named && (!rosToken.MatchString(name) || strings.Contains(name, "__")) {
		nameValue.Problemf("robot name %q cannot be part of a ROS topic; use letters, digits and single underscores, and no digit first", name)
	}
	if placed && b.claim(b.lines.starts, at, robot.Start, "robot "+textfile.Quote(name)) && named {
		robot.Name = name
		b.Site.Robots = append(b.Site.Robots, robot)
	}
}

func readDraw(tasks, rate, delays textfile.Value) (d Draw) {
	d.Tasks, _ = tasks.Int(0, 1_000_000)
	d.Rate, _ = rate.Float(0.0001, 1_000_000)
	d.Delays, _ = delays.Int(0, 100_000)
	return d
}
