package floor

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
)

// paint makes a map of 5 cm pixels, with its corner at (-1, 2).
func paint(width, height int, solid func(x, y float64) bool) *occupancy.Map {
	m := &occupancy.Map{Width: width, Height: height, Resolution: 0.05, OriginX: -1, OriginY: 2, Pixels: make([]occupancy.State, width*height)}
	for i := range m.Pixels {
		if solid((float64(i%width)+0.5)*0.05-1, (float64(i/width)+0.5)*0.05+2) {
			m.Pixels[i] = occupancy.Occupied
		}
	}
	return m
}

func speckled(t *rapid.T) *occupancy.Map {
	m := paint(40, 30, func(float64, float64) bool { return false })
	for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(m.Pixels)-1), 0, 12).Draw(t, "solid") {
		m.Pixels[i] = occupancy.Unknown
	}
	return m
}

// solids visits the centres of the solid pixels, and of those just outside the image.
func solids(m *occupancy.Map, visit func(plane.Pose)) {
	for y := -1; y <= m.Height; y++ {
		for x := -1; x <= m.Width; x++ {
			if p := (plane.Pose{X: m.OriginX + (float64(x)+0.5)*0.05, Y: m.OriginY + (float64(y)+0.5)*0.05}); m.At(p.X, p.Y) != occupancy.Free {
				visit(p)
			}
		}
	}
}

func somewhere(t *rapid.T, name string) plane.Pose {
	return plane.Pose{X: rapid.Float64Range(-0.99, 0.99).Draw(t, name+".x"), Y: rapid.Float64Range(2.01, 3.49).Draw(t, name+".y")}
}

func TestRoomIsTheDistanceToTheNearestSolidPixel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := speckled(t)
		r := Measure(m, false)
		p, want := r.Pixel(somewhere(t, "at")), math.Inf(1)
		solids(m, func(s plane.Pose) { want = min(want, plane.Distance(s, r.Centre(p))-0.025) })
		if math.Abs(r.Of(p)-want) > 1e-5 {
			t.Fatalf("got %v, want %v", r.Of(p), want)
		}
	})
}

func TestClearsAgreesWithEverySquare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, a, b, room := speckled(t), somewhere(t, "a"), somewhere(t, "b"), math.Inf(1)
		solids(m, func(s plane.Pose) {
			corner := func(i int) plane.Pose {
				return plane.Compose(plane.Pose{X: s.X, Y: s.Y, Yaw: float64(i) * math.Pi / 2}, plane.Pose{X: 0.025, Y: 0.025})
			}
			for i := range 4 {
				room = min(room, plane.Gap(corner(i), corner(i+1), a, b))
			}
		})
		r := Measure(m, false)
		if r.Clears(a, b, room+0.001) || room > 0.03 && !r.Clears(a, b, room-0.001) {
			t.Fatalf("the room is %v, and Clears disagrees", room)
		}
	})
}

func TestAnAreaIsCutOffByTheNarrowestGapOfItsWidestWay(t *testing.T) {
	within := func(x, low, high float64) bool { return x > low && x < high }
	f := Measure(paint(300, 80, func(x, y float64) bool {
		return within(x, 5, 5.1) && !within(y, 2.5, 3) && !within(y, 4, 4.7) || // doors of 0.5 and 0.7 m
			within(x, 9, 9.1) && !within(y, 3, 3.75) || within(x, 12, 12.1) // then one of 0.75 m, and then none
	}), false).For(0.4)
	list := f.CutOffs(f.AreaAt(plane.Pose{X: 1, Y: 4}, 0), 1)
	if len(list) != 3 || list[2].Gap != 0 {
		t.Fatalf("got %+v", list)
	}
	for _, c := range list[:2] {
		if math.Abs(c.Gap-0.7) > 1e-6 || plane.Distance(c.GapAt, plane.Pose{X: 5.05, Y: 4.35}) > 0.05 {
			t.Errorf("the area round %v is behind %v m at %v", c.Middle, c.Gap, c.GapAt)
		}
	}
}

func TestDirectionsAreThoseOfTheWalls(t *testing.T) {
	for _, degrees := range []float64{0, 0.8, 13.3, -30, 44} {
		f := Measure(paint(400, 400, func(x, y float64) bool {
			along, across := plane.Rotate(x-9, y-12, -degrees*degree)
			return math.Abs(along) > 8 || math.Abs(across) > 3
		}), false).For(0.4)
		if got := f.Directions(f.Areas[0])[0] / degree; math.Abs(got-degrees) > 0.1 || f.Areas[0].AlongEdge != 0 {
			t.Errorf("walls at %v degrees: got %v, and %v along the edge", degrees, got, f.Areas[0].AlongEdge)
		}
	}
}
