package soak

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/store/journal"
	"github.com/tokenfleet/tokenfleet/model"
)

// Fault names something that goes wrong, or that an operator does, in a shift.
type Fault string

// An injector starts a fault, or returns false if this is no occasion for it. It calls
// over, once, when the fault has ended and whatever an operator must do about it is done.
type injector func(w *world, over func()) bool

var injectors = []struct {
	fault  Fault
	inject injector
}{
	{"kill", (*world).kill},
	{"full disk", (*world).fillDisk},
	{"damaged journal", (*world).damageJournal},
	{"torn header", (*world).tearHeader},
	{"second coordinator", (*world).startSecond},
	{"repeated task", (*world).repeatTask},
	{"impossible task", (*world).sendImpossible},
	{"cancel", (*world).cancel},
	{"silence", onRobot((*robot).fallSilent)},
	{"uplink lost", onRobot((*robot).loseUplink)},
	{"downlink lost", onRobot((*robot).loseDownlink)},
	{"queued odometry", onRobot((*robot).queueOdometry)},
	{"late odometry", onRobot((*robot).arriveLate)},
	{"breakdown", onRobot((*robot).breakDown)},
	{"removal", onRobot((*robot).remove)},
	{"addition", (*world).addRobot},
	{"push", onRobot((*robot).push)},
	{"push towards another", onRobot((*robot).pushTowardsAnother)},
	{"missed withdrawal", onRobot((*robot).missWithdrawal)},
	{"driven by hand", onRobot((*robot).driveByHand)},
	{"relocalisation", onRobot((*robot).relocalise)},
	{"false pose", onRobot((*robot).misjudge)},
	{"pose ahead", onRobot((*robot).leapAhead)},
	{"frozen position", onRobot((*robot).freeze)},
	{"jumping pose", onRobot((*robot).wander)},
	{"lost localisation", onRobot((*robot).loseLocalisation)},
	{"robot clock jump", onRobot((*robot).jumpClock)},
	{"reboot", onRobot((*robot).reboot)},
	{"odometry reset", onRobot((*robot).restartLocaliser)},
	{"bad link", (*world).spoilLink},
	{"partition", (*world).partition},
	{"time pause", (*world).pauseTime},
	{"time jump", (*world).jumpTime},
	{"two clocks", (*world).doubleClock},
	{"closed aisle", (*world).closeAisle},
	{"lasting closure", (*world).closeForGood},
	{"unattended station", (*world).leaveStation},
	{"backlog", (*world).flood},
	{"deleted from the site", onRobot((*robot).deleteFromSite)},
	{"start edited", (*world).listNewRobot},
	{"failed loading", (*world).botchLoading},
	{"pause", (*world).pause},
}

// Faults returns every kind of fault.
func Faults() []Fault {
	faults := make([]Fault, len(injectors))
	for i, each := range injectors {
		faults[i] = each.fault
	}
	return faults
}

// schedule injects a fault at a random time, or at the first occasion after it.
func (w *world) schedule(fault Fault) {
	for _, each := range injectors {
		if each.fault != fault {
			continue
		}
		w.unfinished++
		over := func() {
			w.unfinished--
			w.checker.excuse()
		}
		w.after(w.dice.seconds(0, w.Length.Seconds()), func() {
			w.until(time.Second, func() bool {
				switch {
				case w.now > w.Length+10*time.Second:
					over()
				case each.inject(w, over):
					w.result.Injected[fault]++
				default:
					return false
				}
				return true
			})
		})
		return
	}
	w.fail(ErrCrash, "there is no fault called %q", fault)
}

func (w *world) kill(over func()) bool { return w.killAnd(func() {}, over, 10) }

// killAnd kills the coordinator in this step, does something while it is down, and starts it again within so many seconds.
func (w *world) killAnd(meanwhile, over func(), within float64) bool {
	if w.host.service == nil || w.host.dying != lives {
		return false
	}
	w.host.dying = pick(w.dice, beforeStore, whileTelling)
	w.after(w.dice.seconds(0, pick(w.dice, 1, within)), func() {
		meanwhile()
		w.story.say("the coordinator starts")
		w.host.start()
		over()
	})
	return true
}

