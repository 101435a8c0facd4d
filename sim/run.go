// Package sim runs scenarios in the lockstep model of Lodigiani's thesis. In each step, every robot moves one cell
// or waits, and a delayed robot stays where it is.
//
// The package drives the same coordinator as the ROS node. The same scenario and settings always give the same run.
// It refuses a site with lanes or kinds of robot, which has no such steps.
package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/trials/cputime"
	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// MaxStep is the latest step at which a task may arrive. Every step up to it is simulated.
const MaxStep = 10_000_000

// ErrStuck marks the error of a run that cannot finish.
var ErrStuck = errors.New("the run cannot finish")

// Result is what a run measured. Times are in steps, except for the planning times.
type Result struct {
	Done        int     // tasks delivered
	Makespan    int     // the step of the last delivery
	ServiceTime float64 // from a task's arrival to its delivery, as a mean over those delivered
	Cost        int     // the length of all schedules, idle steps included: robots x (Makespan + 1) if the run finished
	Replans     int     // paths replaced because of a delay
	Replaced    int     // all paths replaced on the way to the same goals: replans, and improvements in fleet mode
	Blocked     int     // times that a robot stood for another's sake, beyond any wait in its plan
	// Planning is the processor time spent in the coordinator, setting up included. It
	// and the figures for single steps are all that differs when a run is repeated.
	Planning         time.Duration
	StepP99, StepMax time.Duration
}

// Watcher sees the fleet at each step from 0, with the changes to tasks since
// the step before. It must not change the fleet or keep the slice. Its error ends the run.
type Watcher func(step int, fleet *coordinator.Lockstep, changes []model.TaskStatus) error

// Run simulates the scenario's fixed tasks and delays until every task is delivered; a Workload draws
// them. If that cannot happen, the error is an ErrStuck that says why, and the result is that so far.
func Run(ctx context.Context, scenario *maps.Scenario, settings model.Settings, watchers ...Watcher) (Result, error) {
	r, err := newRun(scenario)
	if err != nil {
		return Result{}, err
	}
	runtime.LockOSThread() // the clock is the thread's
	defer runtime.UnlockOSThread()
	r.lap()
	if r.fleet, err = coordinator.NewLockstep(scenario.Site, settings); err != nil {
		return Result{}, err
	}
	r.setUp = r.lap()
	err = r.loop(ctx, watchers)
	return r.result(), err
}

type run struct {
	fleet   *coordinator.Lockstep
	tasks   []maps.Task // yet to arrive, in order
	total   int
	delays  [][]int // for each robot, the steps yet to come, in order
	step    int
	changes []model.TaskStatus

	done, service, makespan int
	clock, setUp            time.Duration
	stepTimes               cputime.Histogram
}

func newRun(scenario *maps.Scenario) (*run, error) {
	if motion.Needed(scenario.Site) {
		return nil, motion.ErrNeeded
	}
	r := &run{tasks: scenario.Tasks, total: len(scenario.Tasks)}
	if r.total == 0 {
		return nil, errors.New("there are no tasks to run")
	}
	byStep := func(a, b maps.Task) int { return cmp.Compare(a.Step, b.Step) }
	if !slices.IsSortedFunc(r.tasks, byStep) {
		r.tasks = slices.SortedStableFunc(slices.Values(r.tasks), byStep)
	}
	if last := r.tasks[r.total-1]; last.Step > MaxStep {
		return nil, fmt.Errorf("task %q arrives at step %d, after the limit of %d", last.Name, last.Step, MaxStep)
	}
	for _, robot := range scenario.Site.Robots {
		r.delays = append(r.delays, slices.Sorted(slices.Values(scenario.Delays[robot.Name])))
	}
	return r, nil
}

func (r *run) loop(ctx context.Context, watchers []Watcher) error {
	for {
		err := r.submit()
		var spent time.Duration
		if len(watchers) > 0 { // reading the clock is a system call, so it is read once a step if that will do
			spent = r.lap()
			for _, watch := range watchers {
				err = errors.Join(err, watch(r.step, r.fleet, r.changes))
			}
			r.lap()
		}
		if err != nil || r.done == r.total {
			return err
		}
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("stopped at step %d: %w", r.step, err)
		}
		if err := r.fleet.Stuck(); err != nil {
			return r.stuckf("%v", err)
		}
		changes := r.fleet.Step(r.delayed)
		r.stepTimes.Add(spent + r.lap())
		r.step++
		r.changes = append(r.changes[:0], changes...)
	}
}

// lap returns the processor time used since the last call.
func (r *run) lap() time.Duration {
	before := r.clock
	r.clock = cputime.Thread()
	return r.clock - before
}

// submit hands over the tasks whose time has come, and takes note of every change since the last step.
func (r *run) submit() error {
	for len(r.tasks) > 0 && r.tasks[0].Step <= r.step {
		task := r.tasks[0]
		r.tasks = r.tasks[1:]
		r.changes = append(r.changes, r.fleet.Submit(model.Task{
			ID: task.Name, Pickup: maps.CellName(task.Pickup), Delivery: maps.CellName(task.Delivery),
		}))
	}
	for _, change := range r.changes {
		switch {
		case change.State == model.Done:
			r.done++
			r.service += steps(change.Finished - change.Submitted)
			r.makespan = steps(change.Finished)
		case change.State.Ended():
			return r.stuckf("task %q is %s: %s", change.Task.ID, change.State, change.Reason)
		}
	}
	return nil
}

// delayed reports whether a robot stays where it is in the move to the next step.
func (r *run) delayed(robot int) bool {
	ahead := r.delays[robot]
	for len(ahead) > 0 && ahead[0] <= r.step {
		ahead = ahead[1:]
	}
	r.delays[robot] = ahead
	return len(ahead) > 0 && ahead[0] == r.step+1
}

func (r *run) stuckf(format string, args ...any) error {
	return fmt.Errorf("%w: at step %d, with %d of %d tasks delivered, %s",
		ErrStuck, r.step, r.done, r.total, fmt.Sprintf(format, args...))
}

func (r *run) result() Result {
	counts := r.fleet.Counts()
	return Result{
		Done: r.done, Makespan: r.makespan, ServiceTime: float64(r.service) / float64(max(r.done, 1)),
		Cost: len(r.delays) * (r.step + 1), Replans: counts.Replans, Replaced: counts.Replaced, Blocked: counts.Blocked,
		Planning: r.setUp + r.stepTimes.Sum, StepP99: r.stepTimes.Quantile(0.99), StepMax: r.stepTimes.Max,
	}
}

// steps converts a time on the lockstep model's clock.
func steps(t time.Duration) int { return int(t / time.Second) }
