package motion

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// drawn returns a grid on which loads go from A to B.
func drawn(picture string) *maps.Scenario {
	site := testsite.Draw(picture)
	for i := range site.Stations {
		s := &site.Stations[i]
		s.Pickup, s.Delivery = s.Name == "A", s.Name == "B"
	}
	return &maps.Scenario{Site: site}
}

func simulate(t *testing.T, scenario *maps.Scenario, demand Demand, seed int64) (Result, error) {
	settings := SizedFor(scenario, model.Defaults())
	settings.Seed = seed
	return Run(t.Context(), testkit.Must(NewWorkload(scenario, demand)), settings)
}

func near(got, want, share float64) bool { return math.Abs(got-want) <= share*want }

// A round trip is twice 20 m at 1 m/s, with 1 s lost to accelerating and braking and a half turn at 2 rad/s, and two dwells of 5 s.
func TestOneRobotsFiguresAreThoseOfArithmetic(t *testing.T) {
	scenario := drawn("A...................B 0####################")
	for i := range scenario.Site.Stations {
		scenario.Site.Stations[i].Dwell, scenario.Site.Stations[i].Confirm = 5*time.Second, i == 0
	}
	const trip = 2 * (20 + 1 + math.Pi/2 + 5)
	r := testkit.Must(simulate(t, scenario, Demand{Tasks: 40}, 0))
	if !near(r.PerHour(), 3600/trip, 0.04) || !near(r.Shares[Carrying], 21/trip, 0.06) || !near(r.Shares[Fetching], 21/trip, 0.06) ||
		!near(r.Shares[Handling], 10/trip, 0.1) || !near(r.Shares[Turning], math.Pi/trip, 0.2) || r.Shares[Waiting]+r.Shares[Idle] > 0.02 {
		t.Errorf("got %.1f tasks an hour, and the shares %.3f", r.PerHour(), r.Shares)
	}
	// Two tasks are open at all times, so each stays for two trips.
	if !near(r.ServiceTime, 2*trip, 0.06) || !near(r.ServiceTime-r.PickupTime, trip/2, 0.06) {
		t.Errorf("the service time is %.1f s, with the pickup after %.1f s", r.ServiceTime, r.PickupTime)
	}
	if a, b := r.Stations[0], r.Stations[1]; a.Pickups != 40 || b.Deliveries != 40 || a.Deliveries != 0 || !near(a.Occupied, (5+2+2)/trip, 0.15) {
		t.Errorf("got %+v", r.Stations)
	}
}

func TestAFleetThatKeepsUpDeliversAtTheRateOfArrival(t *testing.T) {
	r := testkit.Must(simulate(t, testkit.Must(maps.Load("small-4", 0)), Demand{Tasks: 150, PerHour: 150}, 0))
	if !near(r.PerHour(), 150, 0.2) || r.Shares[Idle] < 0.3 || r.Shares[Returning] == 0 || !(r.Clearance > 0 && r.Clearance < 1) {
		t.Errorf("got %.0f tasks an hour: %+v", r.PerHour(), r)
	}
}

func TestARunIsAFunctionOfItsSeed(t *testing.T) {
	var results []Result
	for _, seed := range []int64{1, 1, 2} {
		r := testkit.Must(simulate(t, testkit.Must(maps.Load("small-4", 0)), Demand{Tasks: 20}, seed))
		r.Planning, r.TickP99, r.TickMax = 0, 0, 0
		results = append(results, r)
	}
	if !reflect.DeepEqual(results[0], results[1]) || reflect.DeepEqual(results[0], results[2]) {
		t.Errorf("got %+v", results)
	}
}

func TestRandomLanesAndMixedGridsFinishTheirTasks(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		site := testsite.Lanes(random, 4, 5, 1)
		if seed%5 == 0 {
			site = testsite.MixedGrid(random, 4, 5)
		}
		if r, err := simulate(t, &maps.Scenario{Site: site}, Demand{Tasks: 15}, 0); err != nil || r.Done != 15 {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestAJamIsNamed(t *testing.T) {
	r, err := simulate(t, drawn("A01.B"), Demand{Tasks: 3}, 0)
	if !errors.Is(err, ErrStuck) || !strings.Contains(err.Error(), `task "task0"`) || !strings.Contains(err.Error(), "no way") || r.Done != 0 {
		t.Errorf("got %v", err)
	}
}

func TestFootprintsTouchOnlyOnOneLevel(t *testing.T) {
	site := testsite.Draw("0.1.2")
	site.Kinds, site.Robots[2].Kind = []model.Kind{{RobotRadius: 0.3}, {Name: "big", RobotRadius: 0.6}}, "big"
	f := newFloor(site, model.Defaults())
	if a, _ := f.touching(); a != nil || !near(f.clearance, 1.1, 1e-9) {
		t.Fatalf("the least gap is %v", f.clearance)
	}
	f.robots[2].body.Place(model.Pose{X: -0.39, Y: 0.5})
	f.robots[2].level = 1
	if a, _ := f.touching(); a != nil {
		t.Error("robots on two levels touch")
	}
	f.robots[2].level = 0
	if a, b := f.touching(); a != f.robots[2] || b != f.robots[0] {
		t.Errorf("got %v and %v", a, b)
	}
}

func TestAFleetGrowsOnFreeParking(t *testing.T) {
	scenario := drawn("A...B ..... 0p1p#")
	w := testkit.Must(NewWorkload(scenario, Demand{Robots: 4}))
	if robots := w.Site.Robots; w.Site.Validate() != nil || len(robots) != 4 || robots[3].Start != (planning.Point{X: 3, Y: 2}) || len(scenario.Site.Robots) != 2 {
		t.Errorf("got %+v", robots)
	}
	if robots := testkit.Must(NewWorkload(scenario, Demand{Robots: 1})).Site.Robots; len(robots) != 1 {
		t.Errorf("got %+v", robots)
	}
}

func TestWhatCannotBeRunIsRefused(t *testing.T) {
	for want, c := range map[string]struct {
		picture string
		demand  Demand
	}{
		"parking for only 2": {"A.B ... 0#p", Demand{Robots: 3}},
		"has no robots":      {"A.B ... p#p", Demand{}},
		"another for deliv":  {"A.. ... 0#p", Demand{}},
		"raise the rate":     {"A.B ... 0#p", Demand{PerHour: 0.001}},
		"above 0":            {"A.B ... 0#p", Demand{PerHour: math.NaN()}},
		"tasks is 1000001":   {"A.B ... 0#p", Demand{Tasks: MaxTasks + 1}},
	} {
		if _, err := NewWorkload(drawn(c.picture), c.demand); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, testkit.Must(NewWorkload(drawn("A.B ... 0#p"), Demand{})), model.Defaults()); !errors.Is(err, context.Canceled) || Failed(err) {
		t.Errorf("got %v", err)
	}
}