func (w *world) fillDisk(over func()) bool {
	if w.host.free != roomyDisk {
		return false
	}
	w.host.free = pick[int64](w.dice, 0, 0, journal.Reserve/2)
	w.host.filled = w.now
	w.story.say("the disk has %d bytes free", w.host.free)
	w.after(w.dice.seconds(1, 15), func() {
		w.story.say("the disk has room")
		w.host.free, w.host.emptied = roomyDisk, w.now
		over()
	})
	return true
}

// damageJournal offers a starting coordinator a spoilt journal, and then puts the sound one back.
func (w *world) damageJournal(over func()) bool {
	return w.killAnd(func() {
		path := w.host.journalPath()
		sound, err := os.ReadFile(path)
		spoilt := bytes.ReplaceAll(sound, []byte("cells of"), []byte("cells 0f"))
		if w.dice.chance(0.5) {
			spoilt = sound[:min(len(sound), 1+w.dice.IntN(12_000))]
		}
		err = errors.Join(err, os.WriteFile(path, spoilt, 0o644))
		w.mustNotStart(journal.ErrDamaged)
		after, readErr := os.ReadFile(path)
		if err := errors.Join(err, readErr, os.WriteFile(path, sound, 0o644)); err != nil {
			w.fail(ErrCrash, "%v", err)
		}
		if !bytes.Equal(after, spoilt) {
			w.fail(ErrRule, "a damaged journal was written to")
		}
	}, over, 10)
}

// tearHeader has the power fail during a write, of which nobody has been told, so that one of the journal's headers is lost.
func (w *world) tearHeader(over func()) bool {
	return w.host.free == roomyDisk && w.killAnd(func() {
		if slices.ContainsFunc(w.robots, func(r *robot) bool { return r.lie != nil }) {
			return // only true poses can tell how much of the lost release was driven
		}
		w.tornUntil = w.now + time.Minute
		const pageSize = 4096
		path := w.host.journalPath()
		j, err := journal.Open(path, w.host.site, journal.Options{SimulatedDisk: func() int64 { return roomyDisk }})
		if err == nil {
			err = errors.Join(j.Store(model.Output{}), j.Close())
		}
		file, openErr := os.OpenFile(path, os.O_WRONLY, 0)
		_, writeErr := file.WriteAt(make([]byte, pageSize), pick[int64](w.dice, 0, pageSize))
		if err := errors.Join(err, openErr, writeErr, file.Close()); err != nil {
			w.fail(ErrCrash, "%v", err)
		}
		w.story.say("a header of the journal is torn")
	}, over, 10)
}

func (w *world) startSecond(over func()) bool {
	if w.host.service == nil {
		return false
	}
	w.mustNotStart(journal.ErrLocked)
	over()
	return true
}

func (w *world) mustNotStart(want error) {
	service, err := service.Open(w.host.site, w.Settings, w.host.options())
	if err == nil {
		_ = service.Close() // the shift has failed already
	}
	w.story.say("a coordinator does not start: the journal is %v", want)
	if !errors.Is(err, want) {
		w.fail(ErrRule, "a coordinator whose journal is %v said: %v", want, err)
	}
}

// acknowledged picks a task that the warehouse system knows to be accepted, and an open one if it soon finds one.
func (w *world) acknowledged() (task model.Task, found bool) {
	for range min(len(w.warehouse.sent), 4) {
		if t := pick(w.dice, w.warehouse.sent...); w.warehouse.heard[t.ID] {
			if task, found = t, true; !w.checker.tasks[t.ID].status.State.Ended() {
				break
			}
		}
	}
	return task, found
}

func (w *world) repeatTask(over func()) bool {
	task, ok := w.acknowledged()
	if ok {
		w.host.submit(task)
		other := task
		other.Priority++
		w.mustRefuse(other, model.CodeIDInUse, over)
	}
	return ok
}

func (w *world) sendImpossible(over func()) bool {
	task := model.Task{ID: "impossible", Pickup: w.Site.Stations[0].Name, Delivery: pick(w.dice, "nowhere", "-1,0")}
	code, from, to := model.CodeUnknownStation, w.Site.Stations[0], pick(w.fleetDice, w.Site.Stations...)
	if lanegraph.LevelOf(from.At) != lanegraph.LevelOf(to.At) {
		code, task.Delivery = model.CodeUnreachable, to.Name
	}
	w.mustRefuse(task, code, over)
	return true
}

func (w *world) mustRefuse(task model.Task, code model.Code, over func()) {
	w.host.ask(request.Submit(task), func(reply request.Reply) {
		if s := reply.Status; s.State != model.Refused || s.Code != code || s.Reason == "" {
			w.fail(ErrTask, "%+v should be refused as %s, and got %+v", task, code, s)
		}
		over()
	})
}

