package service

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// corridor has one robot at its left end, and stations at (2, 0) and (9, 0).
func corridor() *planning.Site {
	return &planning.Site{
		Grid: testkit.Must(planning.NewGrid(10, 2)), CellSize: 1,
		Robots: []planning.Robot{{Name: "r"}}, Parking: []planning.Parking{{}, {At: planning.Point{X: 5}}},
		Stations: []planning.Station{{Name: "in", At: planning.Point{X: 2}}, {Name: "out", At: planning.Point{X: 9}}},
	}
}

func order(id any) model.Task {
	return model.Task{ID: fmt.Sprint(id), Pickup: "in", Delivery: "out"}
}

// rig is a Service with a robot that hops to its next released waypoint at each step.
type rig struct {
	*Service
	now  time.Duration
	pose model.Pose
}

func start(t testing.TB, options Options) *rig {
	r := &rig{Service: testkit.Must(Open(corridor(), model.Defaults(), options)), pose: model.Pose{X: 0.5, Y: 0.5}}
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func (r *rig) restart(t testing.TB) {
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	r.Service = testkit.Must(Open(corridor(), model.Defaults(), r.options))
}

func (r *rig) step() Output {
	r.now += time.Second
	if plan, _ := r.Plan("r"); plan.Released > 1 {
		r.pose = plan.Waypoints[1].Pose
	}
	r.Observe(r.now, "r", r.pose, r.now)
	return r.Tick(r.now)
}

func (r *rig) ask(req request.Request) (reply request.Reply) {
	r.Do(r.now, req, func(got request.Reply) { reply = got })
	r.step()
	return reply
}

func (r *rig) runUntil(t *testing.T, id string, state model.TaskState) {
	t.Helper()
	for range 100 {
		if r.ask(request.Lookup(id)).Status.State == state {
			return
		}
	}
	t.Fatalf("task %s never became %v: %+v", id, state, r.Alerts())
}

func code(reply request.Reply) model.Code {
	if reply.Refusal == nil {
		return ""
	}
	return reply.Refusal.Code
}

func journalled(t testing.TB) Options { return Options{Journal: filepath.Join(t.TempDir(), "journal")} }

func TestABurstIsStoredInOneWriteBeforeAnyAnswer(t *testing.T) {
	r, answers := start(t, journalled(t)), 0
	for i := range 1000 {
		r.Do(0, request.Submit(order(i)), func(reply request.Reply) {
			if _, stored, _ := r.journal.Task(reply.Status.Task.ID); stored && reply.Refusal == nil && !reply.Repeat {
				answers++
			}
		})
	}
	if r.Tick(0); answers != 1000 || r.ticks.Stores != 1 {
		t.Errorf("%d tasks were stored when answered, in %d writes", answers, r.ticks.Stores)
	}
}

func TestSubmitIsAnsweredInTheOutputAndNeverGoesBack(t *testing.T) {
	r := start(t, Options{})
	r.step()
	for _, task := range []model.Task{order("a"), order("a"), {ID: "b", Pickup: "nowhere"}} {
		r.Submit(r.now, task)
	}
	var got []string
	for _, status := range r.step().Tasks {
		got = append(got, status.Task.ID+" "+status.State.String())
	}
	if want := []string{"a waiting", "a assigned", "a assigned", "b refused"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARestartCarriesOnAndTellsWhatItMayNotHaveTold(t *testing.T) {
	r := start(t, journalled(t))
	r.ask(request.Submit(order("a")))
	r.runUntil(t, "a", model.Carrying)
	r.ask(request.SetClosed([]planning.Point{{X: 0, Y: 1}}, true))
	r.Do(r.now, request.AddRobot("new", planning.Point{X: 1, Y: 1}), nil)
	if out := r.step(); !slices.Equal(out.Added, []string{"new"}) {
		t.Errorf("added %q", out.Added)
	}
	r.restart(t)
	if len(r.Floor().Closed) != 1 || len(r.Robots()) != 2 || !r.Robots()[0].Loaded {
		t.Errorf("after a restart: %+v, %+v", r.Floor(), r.Robots())
	}
	r.runUntil(t, "a", model.Done)
	r.restart(t)
	if tasks := r.step().Tasks; len(tasks) != 1 || tasks[0].State != model.Done {
		t.Errorf("the first tick told %+v", tasks)
	}
}

func TestARobotThatComesBackGetsNewerPlansThoughTheClockWasSetBack(t *testing.T) {
	options := journalled(t)
	options.Epoch = 5000
	r := start(t, options)
	r.step()
	r.Do(r.now, request.RemoveRobot("r"), nil)
	last := r.step().Plans[0]
	r.options.Epoch = 1
	r.restart(t)
	r.ask(request.AddRobot("r", planning.Point{}))
	if plan, ok := r.Plan("r"); !ok || plan.Version <= last.Version || plan.Waypoints[0].Index <= 5000 {
		t.Errorf("%+v follows %+v", plan, last)
	}
}

func TestLongEndedTasksAreAnsweredFromTheJournal(t *testing.T) {
	r := start(t, journalled(t))
	r.ask(request.Submit(order("old")))
	r.runUntil(t, "old", model.Done)
	for i := range recentTasks + 1 {
		r.Submit(r.now, order(i))
		r.Do(r.now, request.Cancel(fmt.Sprint(i)), nil)
	}
	r.step()
	r.restart(t)
	if _, known := r.core.Task("old"); known {
		t.Fatal("the coordinator itself still knows the task")
	}
	for _, c := range []struct {
		request request.Request
		state   model.TaskState
		code    model.Code
	}{
		{request.Submit(order("old")), model.Done, ""},
		{request.Submit(model.Task{ID: "old", Pickup: "2, 0", Delivery: "9,0"}), model.Done, ""},
		{request.Submit(model.Task{ID: "old", Pickup: "out", Delivery: "in"}), model.Refused, model.CodeIDInUse},
		{request.Lookup("old"), model.Done, ""},
		{request.Cancel("old"), model.Done, model.CodeTooLate},
		{request.Cancel("0"), model.Cancelled, ""},
		{request.Confirm("old", model.Deliver, true, ""), model.Done, ""},
		{request.Confirm("old", model.Deliver, false, ""), model.Done, model.CodeTooLate},
		{request.Lookup("never"), 0, model.CodeUnknownTask},
	} {
		if reply := r.ask(c.request); reply.Status.State != c.state || code(reply) != c.code {
			t.Errorf("%v: %v, %q", c.request, reply.Status.State, code(reply))
		}
	}
	if open := r.Tasks(); len(open) > 0 {
		t.Errorf("opened again: %+v", open)
	}
}

func TestABadSettingLeavesNoJournal(t *testing.T) {
	options := journalled(t)
	_, err := Open(corridor(), model.Settings{}, options)
	if _, missing := os.Stat(options.Journal); err == nil || missing == nil {
		t.Errorf("Open said %v, and Stat %v", err, missing)
	}
}

func TestAnOpenTaskWhoseStationIsGoneIsNamed(t *testing.T) {
	r := start(t, journalled(t))
	r.ask(request.Submit(order("a")))
	_ = r.Close()
	site := corridor()
	site.Stations[0].Name = "renamed"
	if _, err := Open(site, model.Defaults(), r.options); err == nil || !strings.Contains(err.Error(), `"a"`) {
		t.Errorf("got %v", err)
	}
	r.restart(t) // the refusal has let go of the journal, and left the task in it
	r.runUntil(t, "a", model.Done)
}

// The test runs itself as a coordinator that prints each acknowledged id, and kills it while it writes.
func TestNoAcknowledgedTaskIsLostToSIGKILL(t *testing.T) {
	const variable = "TOKENFLEET_TEST_JOURNAL"
	if path := os.Getenv(variable); path != "" {
		r := start(t, Options{Journal: path, Record: path + ".rec"})
		for i := range 100_000 {
			fmt.Println(r.ask(request.Submit(order(fmt.Sprint(os.Getpid(), "-", i)))).Status.Task.ID)
		}
		return
	}
	options := journalled(t)
	var acknowledged []string
	for round := range 12 {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"="+options.Journal)
		lines := bufio.NewScanner(testkit.Must(child.StdoutPipe()))
		if err := child.Start(); err != nil {
			t.Fatal(err)
		}
		for n := 0; lines.Scan(); n++ {
			if acknowledged = append(acknowledged, lines.Text()); n == round {
				time.AfterFunc(time.Duration(round)*170*time.Microsecond, func() { _ = child.Process.Kill() })
			}
		}
		_ = child.Wait() // it was killed
	}
	r := start(t, options)
	for _, id := range acknowledged {
		if _, known := r.core.Task(id); !known {
			t.Fatalf("%q was acknowledged, and is lost", id)
		}
	}
	if len(acknowledged) < 78 {
		t.Errorf("only %d tasks were acknowledged", len(acknowledged))
	}
}

func TestRemoteCallsFromManyGoroutines(t *testing.T) {
	woken, options := make(chan struct{}, 1), journalled(t)
	options.Wake = func() {
		select {
		case woken <- struct{}{}:
		default:
		}
	}
	r := start(t, options)
	var callers sync.WaitGroup
	for i := range 40 {
		callers.Go(func() {
			replies, err := r.Remote().DoAll(t.Context(), []request.Request{request.Submit(order(i)), request.Submit(order(i))})
			shown := slices.ContainsFunc(r.Remote().Snapshot().Open, func(s model.TaskStatus) bool { return s.Task == order(i) })
			if err != nil || replies[0].Repeat || !replies[1].Repeat || !shown {
				t.Errorf("task %d: %+v, %v; in the snapshot: %t", i, replies, err, shown)
			}
		})
	}
	go func() { callers.Wait(); close(woken) }()
	for range woken {
		r.Tick(0)
	}
}

func TestRemoteNeverBlocksForEver(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	queued := make(chan struct{})
	r := start(t, Options{Wake: func() { queued <- struct{}{} }})
	errs := make(chan error)
	for i := range remoteQueue {
		go func() {
			_, err := r.Remote().Do([]context.Context{ctx, t.Context()}[i%2], request.Lookup("a"))
			errs <- err
		}()
		<-queued
	}
	if _, err := r.Remote().Do(ctx, request.Lookup("a")); !errors.Is(err, ErrBusy) {
		t.Errorf("with a full queue: %v", err)
	}
	for _, end := range []struct {
		do   func()
		want error
	}{{cancel, context.Canceled}, {func() { _ = r.Close() }, ErrClosed}} {
		end.do()
		for range remoteQueue / 2 {
			if err := <-errs; !errors.Is(err, end.want) {
				t.Fatalf("got %v, want %v", err, end.want)
			}
		}
	}
}
