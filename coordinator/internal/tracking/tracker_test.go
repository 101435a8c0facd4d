package tracking

import (
	"slices"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// rig is a tracker whose robot stands in the second of six cells in a row, with three more released.
type rig struct {
	*Tracker
	line layout.Line
	now  time.Duration
}

func newRig() *rig {
	settings, start := model.Defaults(), planning.Point{X: 1}
	l, _ := layout.New(testsite.Draw(".0.... ......"), &settings, true, model.Memory{})
	r := &rig{Tracker: New(l, l.Kinds[0], timing.NewClock(l.KindSettings(), 1, timing.Grid), start, 0)}
	r.line.Known = start
	r.see(1.5, 0.5)
	joins, _ := r.Settle(start)
	r.Rejoin(joins[0], false)
	r.line.Path, r.line.Released = []planning.Visit{{Cell: 1}, {Cell: 2}, {Cell: 3}, {Cell: 4}}, 4
	r.NoteNear(r.line)
	r.SetOff(r.line)
	return r
}

func (r *rig) see(x, y float64) Verdict {
	r.now += usualPeriod
	r.clock.Set(r.now)
	v := r.Observe(model.Pose{X: x, Y: y}, r.now, r.line)
	r.line.Path, r.line.Released = r.line.Path[v.Reached:], r.line.Released-v.Reached
	return v
}

func TestAWaypointIsReachedWithinTheToleranceOfIt(t *testing.T) {
	r := newRig()
	var reachedAt []int
	for x := 16; x <= 45; x++ {
		if v := r.see(float64(x)/10, 0.5); v.Reached > 0 {
			reachedAt = append(reachedAt, x)
		} else if !v.Believed || v.Delayed {
			t.Fatalf("at %d: %+v", x, v)
		}
	}
	if !slices.Equal(reachedAt, []int{24, 34, 44}) {
		t.Errorf("waypoints were reached at %v dm", reachedAt)
	}
}

func TestAJumpIsDoubtedUntilAnOperatorVouchesForIt(t *testing.T) {
	r := newRig()
	for range 100 {
		if v := r.see(3.5, 0.5); v != (Verdict{Fresh: true}) {
			t.Fatalf("got %+v", v)
		}
	}
	if r.OnLine() || !slices.Contains(r.MayTouch(), 3) {
		t.Errorf("it may touch %v", r.MayTouch())
	}
	if v, err := r.Vouch(false, r.line); err != nil || v.Reached != 2 || !r.OnLine() {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestARobotThatStandsIsDelayedOnceAndThenStuck(t *testing.T) {
	r, delays := newRig(), 0
	for range 110 {
		if r.see(1.5, 0.5).Delayed {
			delays++
		}
	}
	if delays != 1 || !r.Stuck() || r.AwaitsPlan() {
		t.Errorf("%d delays; stuck: %t", delays, r.Stuck())
	}
}

func TestAStrayNeedsANewLineOnceItStands(t *testing.T) {
	r := newRig()
	r.see(1.5, 0.7)
	if !r.Astray() || r.Recover(false) {
		t.Fatal("it is not astray, or needs a line at once")
	}
	for range settle / usualPeriod {
		r.see(1.5, 0.7)
	}
	if joins, centred := r.Settle(r.line.Known); !r.Recover(false) || joins[0].Cell != 1 || centred {
		t.Errorf("it settles in %v; centred: %t", joins, centred)
	}
}