func (w *world) cancel(over func()) bool {
	task, ok := w.acknowledged()
	if ok {
		ask := request.Cancel(task.ID)
		if w.checker.tasks[task.ID].status.Robot != "" && w.operator.dice.chance(0.25) {
			ask = request.Unload(task.ID)
		}
		w.host.ask(ask, func(request.Reply) { over() })
	}
	return ok
}

func (w *world) spoilLink(over func()) bool {
	l := &w.link
	l.bad++
	l.loss, l.repeats, l.latency = pick(w.dice, 0, 0.2, 0.6), pick(w.dice, 0, 0.3), w.dice.seconds(0, pick(w.dice, 0.3, 2))
	w.story.say("the link loses %.0f%%, repeats %.0f%% and delays by up to %.1f s", 100*l.loss, 100*l.repeats, l.latency.Seconds())
	w.after(w.dice.seconds(5, 30), func() {
		w.story.say("a bad spell of the link ends")
		l.bad--
		over()
	})
	return true
}

func (w *world) partition(over func()) bool {
	length := w.dice.seconds(1, pick(w.dice, 8, 30.0))
	w.story.say("the link is down for %.1f s", length.Seconds())
	w.link.partitionUntil = max(w.link.partitionUntil, w.now+length)
	w.after(length, over)
	return true
}

// pauseTime stops the whole world but the coordinator's loop, as pausing a simulator does. That must alarm nobody.
func (w *world) pauseTime(over func()) bool {
	if !w.host.listening() {
		return false
	}
	w.story.say("simulated time pauses")
	w.checker.checkFloor() // these ticks come before this instant's own look at the floor
	w.host.tick()
	alarms := func() (n int) {
		for _, a := range w.host.service.Alerts() {
			if a.Code == model.CodeSilent || a.Code == model.CodeStuck {
				n++
			}
		}
		return n
	}
	before, delays := alarms(), 0
	for range 120 { // longer than either alarm takes, had time passed
		delays += len(w.host.tick().Delays)
	}
	if delays > 0 || alarms() > before {
		w.fail(ErrRule, "%d delays and %d alarms were raised while time stood still", delays, alarms()-before)
	}
	over()
	return true
}

func (w *world) jumpTime(over func()) bool {
	if w.host.rival > step { // two clocks that jump together look like one that leaps forwards, which shortens a dwell
		return false
	}
	jump := pick(w.dice, -w.host.clock(), -min(w.host.clock(), w.dice.seconds(0.2, 20)), time.Hour)
	w.story.say("the coordinator's clock jumps by %.1f s", jump.Seconds())
	w.host.offset, w.host.unsteady = w.host.offset+jump, w.now
	over()
	return true
}

// doubleClock has a second source of time, a little behind the first, take turns with it.
func (w *world) doubleClock(over func()) bool {
	if w.host.rival > 0 {
		return false
	}
	w.host.rival = pick(w.dice, 20*time.Millisecond, 70*time.Millisecond, 3*time.Second)
	w.story.say("a second clock is %v behind", w.host.rival)
	w.after(w.dice.seconds(5, 30), func() {
		w.host.rival = 0
		over()
	})
	return true
}

func (w *world) closeAisle(over func()) bool {
	cells := w.floor.aisle()
	if len(cells) > 0 {
		w.askAndUndo(request.SetClosed(cells, true), request.SetClosed(cells, false), over)
	}
	return len(cells) > 0
}

func (w *world) pause(over func()) bool {
	name := ""
	if len(w.robots) > 0 && w.dice.chance(0.6) {
		name = pick(w.dice, w.robots...).name
	}
	w.askAndUndo(request.SetPaused(name, true), request.SetPaused(name, false), over)
	return true
}

func (w *world) askAndUndo(do, undo request.Request, over func()) {
	w.host.ask(do, func(request.Reply) {
		w.after(w.dice.seconds(1, 25), func() { w.host.ask(undo, func(request.Reply) { over() }) })
	})
}

// botchLoading fails the next pickup or delivery that needs confirming, if one is under way.
func (w *world) botchLoading(over func()) bool {
	if w.warehouse.botch != nil || w.warehouse.waiting == 0 {
		return false
	}
	w.warehouse.botch = over
	return true
}
