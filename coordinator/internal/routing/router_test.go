package routing

import (
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// newRouter has one robot in service, and a task from A to B. It has no credit yet.
func newRouter(t *testing.T, mode model.Mode) (*Router, *robot) {
	site, settings := testsite.Draw("0.A...B ......."), model.Defaults()
	settings.Mode = mode
	l, _ := layout.New(site, &settings, true, model.Memory{})
	clock := timing.NewClock(l.KindSettings(), 1, timing.Grid)
	floor, distances := traffic.New(l, clock)
	b := budget.New(distances, false)
	fleet := roster.New(l, clock, floor)
	if err := fleet.Restore(model.Memory{Tasks: []model.TaskStatus{{Task: model.Task{ID: "t", Pickup: "A", Delivery: "B"}}}}); err != nil {
		t.Fatal(err)
	}
	p := New(fleet, b)
	p.robots[0].Traffic.Place(layout.Join{}, 0)
	p.SetInService(0, true)
	return p, p.robots[0]
}

func (p *Router) step() {
	p.clock.Set(p.clock.Now())
	p.clock.Set(p.clock.Now() + time.Second)
	p.budget.Earn(budget.PerTick, budget.PerTick)
	p.Plan()
}

func TestBothModesPlanWithinTheBudgetAndReleaseNothing(t *testing.T) {
	for _, mode := range []model.Mode{model.Classic, model.Fleet} {
		p, r := newRouter(t, mode)
		if p.Plan(); r.task() != nil {
			t.Errorf("%s: it has planned without credit", mode)
		}
		p.step()
		if pickAt, dropAt := r.Traffic.Stops(); pickAt != 2 || dropAt != 6 || r.Traffic.Released() != 1 {
			t.Errorf("%s: the stops are at %d and %d of %v", mode, pickAt, dropAt, r.Traffic.Path())
		}
	}
}

func TestATaskThatIsCutOffLeavesItsRobotUntilTheWayOpens(t *testing.T) {
	for _, mode := range []model.Mode{model.Classic, model.Fleet} {
		p, r := newRouter(t, mode)
		p.step()
		for _, closed := range []bool{true, false} {
			p.traffic.SetClosed([]planning.Point{{X: 4}, {X: 4, Y: 1}}, closed)
			if p.step(); p.jobs.Task("t").CutOff() != closed || r.Traffic.Routed() == closed {
				t.Errorf("%s, closed %t: %+v, with the path %v", mode, closed, p.jobs.Task("t").Status(), r.Traffic.Path())
			}
		}
	}
}
