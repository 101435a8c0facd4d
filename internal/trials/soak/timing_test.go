package soak

import (
	"math"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func eachRule(t *testing.T, test func(*testing.T, model.Settings)) {
	for _, mode := range []model.Mode{model.Fleet, model.Classic} {
		for algorithm, value := range map[model.Algorithm]float64{model.TP: 0, model.KTP: 1, model.PTP: 0.25} {
			t.Run(string(mode)+"/"+string(algorithm), func(t *testing.T) { test(t, with(mode, algorithm, value, 0)) })
		}
	}
}

func TestRobotsThatKeepTimeCauseNoDelayAndNoReplan(t *testing.T) {
	eachRule(t, func(t *testing.T, s model.Settings) {
		for seed, site := range []string{"small-4", "small-8", "small-8", "large-24"} {
			r := passed(t, busy(t, site, s, uint64(seed), 4*time.Minute))
			if r.Counts.Delays != 0 || r.Counts.Replans != 0 || r.Done < 10 {
				t.Errorf("%s: %d delays and %d replans in %d tasks", site, r.Counts.Delays, r.Counts.Replans, r.Done)
			}
		}
	})
}

// aisle returns a shift in which one robot carries a load along 40 cells in a line.
func aisle(s model.Settings, seed uint64) Config {
	grid, _ := planning.NewGrid(42, 2)
	site := &planning.Site{
		Grid: grid, CellSize: 1, Parking: []planning.Parking{{}}, Robots: []planning.Robot{{Name: "r"}},
		Stations: []planning.Station{
			{Name: "near", At: planning.Point{X: 1}, Pickup: true}, {Name: "far", At: planning.Point{X: 41}, Delivery: true},
		},
	}
	return Config{Seed: seed, Site: site, Settings: s, Length: time.Second, Tasks: 1, Noise: 0.005}
}

func TestARobotOnAClearAisleNeverBrakes(t *testing.T) {
	eachRule(t, func(t *testing.T, s model.Settings) {
		for _, motion := range [][2]float64{{1, 1}, {0.5, 0.5}, {2, 1}, {1.5, 0.5}} {
			s.Speed, s.Acceleration = motion[0], motion[1]
			w, slowest := newWorld(aisle(s, 1)), math.Inf(1)
			w.watch = func() {
				if b := w.robots[0].body; b.Pose().X > 6 && b.Pose().X < 37 {
					slowest = min(slowest, b.Velocity().X)
				}
			}
			if r := w.run(); r.Err != nil || r.Done != 1 || math.Abs(slowest-s.Speed) > 0.01*s.Speed {
				t.Errorf("at %v m/s and %v m/s² it slowed to %.2f m/s; %v", s.Speed, s.Acceleration, slowest, r.Err)
			}
		}
	})
}

func TestAStallIsReportedWithinTwoSteps(t *testing.T) {
	eachRule(t, func(t *testing.T, s model.Settings) {
		for seed := range uint64(10) {
			w := newWorld(aisle(s, seed))
			began := 8*time.Second + time.Duration(seed)*13*step
			var reported time.Duration
			w.after(began, func() { w.robots[0].body.Stall(5 * time.Second) })
			w.watch = func() {
				if reported == 0 && w.host.service.Counts().Delays > 0 {
					reported = w.now
				}
			}
			r := w.run()
			if took := reported - began; r.Err != nil || r.Counts.Delays != 1 || took <= 0 || took > 2*time.Second {
				t.Errorf("a stall at %v got %d reports, the first after %v; %v", began, r.Counts.Delays, took, r.Err)
			}
		}
	})
}

func TestAMarginOfOneStepSavesReplans(t *testing.T) {
	for _, mode := range []model.Mode{model.Classic, model.Fleet} {
		var replans [2]int
		for k := range replans {
			for seed := range uint64(8) {
				c := busy(t, "small-8", with(mode, model.KTP, float64(k), 0), seed, 5*time.Minute)
				c.Stalls = body.Mishap{Rate: 0.03, Mean: 2 * time.Second}
				replans[k] += passed(t, c).Counts.Replans
			}
		}
		if t.Logf("%s: %d replans with k=0, %d with k=1", mode, replans[0], replans[1]); replans[1] >= replans[0] {
			t.Fail()
		}
	}
}
