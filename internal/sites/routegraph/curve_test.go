package routegraph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

func lanesOf(c nurbs) (curve, lanes []plane.Pose) {
	curve = new(Graph).trace(textfile.Value{}, c)
	return curve, slices.Concat(curve[:1], bends(slices.Clone(curve)), curve[len(curve)-1:])
}

func TestArcsBendGently(t *testing.T) {
	for radius := 0.3; radius < 40; radius *= 1.1 {
		arc := beziers(2, []plane.Pose{{X: radius}, {X: radius, Y: radius}, {Y: radius}})
		arc.points[1] = weighted(plane.Pose{X: radius, Y: radius}, math.Sqrt(0.5))
		_, lanes := lanesOf(arc)
		for i := 1; i < len(lanes); i++ {
			if length := plane.Distance(lanes[i-1], lanes[i]); length < 0.2 {
				t.Errorf("radius %.2f: a lane is %.2f m long", radius, length)
			}
			if i+1 < len(lanes) && radius > 1.2 && turnAt(lanes, i) > 0.3 {
				t.Errorf("radius %.2f: a bend of %.2f", radius, turnAt(lanes, i))
			}
		}
	}
}

func TestLanesStayNearAnyCurve(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		degree, size := 1+rng.IntN(3), 1+20*rng.Float64()
		points := make([]plane.Pose, 1+degree*(1+rng.IntN(3)))
		for i := range points {
			points[i] = plane.Pose{X: size * rng.Float64(), Y: size * rng.Float64()}
		}
		curve, lanes := lanesOf(beziers(degree, points))
		for _, p := range curve {
			off := math.Inf(1)
			for i := 1; i < len(lanes); i++ {
				off = min(off, plane.OffLine(p, lanes[i-1], lanes[i]))
			}
			if off > 2*offCurve {
				t.Fatalf("degree %d, %v: %v is %.3f m from the lanes", degree, points, p, off)
			}
		}
	}
}

func TestCurvesThatCrossAtABendAreNotJoined(t *testing.T) {
	got := mustConvert(t, `<model>
		<point name="A" xPosition="0" yPosition="0"/><point name="B" xPosition="4000" yPosition="0"/>
		<point name="C" xPosition="0" yPosition="4000"/><point name="D" xPosition="4000" yPosition="4000"/>
		<path sourcePoint="A" destinationPoint="B" maxVelocity="1000"><pathLayout connectionType="POLYPATH"><controlPoint x="40" y="-40"/></pathLayout></path>
		<path sourcePoint="C" destinationPoint="D" maxVelocity="1000"><pathLayout connectionType="POLYPATH"><controlPoint x="40" y="-40"/></pathLayout></path>
		</model>`, 0, 0, 0)
	if len(got.Nodes) != 6 {
		t.Errorf("got\n%v", got)
	}
}
