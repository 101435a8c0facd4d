package shift

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/fleet"
)

func soak(t *testing.T, first, seeds uint64, adjust func(*Config), report func(Config, Result)) {
	t.Helper()
	if err := Soak(t.Context(), first, seeds, adjust, report); err != nil {
		t.Fatal(err)
	}
}

func TestShiftsWithEveryFault(t *testing.T) {
	injected, rules, done := map[Fault]int{}, map[string]bool{}, 0
	soak(t, 1, 300, func(*Config) {}, func(c Config, r Result) {
		if r.Err != nil {
			t.Errorf("tokenfleet soak --seed %d (%v): %v", c.Seed, c, r.Err)
		} else if r.Acknowledged < c.Tasks || r.Done+r.Cancelled+r.Failed != r.Acknowledged {
			t.Errorf("seed %d: %d tasks came to %+v", c.Seed, c.Tasks, r)
		}
		for fault, n := range r.Injected {
			injected[fault] += n
		}
		rules[string(c.Settings.Mode)+string(c.Settings.Algorithm)], done = true, done+r.Done
	})
	for _, fault := range Faults() {
		if injected[fault] < 20 {
			t.Errorf("%q took place only %d times", fault, injected[fault])
		}
	}
	if len(rules) != 6 || done < 2000 {
		t.Errorf("%d tasks were done, under %v", done, rules)
	}
}

// The checker holds each alert to having a message and a remedy.
func TestEachFaultIsDiagnosed(t *testing.T) {
	for fault, codes := range map[Fault][]coordinator.Code{
		"full disk":       {fleet.CodeDiskFull},
		"repeated task":   {coordinator.CodeIDInUse},
		"impossible task": {coordinator.CodeUnknownStation},
		"cancel":          {coordinator.CodeCancelled, coordinator.CodeReturned, coordinator.CodeTooLate},
		"silence":         {coordinator.CodeSilent},
		"breakdown":       {coordinator.CodeSilent, coordinator.CodeStuck},
		"removal":         {coordinator.CodeRobotRemoved},
		"addition":        {coordinator.CodeNeverHeard},
		"push":            {coordinator.CodeOffPath},
		"driven by hand":  {coordinator.CodeOffPath},
		"relocalisation":  {coordinator.CodeOffPath},
		"false pose":      {coordinator.CodeBadOdometry},
		"odometry reset":  {coordinator.CodeAtOrigin},
		"partition":       {coordinator.CodeSilent},
		"closed aisle":    {coordinator.CodeClosed, coordinator.CodeCutOff},
		"failed loading":  {coordinator.CodePickupFailed, coordinator.CodeDeliveryFailed},
		"pause":           {coordinator.CodePaused},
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
	for _, fault := range []Fault{"robot clock jump", "time pause", "time jump"} {
		seen := alone(t, fault)
		for _, code := range []coordinator.Code{coordinator.CodeSilent, coordinator.CodeStuck, coordinator.CodeOffPath} {
			if seen[code] > 0 {
				t.Errorf("%s: %d alerts of %s", fault, seen[code], code)
			}
		}
	}
}

// alone runs a few shifts in which only one kind of thing goes wrong, and returns the codes that came of it.
func alone(t *testing.T, fault Fault) map[coordinator.Code]int {
	seen := map[coordinator.Code]int{}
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
		c := aisle(coordinator.Defaults(), 1)
		c.Folder = t.TempDir()
		w := newWorld(c)
		w.after(10*time.Second, func() { sabotage(w) })
		if r := w.run(); !errors.Is(r.Err, want) {
			t.Errorf("want %v, got %v", want, r.Err)
		}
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
