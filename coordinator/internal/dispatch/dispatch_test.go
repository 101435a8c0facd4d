package dispatch

import (
	"fmt"
	"testing"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
)

// newDispatcher has stations in the cells 0, 4 and 9 of a row. The last asks for confirmation.
func newDispatcher(without model.Technique, tasks ...model.Task) *Dispatcher {
	site, settings := testsite.Draw("A...B....C 0........."), model.Defaults()
	site.Stations[2].Confirm, settings.Without = true, without
	l, _ := layout.New(site, &settings, true, model.Memory{})
	clock := timing.NewClock(l.KindSettings(), 1, timing.Grid)
	_, distances := traffic.New(l, clock)
	j := jobs.New(l, clock, 100)
	for i, task := range tasks {
		task.ID = fmt.Sprint(i)
		j.Submit(task)
	}
	return New(l, &settings, clock, j, budget.New(distances, true))
}

func pairs(d *Dispatcher, fleet Fleet, offers ...Offer) (text string) {
	candidates := d.Candidates(fleet, func(*jobs.Task) bool { return true })
	d.Match(candidates, offers, []*layout.Reach{d.layout.Kinds[0].Open})
	for _, c := range candidates {
		text += fmt.Sprintf("%s:%d ", c.ID(), c.Proposed)
	}
	return text
}

func TestMatchingFindsTheLeastDrivingInAll(t *testing.T) {
	for without, want := range map[model.Technique]string{0: "0:0 1:1 ", model.Matching: "0:1 1:0 "} {
		d := newDispatcher(without|model.ShortFirst, model.Task{Pickup: "A", Delivery: "B"}, model.Task{Pickup: "B", Delivery: "A"})
		if got := pairs(d, Fleet{Size: 2, InService: 2}, Offer{Robot: 0, From: 3}, Offer{Robot: 1, From: 6}); got != want {
			t.Errorf("without %v: %s", without, got)
		}
		if reports := d.jobs.TakeReports(); len(reports) != 2 || d.jobs.Task("0").State() != model.Waiting {
			t.Errorf("matching has changed the tasks: %v", reports)
		}
	}
}

func TestPriorityGoesFirstExceptWithTheLastFreeRobot(t *testing.T) {
	for bound, want := range map[int]string{0: "1:0 0:-1 ", 7: "0:0 1:-1 "} {
		d := newDispatcher(0, model.Task{Pickup: "A", Delivery: "B"}, model.Task{Pickup: "B", Delivery: "C", Priority: 1})
		if got := pairs(d, Fleet{Size: 8, InService: 8, Bound: bound}, Offer{}); got != want {
			t.Errorf("with %d robots bound for confirmations: %s", bound, got)
		}
	}
}
