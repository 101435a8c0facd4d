// Package webtest runs a real fleet service with simulated robots, for tests of the code that uses the service.
package webtest

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Patience is how long a test waits for anything. It is only spent when the test fails.
const Patience = 60 * time.Second

// step is the fleet's time from one tick to the next. That clock moves only
// with the ticks, so a loaded machine makes no robot late or silent.
const step = 50 * time.Millisecond

// Fleet ticks a service on a goroutine of its own until the test ends.
type Fleet struct {
	Service *service.Service
	// Mutex is held for each tick, so a test that takes it stops the coordinator.
	sync.Mutex
	site     *planning.Site
	settings model.Settings
	robots   map[string]*robot
	now      time.Duration
}

type robot struct {
	follower *drive.Follower
	base     *body.Body
}

// Run starts a fleet whose clock runs up to pace times as fast as the wall's.
func Run(t testing.TB, site *planning.Site, settings model.Settings, pace int) *Fleet {
	t.Helper()
	service, err := service.Open(site, settings, service.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f := &Fleet{Service: service, site: site, settings: settings, robots: map[string]*robot{}, now: 1000 * time.Second}
	for _, r := range site.Robots {
		f.SwitchOn(r.Name, r.Start)
	}
	f.tick()
	var running sync.WaitGroup
	running.Go(func() {
		for ; t.Context().Err() == nil; time.Sleep(step / time.Duration(pace)) {
			f.tick()
		}
	})
	t.Cleanup(func() {
		running.Wait()
		if err := service.Close(); err != nil {
			t.Error(err)
		}
	})
	return f
}

// RunBusy starts the Large site in real time, and returns once its robots have work.
func RunBusy(t testing.TB) *Fleet {
	t.Helper()
	site := Large()
	f := Run(t, site, model.Defaults(), 1)
	var orders []request.Request
	for _, task := range Tasks(site, 2000) {
		orders = append(orders, request.Submit(task))
	}
	if _, err := f.Service.Remote().DoAll(t.Context(), orders); err != nil {
		t.Fatal(err)
	}
	f.Await(t, "the robots to have work", func(s *service.Snapshot) bool { return s.Counts.Assigned+s.Counts.Carrying >= 450 })
	return f
}

// SwitchOn puts a robot on a cell, from where it sends odometry and follows its plans.
func (f *Fleet) SwitchOn(name string, at planning.Point) {
	f.Lock()
	defer f.Unlock()
	config := drive.ConfigFor(f.settings, f.site.CellSize)
	x, y := f.site.Centre(at)
	f.robots[name] = &robot{drive.New(config), body.New(body.ConfigFor(config), plane.Pose{X: x, Y: y}, uint64(len(f.robots)))}
}

// SwitchOff makes a robot fall silent.
func (f *Fleet) SwitchOff(name string) {
	f.Lock()
	defer f.Unlock()
	delete(f.robots, name)
}

func (f *Fleet) tick() {
	f.Lock()
	defer f.Unlock()
	f.now += step
	for name, r := range f.robots {
		pose := r.base.Measure()
		f.Service.Observe(f.now, name, pose, f.now)
		r.base.Command(r.follower.Step(pose, step))
		r.base.Step(step)
	}
	for _, plan := range f.Service.Tick(f.now).Plans {
		if r := f.robots[plan.Robot]; r != nil {
			r.follower.SetPlan(plan)
		}
	}
}

// Await waits until a snapshot meets a condition.
func (f *Fleet) Await(t testing.TB, what string, met func(*service.Snapshot) bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !met(f.Service.Snapshot()); time.Sleep(10 * time.Millisecond) {
		if s := f.Service.Snapshot(); time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s\nrobots: %+v\nopen: %+v\nended: %+v\nalerts: %+v", what, s.Robots, s.Open, s.Ended, s.Alerts)
		}
	}
}

// AwaitTask waits until a task is in a state, and returns its status.
func (f *Fleet) AwaitTask(t testing.TB, id string, state model.TaskState) (found model.TaskStatus) {
	t.Helper()
	f.Await(t, fmt.Sprintf("task %q to be %v", id, state), func(s *service.Snapshot) bool {
		for _, list := range [][]model.TaskStatus{s.Open, s.Ended} {
			for _, found = range list {
				if found.Task.ID == id {
					return found.State == state
				}
			}
		}
		return false
	})
	return found
}
