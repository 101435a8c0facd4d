package soak

import (
	"errors"
	"reflect"
	"testing"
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
