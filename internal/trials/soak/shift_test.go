package soak

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/model"
)

func soak(t *testing.T, first, seeds uint64, adjust func(*Config), report func(Config, Result)) {
	t.Helper()
	if err := Soak(t.Context(), Draw, first, seeds, adjust, report); err != nil {
		t.Fatal(err)
	}
}

func TestShiftsThatHoldRareSituations(t *testing.T) {
	for seed, situation := range map[uint64]string{
		4156:    "a pushed robot is blocked beside a shelf",
		13814:   "a position seems to move in the middle of a probe's swing",
		34335:   "a stall ends in the middle of a swing that does not show",
		8376:    "tasks that begin and end at one station keep a robot there",
		1001569: "a plan from before a jump arrives after it",
		1014691: "strokes lead outwards from a pose beside its line",
		18585:   "a pose freezes some time after it has jumped and come back",
		23067:   "a robot that is far beside its line probes",
		33298:   "a task whose turn at a station has come is offered to other robots",
		26265:   "the oldest task in a queue changes robots",
		37890:   "robots queue for a station with tasks of one age",
		39051:   "an aisle is reopened under a robot that is leaving a closed area",
		2018663: "a position freezes while the robot rolls to a halt",
		2006961: "a robot is shut in with a task that another could do",
		2041445: "a robot on a pickup has a load for an unattended station",
		3001243: "a withdrawn plan leads to a later part of the new one",
		3039120: "a robot that gets no plans is driven back along its old one",
		3064024: "a newer plan turns a robot back at speed",
		3088467: "a loaded robot is sent on long detours for others",
		3109307: "a robot is shut in by another that has no other parking",
		4023882: "a robot that was pushed at speed probes beside a wall",
		4034157: "the pose of a robot that was driven away jumps back onto its line",
		4061661: "a robot loads unseen, and is then removed",
		4066930: "a frozen robot probes on its way to rejoin",
		4102008: "a robot that may have loaded is tied to an unattended station",
		4016101: "a robot is removed after a restart, on a plan that only passed through its pickup",
		5046840: "a pose freezes while a probe turns aside",
		46222:   "a loaded robot is asked to give way again and again",
	} {
		soak(t, seed, 1, func(*Config) {}, func(_ Config, r Result) {
			if r.Err != nil {
				t.Errorf("seed %d, where %s: %v", seed, situation, r.Err)
			}
		})
	}
}

func TestShiftsWithEveryFault(t *testing.T) {
	injected, rules, done, large := map[Fault]int{}, map[string]bool{}, 0, 0
	soak(t, 1, 300, func(*Config) {}, func(c Config, r Result) {
		if r.Err != nil {
			t.Errorf("tokenfleet soak --seed %d (%v): %v", c.Seed, c, r.Err)
		} else if r.Acknowledged < c.Tasks || r.Done+r.Cancelled+r.Failed != r.Acknowledged {
			t.Errorf("seed %d: %d tasks came to %+v", c.Seed, c.Tasks, r)
		}
		for fault, n := range r.Injected {
			injected[fault] += n
		}
		if len(c.Site.Robots) >= 20 {
			large++
		}
		rules[string(c.Settings.Mode)+string(c.Settings.Algorithm)], done = true, done+r.Done
	})
	for _, fault := range Faults() {
		if injected[fault] < 20 {
			t.Errorf("%q took place only %d times", fault, injected[fault])
		}
	}
	if len(rules) != 6 || done < 2000 || large < 20 {
		t.Errorf("%d tasks were done, under %v, with %d large fleets", done, rules, large)
	}
}

// The checker holds each alert to having a message and a remedy.
func TestEachFaultIsDiagnosed(t *testing.T) {
	for fault, codes := range map[Fault][]model.Code{
		"full disk":          {service.CodeDiskFull},
		"repeated task":      {model.CodeIDInUse},
		"impossible task":    {model.CodeUnknownStation},
		"cancel":             {model.CodeCancelled, model.CodeReturned, model.CodeUnloaded, model.CodeTooLate},
		"silence":            {model.CodeSilent},
		"breakdown":          {model.CodeSilent, model.CodeStuck},
		"removal":            {model.CodeRobotRemoved},
		"addition":           {model.CodeNeverHeard},
		"push":               {model.CodeOffPath},
		"driven by hand":     {model.CodeOffPath},
		"relocalisation":     {model.CodeDoubtedPose},
		"false pose":         {model.CodeBadOdometry, model.CodeDoubtedPose},
		"pose ahead":         {model.CodeDoubtedPose},
		"jumping pose":       {model.CodeDoubtedPose},
		"frozen position":    {model.CodeStuck},
		"missed withdrawal":  {model.CodeOldPlan},
		"uplink lost":        {model.CodeSilent},
		"downlink lost":      {model.CodeStuck},
		"unattended station": {model.CodeUnconfirmed},
		"start edited":       {model.CodeNeverHeard},
		"torn header":        {service.CodeJournalBehind},
		"odometry reset":     {model.CodeAtOrigin},
		"partition":          {model.CodeSilent},
		"closed aisle":       {model.CodeClosed, model.CodeCutOff},
		"failed loading":     {model.CodePickupFailed, model.CodeDeliveryFailed},
		"pause":              {model.CodePaused},
	} {
		t.Run(string(fault), func(t *testing.T) {
			seen := alone(t, fault)
			for _, code := range codes {
				if seen[code] == 0 {
					t.Errorf("there was no %s among %v", code, seen)
				}
			}
		})
	}
}

