package importer

import (
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

const (
	// worthListing is the least area that is reported as cut off, in square metres where the robot's centre can be.
	worthListing = 0.25
	// Shares of the image's edge. A floor that touches more than alongEdge may be outdoors. One that touches more than
	// allRound is, if it lies round another floor that has at least the share "building" of its size.
	alongEdge, allRound, building = 0.05, 0.5, 0.1
)

// survey is the floor of a map, and the area of it that the site is for.
type survey struct {
	*floor.Floor
	masked *occupancy.Map
	// main is nil if the disc fits on no pixel's centre. A grid may still find room between them.
	main *floor.Area
	// chosen says that main was picked for a reason other than its size.
	chosen bool
}

func (s *survey) onMain(x, y float64) bool {
	p, found := s.Entry(plane.Pose{X: x, Y: y}, 1.5*s.Resolution)
	return found && s.main != nil && s.Holds(s.main, p)
}

// chooseFloor picks the area to use: that of the start, or of the places that are kept, or else the largest that is indoors.
func (r *Result) chooseFloor(m *occupancy.Map, f *floor.Floor, o Options) error {
	s := &survey{Floor: f, masked: m}
	if r.survey = s; len(f.Areas) == 0 {
		return nil
	}
	largest := f.Areas[0]
	indoors := slices.IndexFunc(f.Areas, func(a *floor.Area) bool { return a.AlongEdge <= alongEdge })
	switch kept := r.earlier.area(f); {
	case o.Start != nil:
		if s.main = f.AreaAt(*o.Start, 2*f.Disc+f.Resolution); s.main == nil {
			return fmt.Errorf("--start %v,%v %s; give a position on open floor, in metres in the map frame, such as %s",
				o.Start.X, o.Start.Y, whyNotFloor(m, *o.Start), position(largest.Middle))
		}
	case kept != nil:
		s.main = kept
	case largest.AlongEdge > allRound && indoors >= 0 && f.Areas[indoors].SquareMetres >= building*largest.SquareMetres:
		s.main = f.Areas[indoors]
		r.warnf("the largest floor runs along the image's edge, so it is taken to be outdoors, and the site is on the floor round %s; "+
			"to use the other, add --start %s", position(s.main.Middle), position(largest.Middle))
	default:
		s.main = largest
	}
	s.chosen = o.Start != nil || s.main != largest
	r.CutOff = f.CutOffs(s.main, worthListing)
	if s.main.AlongEdge > alongEdge {
		remedy := "close the gaps in the outer walls with --keepout"
		if indoors >= 0 && f.Areas[indoors].SquareMetres >= building*s.main.SquareMetres {
			remedy = "choose another floor, such as --start " + position(f.Areas[indoors].Middle)
		}
		r.warnf("the chosen floor runs along %.0f%% of the image's edge, so some of it may be outdoors; if so, %s", 100*s.main.AlongEdge, remedy)
	}
	return nil
}

// position is in the form that --start takes.
func position(p plane.Pose) string { return fmt.Sprintf("%.2f,%.2f", p.X, p.Y) }

func whyNotFloor(m *occupancy.Map, p plane.Pose) string {
	right, top := m.OriginX+float64(m.Width)*m.Resolution, m.OriginY+float64(m.Height)*m.Resolution
	switch {
	case p.X < m.OriginX || p.Y < m.OriginY || p.X >= right || p.Y >= top:
		return fmt.Sprintf("is outside the map, which has x from %.2f to %.2f and y from %.2f to %.2f", m.OriginX, right, m.OriginY, top)
	case m.At(p.X, p.Y) == occupancy.Free:
		return "is too near an obstacle for the robot and its tolerance"
	}
	return "is on an obstacle, unknown space or a keepout zone"
}

// checkNegate looks for a map whose negate turns the walls into floor. Such a map has far more floor with the other value.
// So has a plan of a few corridors on a black page, which is told apart by negate being 0 and the black reaching the edge.
func (r *Result) checkNegate(doc *textfile.Document, o Options) error {
	if count := r.Map.Count(); count.Occupied <= count.Free {
		return nil
	}
	opposite, err := occupancy.LoadOpposite(doc)
	if err != nil {
		return err
	}
	largest := func(m *occupancy.Map) *floor.Area {
		return append(floor.Measure(m, o.UnexploredIsFloor).For(o.clearance()).Areas, &floor.Area{})[0]
	}
	now, other := largest(r.Map), largest(opposite)
	value, shade := 0, "white"
	if r.Map.Negate {
		value, shade = 1, "black"
	}
	finding := fmt.Sprintf("negate is %d, so only %s pixels are floor, and the robot has %.1f m2 to drive on; with negate: %d it would have %.0f m2",
		value, shade, now.SquareMetres, 1-value, other.SquareMetres)
	suspect := r.Map.Negate || other.AlongEdge <= allRound
	switch {
	case !suspect || other.SquareMetres <= now.SquareMetres:
	case o.Start == nil && (other.SquareMetres > 4*now.SquareMetres || now.AlongEdge > allRound && other.AlongEdge <= alongEdge):
		return fmt.Errorf("%s; correct negate, or if it is right, name a position on the floor with --start X,Y", finding)
	default:
		r.warnf("%s; see that negate is right", finding)
	}
	return nil
}
