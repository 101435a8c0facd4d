package traffic

import (
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// lane has two robots in a row of eight cells. The one in cell 1 is bound for cell 7, and the one in cell 0 for cell 6.
func lane(t *testing.T) (floor *Traffic, ahead, behind *Robot) {
	site := testsite.Draw("01....pp")
	l, _ := layout.New(site, new(model.Defaults()), true, model.Memory{})
	floor, distances := New(l, timing.NewClock(l.KindSettings(), 1, timing.Grid))
	b := budget.New(distances, true)
	behind, ahead = floor.Add(0, "behind", l.Kinds[0], planning.Point{}, 0), floor.Add(1, "ahead", l.Kinds[0], planning.Point{X: 1}, 0)
	for _, r := range []*Robot{ahead, behind} {
		r.Place(layout.Join{Cell: planning.Cell(r.id)}, 0)
		r.SetInService(true)
		found, ok := r.Find(planning.Query{Robot: r.id, Stops: []planning.Stop{{Cell: planning.Cell(6 + r.id)}}}, 0, b)
		if !ok {
			t.Fatal("there is no path")
		}
		r.Adopt(found.Tail, OffPath, OffPath)
	}
	return floor, ahead, behind
}

func releases(t *testing.T, r *Robot, want ...planning.Cell) {
	t.Helper()
	if r.Release(); !slices.Equal(r.releasedCells(), want) {
		t.Fatalf("%v are released, and not %v", r.releasedCells(), want)
	}
}

func TestACellIsReleasedOnlyWhenTheRobotBeforeHasLeftIt(t *testing.T) {
	_, ahead, behind := lane(t)
	releases(t, behind, 0)
	releases(t, ahead, 1, 2, 3, 4)
	releases(t, behind, 0)
	ahead.Advance(2, 3)
	releases(t, behind, 0, 1, 2)
}

func TestWhatHoldsARobotBack(t *testing.T) {
	for name, c := range map[string]struct {
		hold func(floor *Traffic, ahead, behind *Robot)
		want []planning.Cell
	}{
		"a pause":        {func(floor *Traffic, _, _ *Robot) { floor.SetPaused(true) }, []planning.Cell{1}},
		"out of service": {func(_ *Traffic, r, _ *Robot) { r.SetInService(false) }, []planning.Cell{1}},
		"the operator":   {func(floor *Traffic, _, _ *Robot) { floor.SetClosed([]planning.Point{{X: 3}}, true) }, []planning.Cell{1, 2}},
		"another robot":  {func(_ *Traffic, _, other *Robot) { other.KeepClear([]planning.Cell{3}) }, []planning.Cell{1, 2}},
		"a stop":         {func(_ *Traffic, r, _ *Robot) { r.Adopt(r.Tail(), 1, OffPath) }, []planning.Cell{1, 2}},
		"not itself":     {func(_ *Traffic, r, _ *Robot) { r.KeepClear([]planning.Cell{3}) }, []planning.Cell{1, 2, 3, 4}},
	} {
		t.Run(name, func(t *testing.T) {
			floor, ahead, behind := lane(t)
			c.hold(floor, ahead, behind)
			releases(t, ahead, c.want...)
		})
	}
}

func TestAWithdrawnPlanStaysClosedUntilANewerOneIsAcknowledgedAndPosesFollow(t *testing.T) {
	_, ahead, behind := lane(t)
	ahead.Release()
	old, _ := ahead.Publish(Errand{})
	ahead.Withdraw()
	newer, _ := ahead.Publish(Errand{})
	for _, version := range []uint64{old.Version, newer.Version + 1, newer.Version} {
		ahead.Heed(odometry.Settle)
		ahead.Acknowledge(version)
		ahead.KeepClear(nil)
		releases(t, behind, 0)
	}
	ahead.Heed(odometry.Settle)
	ahead.KeepClear(nil)
	releases(t, behind, 0, 1, 2, 3)
}
