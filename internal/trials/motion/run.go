// Package motion simulates a fleet whose robots accelerate, brake and turn, and measures how much work it does.
//
// The coordinator and the robots' controller are the real code, and the bases are those of the soak. Nothing goes wrong
// here: no message is lost, no robot stalls, and confirmations arrive at once. The same workload and settings always
// give the same run.
package motion

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/trials/cputime"
	"github.com/tokenfleet/tokenfleet/model"
)

// Step is the period of the robots' control, of their odometry and of the coordinator's tick.
const Step = 100 * time.Millisecond

// What ends a run early. The result is then that so far.
var (
	ErrStuck   = errors.New("the run cannot finish")
	ErrContact = errors.New("robots touched")
)

// Failed reports whether an error is a run's outcome, and not a reason why it could not be made.
func Failed(err error) bool { return errors.Is(err, ErrStuck) || errors.Is(err, ErrContact) }

// standstill is how long all robots may stay where they are with tasks open, beyond the longest dwell time.
const standstill = 5 * time.Minute

// Watcher sees the fleet after each tick, with what the tick put out. It must not change either.
type Watcher func(now time.Duration, fleet *coordinator.Coordinator, out model.Output)

// Run simulates the workload with the tasks of the settings' seed, until every one is delivered.
func Run(ctx context.Context, w *Workload, settings model.Settings, watchers ...Watcher) (Result, error) {
	fleet, err := coordinator.New(w.Site, settings, model.Memory{})
	if err != nil {
		return Result{}, err
	}
	r := &run{Workload: w, fleet: fleet, floor: newFloor(w.Site, settings), orders: w.draw(settings.Seed), open: map[string]*job{}}
	r.tally = newTally(w.Site, len(r.orders))
	for _, s := range w.Site.Stations {
		r.dwell = max(r.dwell, s.Dwell)
	}
	runtime.LockOSThread() // the clock is the thread's
	defer runtime.UnlockOSThread()
	for err == nil && r.tally.Done < r.tally.Tasks {
		if err = ctx.Err(); err != nil {
			err = fmt.Errorf("stopped at %v: %w", r.now, err)
		} else {
			err = r.step(watchers)
		}
	}
	return r.result(), err
}

type run struct {
	*Workload
	fleet  *coordinator.Coordinator
	floor  *floor
	now    time.Duration
	orders []order // yet to arrive
	open   map[string]*job
	tally  tally
	ticks  cputime.Histogram

	dwell   time.Duration // the longest
	stirred time.Duration // when a robot last reached a waypoint, or there was no work
	driven  int           // waypoints that robots have reached since the last pickup or delivery
}

// job is an order that has arrived.
type job struct {
	order
	pickedUp  bool
	confirmed model.Action
}

func (r *run) step(watchers []Watcher) error {
	r.now += Step
	for _, robot := range r.floor.robots {
		r.fleet.Observe(r.now, robot.name, robot.step(), r.now)
	}
	refused := r.submit()
	began := cputime.Thread()
	out := r.fleet.Tick(r.now)
	r.ticks.Add(cputime.Thread() - began)
	for _, plan := range out.Plans {
		if r.floor.byName[plan.Robot].receive(plan) {
			r.stirred, r.driven = r.now, r.driven+1
		}
	}
	ended := r.noteTasks(out.Tasks)
	for _, status := range r.fleet.Robots() {
		r.tally.noteRobot(r.floor.byName[status.Name], status)
		r.confirm(status)
	}
	for _, watch := range watchers {
		watch(r.now, r.fleet, out)
	}
	if a, b := r.floor.touching(); a != nil {
		at := a.body.Pose()
		return fmt.Errorf("%w: at %v, %q and %q, near (%.2f, %.2f) m", ErrContact, r.now, a.name, b.name, at.X, at.Y)
	}
	return errors.Join(refused, ended, r.checkProgress())
}

func (r *run) submit() error {
	for len(r.orders) > 0 {
		o := r.orders[0]
		if o.arrives > r.now || !r.paced() && len(r.open) >= openPerRobot*len(r.floor.robots) {
			break
		}
		o.arrives = r.now
		r.orders, r.open[o.name] = r.orders[1:], &job{order: o}
		if status := r.fleet.Submit(r.now, r.task(o)); status.State == model.Refused {
			return r.stuckf("task %q is refused: %s", o.name, status.Reason)
		}
	}
	return nil
}

func (r *run) noteTasks(changes []model.TaskStatus) error {
	for _, change := range changes {
		switch j := r.open[change.Task.ID]; {
		case change.State == model.Carrying && !j.pickedUp:
			j.pickedUp, r.driven = true, 0
			r.tally.notePickup(j.order, r.now)
		case change.State == model.Done:
			r.driven = 0
			r.tally.noteDelivery(j.order, r.now)
			delete(r.open, j.name)
		case change.State.Ended():
			return r.stuckf("task %q is %v: %s", change.Task.ID, change.State, change.Reason)
		}
	}
	return nil
}

// confirm does what the worker does at a station that asks for confirmation.
func (r *run) confirm(robot model.RobotStatus) {
	if robot.State != model.Handling {
		return
	}
	j := r.open[robot.Task]
	action, station := model.Pickup, j.pickup
	if robot.Loaded {
		action, station = model.Deliver, j.delivery
	}
	if r.Site.Stations[station].Confirm && j.confirmed != action && r.fleet.Confirm(r.now, j.name, action, true, "") == nil {
		j.confirmed = action
	}
}

// checkProgress ends a run in which the robots stand still, or drive on and on without doing a task.
func (r *run) checkProgress() error {
	switch {
	case len(r.open) == 0:
		r.stirred, r.driven = r.now, 0
	case r.now-r.stirred > standstill+2*r.dwell:
		return r.stuckf("no robot has moved for %v%s", r.now-r.stirred, r.cause())
	case r.driven > (1000+10*r.places)*len(r.floor.robots):
		return r.stuckf("robots keep driving, and none reaches its station%s", r.cause())
	}
	return nil
}

// cause names the oldest open task, and the first few alerts.
func (r *run) cause() string {
	oldest := r.fleet.Tasks()[0]
	text := fmt.Sprintf("; task %q, from %q to %q, is %v", oldest.Task.ID, oldest.Task.Pickup, oldest.Task.Delivery, oldest.State)
	if oldest.Robot != "" {
		text += fmt.Sprintf(" with robot %q", oldest.Robot)
	}
	alerts, causes := r.fleet.Alerts(), []string{text}
	for _, a := range alerts[:min(3, len(alerts))] {
		causes = append(causes, a.Message)
	}
	return strings.Join(slices.Compact(causes), "; ")
}

func (r *run) stuckf(format string, args ...any) error {
	return fmt.Errorf("%w: at %v, with %d of %d tasks delivered, %s", ErrStuck, r.now, r.tally.Done, r.tally.Tasks, fmt.Sprintf(format, args...))
}

func (r *run) result() Result {
	result := r.tally.result(r.now)
	result.Counts, result.Clearance = r.fleet.Counts(), r.floor.clearance
	result.Planning, result.TickP99, result.TickMax = r.ticks.Sum, r.ticks.Quantile(0.99), r.ticks.Max
	return result
}
