package places

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/model"
)

const (
	// maxText has room for two names, or two corners with their level.
	maxText = 512
	noLevel = -1
)

// spot is one place: a cell, or a position.
type spot struct {
	metres bool
	cell   model.Point // unless it is in metres
	at     plane.Pose
	level  int // noLevel for a position that names none of several
}

func checkLength(text string) error {
	if len(text) > maxText {
		return fmt.Errorf("%s is too long for a place; the limit is %d bytes", textfile.Quote(text), maxText)
	}
	return nil
}

func (x *Index) cellSpot(p model.Point) spot {
	return spot{cell: p, at: x.Centre(p), level: x.Level(p)}
}

// spot reads a name, a cell or a position. It is not ok if the text has none of these forms.
func (x *Index) spot(text string) (s spot, ok bool, err error) {
	for _, name := range []string{text, strings.TrimSpace(text)} {
		if p, known := x.named[name]; known {
			return x.cellSpot(p), true, nil
		}
	}
	pair, levelName, hasLevel := strings.Cut(text, "@")
	left, right, _ := strings.Cut(strings.Trim(pair, " \t()[]"), ",")
	left, right = strings.TrimSpace(left), strings.TrimSpace(right)
	px, errX := unit.Length.Parse(left)
	py, errY := unit.Length.Parse(right)
	if ok = errX == nil && errY == nil; !ok {
		return s, false, nil
	}
	if s.level, err = x.level(levelName, hasLevel); err != nil {
		return s, true, err
	}
	_, unitX := unit.Split(left)
	_, unitY := unit.Split(right)
	switch {
	case unitX == "" && unitY == "":
		s, err = x.cell(text, left, right, s.level)
	case unitX == "" || unitY == "":
		err = fmt.Errorf("%s needs a unit on both numbers; did you mean %q?", textfile.Quote(text), inMetres(left, unitX)+","+inMetres(right, unitY))
	case max(math.Abs(px), math.Abs(py)) > lanegraph.MaxMetres:
		err = fmt.Errorf("%s is over %g m from the origin", textfile.Quote(text), float64(lanegraph.MaxMetres))
	default:
		s.metres, s.at = true, plane.Pose{X: px, Y: py}
	}
	return s, true, err
}

func inMetres(number, itsUnit string) string {
	if itsUnit == "" {
		return number + "m"
	}
	return number
}

func (x *Index) level(name string, given bool) (int, error) {
	if !given && len(x.Levels) > 1 {
		return noLevel, nil
	}
	level := slices.Index(x.Levels, name)
	if level < 0 {
		level = slices.Index(x.Levels, strings.TrimSpace(name))
	}
	switch {
	case !given || level >= 0:
		return max(0, level), nil
	case len(x.Levels) == 1 && x.Levels[0] == "":
		return 0, fmt.Errorf("the site has no levels; leave out %s", textfile.Quote("@"+name))
	}
	return 0, fmt.Errorf("there is no level %s; %s", textfile.Quote(name), cmp.Or(didYouMean(name, x.Levels), "the site has "+list(x.Levels)))
}

// cell reads two numbers that have no unit.
func (x *Index) cell(text, left, right string, level int) (spot, error) {
	px, errX := strconv.Atoi(left)
	py, errY := strconv.Atoi(right)
	p, grid, whole := model.Point{X: px, Y: py}, x.Site.Grid, errX == nil && errY == nil
	if grid == nil && level > 0 {
		p.X += lanegraph.PointAt(level, 0, 0).X
	}
	switch {
	case grid != nil && whole && !grid.Contains(p):
		return spot{}, fmt.Errorf("%v is outside the site's %d by %d cells", p, grid.Width(), grid.Height())
	case !whole || grid == nil && x.Graph.Cell(p) == model.NoCell:
		return spot{}, fmt.Errorf("%s is no cell of this site, and a position needs its unit; did you mean %q?", textfile.Quote(text), left+"m,"+right+"m")
	case level == noLevel && x.Level(p) == 0:
		return spot{}, x.needsLevel(text)
	}
	return x.cellSpot(p), nil
}

func (x *Index) needsLevel(text string) error {
	return fmt.Errorf("%s needs a level, as in %s; the site has %s", textfile.Quote(text), textfile.Quote(text+x.levelSuffix(0)), list(x.Levels))
}

// unknown explains a text that is no name, cell or position.
func (x *Index) unknown(text string) error {
	what, example := "station, parking, node or position", `write a position as "9.2m,-3.2m"`
	if x.Site.Grid != nil {
		what, example = "station, parking or cell", `write a cell as "12,7", or a position as "9.2m,-3.2m"`
	}
	return fmt.Errorf("%s is no %s; %s", textfile.Quote(text), what, cmp.Or(didYouMean(text, x.names), example))
}

func didYouMean(text string, known []string) string {
	const most = 20_000_000 // pairs of letters, so that a typing error cannot hold up the fleet
	text = strings.TrimSpace(text)
	if meant := textfile.Suggest(text, known[:min(len(known), most/(len(text)*len(text)+64))]); meant != "" {
		return fmt.Sprintf("did you mean %q?", meant)
	}
	return ""
}

// list quotes the first few of some names.
func list(names []string) string {
	const most = 8
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, textfile.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

func (x *Index) offTheFloor(text string) error {
	site := x.Site
	low := plane.Pose{X: site.OriginX, Y: site.OriginY}
	high := plane.Pose{X: low.X + site.CellSize*float64(site.Grid.Width()), Y: low.Y + site.CellSize*float64(site.Grid.Height())}
	return fmt.Errorf("%s is on no free cell; the grid covers %q", textfile.Quote(text), x.position(low, 0)+":"+x.position(high, 0))
}
