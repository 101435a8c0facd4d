package places

import (
	"fmt"
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/model"
)

// exactWithin is how far, in metres, an exact start may be from its waypoint.
const exactWithin = 0.01

// Start reads where a robot that is to be added stands. A position gives the cell that holds it, or the nearest waypoint of the
// lane that it is on. With exact, the caller will take that waypoint for the robot's true position, so any other is refused.
func (x *Index) Start(robot, text string, exact bool) (p model.Point, err error) {
	if err := checkLength(text); err != nil {
		return p, err
	}
	s, ok, err := x.spot(text)
	switch {
	case !ok:
		return p, x.unknown(text)
	case err != nil || !s.metres:
		return s.cell, err
	case s.level == noLevel:
		return p, x.needsLevel(text)
	case x.Site.Grid != nil:
		if p = x.Site.Locate(s.at.X, s.at.Y); !x.Site.Grid.Free(p) {
			err = x.offTheFloor(text)
		}
	default:
		p, err = x.waypointNear(text, s, x.Kind(robot))
	}
	if centre := x.Centre(p); err == nil && exact && plane.Distance(centre, s.at) > exactWithin {
		err = fmt.Errorf("localization is start_pose, so the robot must stand exactly on a waypoint, and %s is %.2f m from one; move it to %q",
			textfile.Quote(text), plane.Distance(centre, s.at), x.position(centre, s.level))
	}
	return p, err
}

// waypointNear takes the floor to be what the coordinator does: all that lies within half a cell's length of a lane.
func (x *Index) waypointNear(text string, s spot, kind int) (model.Point, error) {
	g := x.Graph
	c := g.Nearest(s.level, kind, s.at, math.MaxFloat32)
	if c == model.NoCell {
		return model.Point{}, fmt.Errorf("the level of %s has no lane for the kind %q", textfile.Quote(text), kindName(g.Kinds()[kind]))
	}
	near, far := g.Ends(c)
	if plane.Distance(s.at, g.At(far)) < plane.Distance(s.at, g.At(near)) {
		near = far
	}
	if gap := g.Gap(c, s.at, s.at); gap > x.Site.CellSize/2 {
		return model.Point{}, fmt.Errorf("%s is %.2f m from the nearest lane that the robot may use; did you mean %s?", textfile.Quote(text), gap, x.describe(near))
	}
	return g.Point(near), nil
}
