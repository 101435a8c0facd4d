package pursuit_test

import (
	"cmp"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/robot/pursuit"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

const tick = 50 * time.Millisecond

var shipped = pursuit.Tuning{Lookahead: 0.25, GoalTolerance: 0.03, YawTolerance: 0.15, TurnBeyond: 0.5}

type shift struct {
	site            string // small-8 if empty
	tuning          pursuit.Tuning
	rounds          bool
	tolerance, jump float64
	seed            uint64
}

type outcome struct {
	strays, mostStrays, stalls int     // mostStrays is of one robot
	miss                       float64 // the furthest that a robot truly was from a station when its load moved
}

// run has the robots do 24 tasks for the real coordinator.
func (s shift) run(t *testing.T) (o outcome) {
	const tasks = 24
	scenario, err := maps.Load(cmp.Or(s.site, "small-8"), 1)
	if err != nil {
		t.Fatal(err)
	}
	site, settings := scenario.Site, model.Defaults()
	settings.Speed, settings.Tolerance, settings.RobotRadius = 0.5, s.tolerance, 0.2
	c, err := coordinator.New(site, settings, model.Memory{})
	if err != nil {
		t.Fatal(err)
	}
	type robot struct {
		*pursuit.Robot
		base   *body.Body
		strays int
	}
	law, robots, stations := drive.ConfigFor(settings, site.CellSize), map[string]*robot{}, map[string]plane.Pose{}
	for i, r := range site.Robots {
		x, y := site.Centre(r.Start)
		base := body.ConfigFor(law)
		base.Jump = s.jump
		robots[r.Name] = &robot{Robot: pursuit.New(law, s.tuning, s.rounds), base: body.New(base, plane.Pose{X: x, Y: y, Yaw: r.Yaw}, s.seed*100+uint64(i))}
	}
	for _, station := range site.Stations {
		x, y := site.Centre(station.At)
		stations[station.Name] = plane.Pose{X: x, Y: y}
	}
	random := rand.New(rand.NewPCG(s.seed, 0))
	for i := range tasks {
		pair := random.Perm(len(site.Stations))
		c.Submit(0, model.Task{ID: strconv.Itoa(i), Pickup: site.Stations[pair[0]].Name, Delivery: site.Stations[pair[1]].Name})
	}
	seen := map[string]bool{}
	for now := tick; c.Counts().Done < tasks; now += tick {
		if now > time.Hour {
			t.Fatalf("%+v: stuck at %+v", s, c.Counts())
		}
		for _, r := range robots {
			was := r.State()
			r.base.Command(r.Step(r.base.Measure(), tick))
			if r.base.Step(tick); was != drive.OffPath && r.State() == drive.OffPath {
				r.strays++
				o.strays, o.mostStrays = o.strays+1, max(o.mostStrays, r.strays)
			}
		}
		for _, member := range site.Robots {
			c.Observe(now, member.Name, robots[member.Name].base.Measure(), now)
		}
		out := c.Tick(now)
		for _, plan := range out.Plans {
			robots[plan.Robot].SetPlan(plan)
			c.Acknowledge(now, plan.Robot, plan.Version)
		}
		for _, task := range out.Tasks {
			if at, moved := map[model.TaskState]string{model.Carrying: task.Task.Pickup, model.Done: task.Task.Delivery}[task.State]; moved && !seen[task.Task.ID+at] {
				seen[task.Task.ID+at] = true
				o.miss = max(o.miss, plane.Distance(robots[task.Robot].base.Pose(), stations[at]))
			}
		}
		if now%time.Second == 0 {
			for _, a := range c.Alerts() {
				if a.Code == model.CodeStuck {
					o.stalls++
				}
			}
		}
	}
	t.Logf("%+v: %+v", s, o)
	return o
}

func TestTheShippedTuningNeitherStraysNorStalls(t *testing.T) {
	for seed := range uint64(4) {
		s := shift{tuning: shipped, rounds: seed%2 == 0, tolerance: 0.15, jump: 0.025, seed: seed}
		if o := s.run(t); o.strays > 0 || o.stalls > 0 || o.miss > 0.1 {
			t.Errorf("%+v: %+v", s, o)
		}
	}
}

func TestArrivalIsNoWorseWithAWideTolerance(t *testing.T) {
	if o := (shift{tuning: shipped, rounds: true, tolerance: 0.3}).run(t); o.miss > 0.06 {
		t.Errorf("a load moved %.3f m from its station", o.miss)
	}
}

func TestAControllerThatCutsCornersTooFarDoesNotLivelock(t *testing.T) {
	stock := pursuit.Tuning{Lookahead: 0.6, GoalTolerance: 0.075, YawTolerance: 0.25, TurnBeyond: 0.785}
	for _, site := range []string{"small-8", "testdata/pockets.yaml"} {
		if o := (shift{site: site, tuning: stock, rounds: true, tolerance: 0.15}).run(t); o.strays == 0 || o.mostStrays > 2 || o.stalls > 0 {
			t.Errorf("%s: each robot should leave its line about once, and then stop at corners: %+v", site, o)
		}
	}
}
