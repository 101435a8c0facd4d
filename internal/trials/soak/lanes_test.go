package soak

import (
	"errors"
	"flag"
	"reflect"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func soakLanes(t *testing.T, seeds uint64, adjust func(*Config)) map[uint64]Result {
	t.Helper()
	results := map[uint64]Result{}
	if err := Soak(t.Context(), DrawLanes, 1, seeds, adjust, func(c Config, r Result) { results[c.Seed] = r }); err != nil {
		t.Fatal(err)
	}
	return results
}

func TestShiftsOnLanesWithEveryFault(t *testing.T) {
	results, injected := soakLanes(t, 60, func(*Config) {}), map[Fault]int{}
	for seed, r := range results {
		if r.Err != nil || r.Acknowledged == 0 || r.Done+r.Cancelled+r.Failed != r.Acknowledged {
			t.Errorf("tokenfleet soak --lanes --seed %d: %+v", seed, r)
		}
		for fault, n := range r.Injected {
			injected[fault] += n
		}
	}
	for _, fault := range Faults() {
		if injected[fault] == 0 {
			t.Errorf("%q never took place", fault)
		}
	}
	for seed, again := range soakLanes(t, 8, func(*Config) {}) {
		if !reflect.DeepEqual(again, results[seed]) {
			t.Errorf("two runs of seed %d differ", seed)
		}
	}
}

func TestShiftsOnLanesWithRareSituations(t *testing.T) {
	for seed, situation := range map[uint64]string{
		102311: "a pause comes between the choice of a way to rejoin and its plan",
		109932: "the coordinator restarts while a robot rejoins by a slow lane",
		112174: "the coordinator restarts while a robot rejoins at its pickup",
		217435: "two robots stand close together beside the lanes, and only one is heard after a restart",
		326843: "p-TP finds a safer and later path each time that the token is retimed",
	} {
		err := Soak(t.Context(), DrawLanes, seed, 1, func(*Config) {}, func(_ Config, r Result) {
			if r.Err != nil {
				t.Errorf("seed %d, where %s: %v", seed, situation, r.Err)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

var scattered = flag.Uint64("scattered", 40, "how many shifts to run with robots that start anywhere")

// drawScattered returns a shift without faults whose robots have been driven from their parking into a crowd, one at a time
// and with no regard for one-way lanes or for where they may stop.
func drawScattered(seed uint64) (Config, error) {
	c, err := DrawLanes(seed)
	for err == nil && c.Site.Grid != nil {
		seed += 1 << 32
		c, err = DrawLanes(seed)
	}
	if err != nil {
		return c, err
	}
	d, roads, robots := newDice(seed, 7), readRoads(c.Site), c.Site.Robots
	clearance := func(r planning.Robot) float64 {
		own := motion.SettingsOf(c.Site, c.Settings, r.Kind)
		return own.RobotRadius + own.Tolerance
	}
	centre := pick(d, roads.nodes...).at
	for range 4 * len(robots) {
		r := &robots[d.IntN(len(robots))]
		reached := roads.flood(roads.byPoint[r.Start], d.chance(0.3), func(l *road) bool {
			return l.admits(r.Kind) && !slices.ContainsFunc(robots, func(other planning.Robot) bool {
				at := roads.node(other.Start)
				return other.Name != r.Name && at.level == l.level && l.distance(at.at) < clearance(*r)+clearance(other)+rounding
			})
		})
		own := roads.territory(*r, func(*road) bool { return true })
		for range 10 {
			if n := d.IntN(len(reached)); reached[n] && own[n] && apart(roads.nodes[n].at, centre) < 1+apart(roads.node(r.Start).at, centre) {
				r.Start = roads.nodes[n].point
			}
		}
	}
	c.Faults = nil
	return c, nil
}

func TestRobotsThatStartAnywhereOnLanesFinishTheirTasks(t *testing.T) {
	backed := 0
	err := Soak(t.Context(), drawScattered, 1, *scattered, func(*Config) {}, func(c Config, r Result) {
		if backed += r.Codes[model.CodeBackingOut]; r.Err != nil || r.Done == 0 {
			t.Errorf("seed %d (%v): %v", c.Seed&(1<<32-1), c, r.Err)
		}
	})
	if t.Logf("robots backed out %d times", backed); err != nil || backed == 0 {
		t.Errorf("%v, and robots backed out %d times", err, backed)
	}
}

func TestTheCheckerCatchesABrokenReleaseRuleOnLanes(t *testing.T) {
	contacts := 0
	for _, r := range soakLanes(t, 20, func(c *Config) { c.BreakRelease = true }) {
		if errors.Is(r.Err, ErrContact) {
			contacts++
		}
	}
	if contacts < 3 {
		t.Errorf("only %d of 20 shifts ended in contact", contacts)
	}
}
