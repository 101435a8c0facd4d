package soak

import (
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// In a soak every fault ends. These tests show that work goes on while one lasts.

// hall is an open floor that is crossed from west to east. Robot a is nearer to the pickup, and in b's way.
func hall(s model.Settings) Config {
	grid, _ := planning.NewGrid(14, 5)
	at := func(x, y int) planning.Point { return planning.Point{X: x, Y: y} }
	site := &planning.Site{
		Grid: grid, CellSize: 1,
		Parking: []planning.Parking{{At: at(2, 2)}, {At: at(0, 2)}},
		Robots:  []planning.Robot{{Name: "a", Start: at(2, 2)}, {Name: "b", Start: at(0, 2)}},
		Stations: []planning.Station{
			{Name: "shelf", At: at(11, 2), Pickup: true}, {Name: "dock", At: at(13, 2), Delivery: true},
		},
	}
	return Config{Site: site, Settings: s, Length: 2 * time.Second, Tasks: 1}
}

func TestAnotherRobotTakesOverFromOneThatNeverReturns(t *testing.T) {
	eachRule(t, func(t *testing.T, s model.Settings) {
		for _, silent := range []bool{true, false} {
			w := newWorld(hall(s))
			var broken *robot
			w.after(4*time.Second, func() {
				broken = w.byName[w.checker.tasks["t0"].status.Robot]
				if silent {
					broken.off++
				}
				broken.body.Stall(time.Hour)
			})
			if r := w.run(); r.Err != nil || r.Done != 1 || w.checker.tasks["t0"].status.Robot == broken.name || r.Elapsed > time.Minute {
				t.Errorf("silent %t: after %v, %+v; %v", silent, r.Elapsed, w.checker.tasks["t0"].status, r.Err)
			}
		}
	})
}

func TestPlansGoRoundAClosureThatOutlivesARestart(t *testing.T) {
	eachRule(t, func(t *testing.T, s model.Settings) {
		c := hall(s)
		c.Folder = t.TempDir()
		w := newWorld(c)
		wall := []planning.Point{{X: 9, Y: 1}, {X: 9, Y: 2}, {X: 9, Y: 3}, {X: 9, Y: 4}}
		w.after(2*time.Second, func() { w.host.ask(request.SetClosed(wall, true), func(request.Reply) { w.kill(func() {}) }) })
		w.watch = func() {
			for _, r := range w.robots {
				if w.checker.closed[r.cell()] {
					w.fail(ErrRule, "%s is in the closed cell %v", r.name, r.cell())
				}
			}
		}
		if r := w.run(); r.Err != nil || r.Done != 1 || len(w.checker.closed) != len(wall) {
			t.Errorf("%d tasks done; %v", r.Done, r.Err)
		}
	})
}

func TestATaskToAWalledInStationIsRefused(t *testing.T) {
	c := hall(model.Defaults())
	c.Site.Stations = append(c.Site.Stations, planning.Station{Name: "vault", At: planning.Point{X: 13}})
	c.Site.Grid.Block(planning.Point{X: 12})
	c.Site.Grid.Block(planning.Point{X: 13, Y: 1})
	w := newWorld(c)
	w.mustRefuse(model.Task{ID: "in", Pickup: "shelf", Delivery: "vault"}, model.CodeUnreachable, func() {})
	if r := w.run(); r.Err != nil || r.Codes[model.CodeUnreachable] != 1 {
		t.Errorf("%v, with %v", r.Err, r.Codes)
	}
}