func TestClocksRaiseNoFalseAlarm(t *testing.T) {
	for _, fault := range []Fault{"robot clock jump", "time pause", "time jump", "two clocks"} {
		seen := alone(t, fault)
		for _, code := range []model.Code{model.CodeSilent, model.CodeStuck, model.CodeOffPath, model.CodeDoubtedPose} {
			if seen[code] > 0 {
				t.Errorf("%s: %d alerts of %s", fault, seen[code], code)
			}
		}
	}
}

// Old poses do leave a doubt if they have no stamps, come straight after a restart, or come from a robot that is gone.
func TestFaultsThatLeaveNoDoubtNeedNoOperator(t *testing.T) {
	for name, faults := range map[string][]Fault{
		"many kinds": {
			"kill", "silence", "uplink lost", "downlink lost", "bad link", "reboot", "breakdown", "push", "push towards another",
			"missed withdrawal", "closed aisle", "start edited", "deleted from the site", "torn header",
		},
		"old poses in order": {"queued odometry", "queued odometry", "silence", "bad link", "kill"},
	} {
		soak(t, 1, 40, func(c *Config) { c.Faults, c.Unstamped = faults, false }, func(c Config, r Result) {
			if r.Err != nil || len(r.Helped) > 0 {
				t.Errorf("%s, seed %d: %v, and the operator acted on %v", name, c.Seed, r.Err, r.Helped)
			}
		})
	}
}

// alone runs a few shifts in which only one kind of thing goes wrong, and returns the codes that came of it.
func alone(t *testing.T, fault Fault) map[model.Code]int {
	seen := map[model.Code]int{}
	soak(t, 1, 10, func(c *Config) {
		c.Faults, c.Stalls.Rate = []Fault{fault, fault, fault, fault, fault}, 0
	}, func(c Config, r Result) {
		if r.Err != nil {
			t.Errorf("%s, seed %d: %v", fault, c.Seed, r.Err)
		}
		for code, n := range r.Codes {
			seen[code] += n
		}
	})
	return seen
}

func TestTheCheckerCatchesABrokenReleaseRule(t *testing.T) {
	contacts := 0
	soak(t, 1, 40, func(c *Config) { c.BreakRelease = true }, func(_ Config, r Result) {
		if errors.Is(r.Err, ErrContact) && r.Clearance <= 0 {
			contacts++
		}
	})
	if contacts < 5 {
		t.Errorf("only %d of 40 shifts ended in contact", contacts)
	}
}

func TestTheCheckerCatchesALostTaskAndADeadlock(t *testing.T) {
	for want, sabotage := range map[error]func(*world){
		ErrTask:     func(w *world) { w.killAnd(func() { w.Folder = t.TempDir() }, func() {}, 10) }, // the journal is lost
		ErrDeadlock: func(w *world) { w.robots[0].body.Stall(time.Hour) },
	} {
		c := aisle(model.Defaults(), 1)
		c.Folder = t.TempDir()
		w := newWorld(c)
		w.after(10*time.Second, func() { sabotage(w) })
		if r := w.run(); !errors.Is(r.Err, want) {
			t.Errorf("want %v, got %v", want, r.Err)
		}
	}
}

func TestTheCheckerCatchesAFootprintInAnothersCellAndOneTaskThatStandsStill(t *testing.T) {
	w := newWorld(hall(model.Defaults()))
	w.Tasks = 0
	w.Length = time.Minute
	w.after(5*time.Second, func() { w.robots[1].body.Place(model.Pose{X: 1.8, Y: 2.5}) }) // 0.7 m from the other
	if r := w.run(); !errors.Is(r.Err, ErrRule) || !strings.Contains(r.Err.Error(), "which is released to a") {
		t.Errorf("got %v", r.Err)
	}

	w = newWorld(busy(t, "small-4", model.Defaults(), 1, time.Hour))
	w.after(time.Minute, func() {
		w.until(step, func() bool {
			for name := range w.checker.loads {
				if cell := w.byName[name].cell(); len(w.checker.loads) == 1 && cell.X > 1 && cell.X < 10 {
					w.byName[name].body.Stall(time.Hour)
					return true
				}
			}
			return false
		})
	})
	if r := w.run(); !errors.Is(r.Err, ErrDeadlock) || !strings.Contains(r.Err.Error(), "nor an older task") {
		t.Errorf("got %v", r.Err)
	}
}

func TestAShiftIsAFunctionOfItsSeed(t *testing.T) {
	var results [3]map[uint64]Result
	var stories [3]map[uint64]string
	for i := range results {
		results[i], stories[i] = map[uint64]Result{}, map[uint64]string{}
		soak(t, 1, 12, func(c *Config) {
			if i > 0 { // telling the story must not change it
				c.Story = &strings.Builder{}
			}
		}, func(c Config, r Result) {
			if results[i][c.Seed] = r; i > 0 {
				stories[i][c.Seed] = strings.ReplaceAll(c.Story.(*strings.Builder).String(), c.Folder, "")
			}
		})
	}
	if !reflect.DeepEqual(results[0], results[1]) || !reflect.DeepEqual(stories[1], stories[2]) || len(stories[1][1]) < 1000 {
		t.Error("two runs of the same seeds differ")
	}
}
