package drive_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// serve has sound robots, reporting at 10 Hz, work for the real coordinator until the tasks are done.
func serve(t *testing.T, s model.Settings, omni bool, tasks int) model.Counts {
	scenario, err := maps.Load("small-8", 1)
	if err != nil {
		t.Fatal(err)
	}
	site := scenario.Site
	c, err := coordinator.New(site, s, model.Memory{})
	if err != nil {
		t.Fatal(err)
	}
	law := drive.ConfigFor(s, site.CellSize)
	law.Omni = omni
	rigs := map[string]*rig{}
	for i, r := range site.Robots {
		x, y := site.Centre(r.Start)
		rigs[r.Name] = newRig(law, body.ConfigFor(law), plane.Pose{X: x, Y: y, Yaw: r.Yaw}, uint64(i))
	}
	random := rand.New(rand.NewPCG(uint64(s.Seed), 0))
	for i := range tasks {
		pair := random.Perm(len(site.Stations))
		c.Submit(0, model.Task{ID: strconv.Itoa(i), Pickup: site.Stations[pair[0]].Name, Delivery: site.Stations[pair[1]].Name})
	}
	for now := tick; c.Counts().Done < tasks; now += tick {
		if now > time.Hour {
			t.Fatalf("stuck at %+v", c.Counts())
		}
		for _, r := range site.Robots {
			if rigs[r.Name].step(); now%(2*tick) == 0 {
				c.Observe(now, r.Name, rigs[r.Name].base.Measure(), now)
			}
			if rigs[r.Name].State() == drive.OffPath {
				t.Fatalf("%s is off its path at %v", r.Name, now)
			}
		}
		for _, plan := range c.Tick(now).Plans {
			rigs[plan.Robot].SetPlan(plan)
		}
	}
	return c.Counts()
}

func TestSoundRobotsKeepTheCoordinatorsTime(t *testing.T) {
	for _, mode := range []model.Mode{model.Fleet, model.Classic} {
		for _, omni := range []bool{false, true} {
			t.Run(fmt.Sprint(mode, " omni ", omni), func(t *testing.T) {
				for seed := range int64(3) {
					s := model.Defaults()
					s.Mode, s.Seed = mode, seed
					counts := serve(t, s, omni, 30)
					t.Logf("%+v", counts)
					if counts.Delays != 0 {
						t.Errorf("seed %d: %d delays", seed, counts.Delays)
					}
				}
			})
		}
	}
}
