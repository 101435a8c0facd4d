package jobs

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func TestNoOrderOfEventsLosesALoadOrMiscountsAStation(t *testing.T) {
	site := testsite.Draw("0AB")
	site.Stations[0].Confirm, site.Stations[1].Dwell = true, time.Second
	rapid.Check(t, func(t *rapid.T) {
		l, _ := layout.New(site, new(model.Defaults()), true, model.Memory{})
		clock := timing.NewClock(l.KindSettings(), 1, timing.Grid)
		j := New(l, clock, 10)
		r, station := j.NewRobot(0, "r"), rapid.SampledFrom([]string{"A", "B"})
		var task *Task
		mayBeLoaded := false
		withRobot := func(do func()) func(*rapid.T) {
			return func(*rapid.T) {
				if r.Task() != nil {
					do()
				}
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"assign": func(t *rapid.T) {
				if task == nil || task.State().Ended() {
					task, _ = j.Submit(model.Task{ID: fmt.Sprint(j.added), Pickup: station.Draw(t, "from"), Delivery: station.Draw(t, "to")})
					mayBeLoaded = false
				}
				if r.Task() == nil {
					j.Attach(task, r)
				}
			},
			"wait":      func(*rapid.T) { clock.Set(clock.Now() + time.Second) },
			"release":   withRobot(func() { r.NoteReleased(true); mayBeLoaded = true }),
			"handle":    withRobot(func() { r.Handle(true) }),
			"interrupt": withRobot(func() { r.Interrupt(true) }),
			"remove":    withRobot(func() { r.Remove() }),
			"cancel":    withRobot(func() { _, _ = j.Cancel(task) }),
			"unload":    withRobot(func() { _, _ = j.Unload(task, false) }),
			"confirm": withRobot(func() {
				action, _ := task.Next()
				_, _ = j.Confirm(task, action, true, "")
			}),
			"": func(t *rapid.T) {
				if task == nil {
					return
				}
				status, stops := task.Status(), map[model.TaskState]int32{model.Assigned: 2, model.Carrying: 1}
				if mayBeLoaded && (status.Code == model.CodeCancelled || !status.State.Ended() && !task.Committed()) {
					t.Fatalf("the load is forgotten: %+v", status)
				}
				if wanted := j.Wanted(planning.Cell(1)) + j.Wanted(planning.Cell(2)); wanted != stops[status.State] {
					t.Fatalf("%d stops are wanted for %+v", wanted, status)
				}
				if r.Task() == nil && r.Progress() != (Progress{}) {
					t.Fatalf("%+v is left over from %+v", r.Progress(), status)
				}
			},
		})
	})
}
