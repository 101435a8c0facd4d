package coordinator

import (
	"flag"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
)

var deeper = flag.Int("deeper", 0, "how many events to add to each depth of the exhaustive check")

// explore tries every order of events up to a depth, from each moment of a run in which nothing goes wrong and every
// task is done. It returns the number of different states, and the first violation with the events that led to it.
func explore(s scenario, depth int) (states int, violation string) {
	replay := func(events []event) *world {
		m := newWorld(s)
		for _, e := range events {
			m.apply(e)
		}
		return m
	}
	seen, level := map[string]bool{}, [][]event{nil}
	for m, run := newWorld(s), []event(nil); m.c.Counts().Done < len(s.tasks); {
		if len(run) > 100 {
			return 0, "the tasks are not done even when nothing goes wrong"
		}
		run = append(run, event{kind: drive, robot: uint8(len(run) % len(m.robots))})
		if m.apply(run[len(run)-1]); !seen[m.key()] {
			seen[m.key()], level = true, append(level, slices.Clone(run))
		}
	}
	for range depth {
		var next [][]event
		for _, events := range level {
			for _, e := range replay(events).events() {
				longer := append(slices.Clone(events), e)
				m := replay(longer)
				if what := m.violation(); what != "" {
					return len(seen), fmt.Sprintf("%s, after %v", what, longer)
				}
				if key := m.key(); !seen[key] {
					seen[key], next = true, append(next, longer)
				}
			}
		}
		level = next
	}
	return len(seen), ""
}

func tiny(mode Mode, picture string, tasks ...[2]string) scenario {
	s := settingsOf(mode, TP)
	s.SilentAfter, s.StuckAfter, s.Without = time.Hour, time.Hour, PlanTurns // silence is an event, so that time need not be state
	return scenario{site: testsite.Draw(picture), settings: s, tasks: tasks}
}

// Both robots need the middle cell, and each turns back at a station.
func crossing(mode Mode) scenario {
	return tiny(mode, "#0# A.B #1#", [2]string{"A", "B"}, [2]string{"B", "A"})
}

// Three robots follow each other round a block of four cells.
func block(mode Mode) scenario {
	return tiny(mode, "0AB1 2CDp", [2]string{"A", "D"}, [2]string{"B", "C"}, [2]string{"C", "B"})
}

func TestTheReleaseRuleHoldsInEveryOrderOfEvents(t *testing.T) {
	for _, mode := range []Mode{Fleet, Classic} {
		for name, c := range map[string]struct {
			scenario
			depth int
		}{"two robots": {crossing(mode), 4}, "three robots": {block(mode), 3}} {
			t.Run(fmt.Sprint(mode, "/", name), func(t *testing.T) {
				t.Parallel()
				states, violation := explore(c.scenario, c.depth+*deeper)
				if t.Logf("%d states within %d events", states, c.depth+*deeper); violation != "" {
					t.Error(violation)
				}
			})
		}
	}
}

// poke makes a private field writable, to break the rule on purpose.
func poke(field reflect.Value) reflect.Value {
	return reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()
}

func TestTheExhaustiveCheckCatchesABrokenRule(t *testing.T) {
	for name, c := range map[string]struct {
		afterStart func(*Coordinator)
		afterTick  func(*world)
		lastEvent  string
	}{
		"a cell is freed 0.35 of a cell early": {afterStart: func(c *Coordinator) { c.fleet.Settings.Tolerance += 0.35 }, lastEvent: "settle"},
		"standing still counts as obeying": {lastEvent: "push", afterTick: func(m *world) {
			for r := range m.c.fleet.Each {
				m.c.Acknowledge(m.now, r.Name, r.Traffic.Plan().Version)
			}
		}},
		"the first pose after a restart is trusted": {lastEvent: "late pose", afterTick: func(m *world) {
			for r := range m.c.fleet.Each {
				if seen := r.Tracker; !seen.Heard() && m.restarts > 0 {
					poke(peek(seen, "stamps", "newest")).SetInt(0)
					poke(peek(seen, "along")).SetFloat(1)
					poke(peek(seen, "heard")).SetBool(true)
					poke(peek(seen, "heardAt")).SetInt(int64(m.c.fleet.Clock.Elapsed()))
				}
			}
		}},
	} {
		s := crossing(Fleet)
		s.afterStart, s.afterTick = c.afterStart, c.afterTick
		if _, violation := explore(s, 4); !strings.Contains(violation, c.lastEvent) {
			t.Errorf("%s: the check found %q", name, violation)
		} else {
			t.Logf("%s: %s", name, violation)
		}
	}
}
