//go:build ros

package main

import (
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/gztest"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestAShiftInGazeboWithARobotHeldUp(t *testing.T) {
	script := gztest.Require(t)
	for _, node := range []string{"gazebo_relay", "gazebo_referee", "follower"} {
		rostest.Program(t, node)
	}
	w, p, left := startIn(t, []string{script}, "-gazebo", "-headless", "-site", gztest.Site(), "-tasks", "8", "-timeout", "10m")
	figure := func(pattern string) float64 {
		t.Helper()
		found := regexp.MustCompile(pattern).FindStringSubmatch(p.Output())
		if found == nil {
			t.Fatalf("it does not say %q", pattern)
		}
		return rostest.Must(strconv.ParseFloat(found[1], 64))
	}
	w.Until(nil, "the demo's domain", func() bool { return p.Says("on loopback") })
	probe := rostest.Must(rcl.NewNodeInDomain("probe", nil, int(figure(`ROS_DOMAIN_ID=(\d+)`))))
	defer probe.Close()
	fleet := gztest.Watch(t, w, probe, gztest.Site())

	fleet.Until("the first delivery", func() bool { return p.Says("1 of 8 tasks done") })
	fleet.HoldUp(15*time.Second, 8*time.Second)
	fleet.Until("the summary", func() bool { return p.Says("Gazebo: ") })
	if p.Wait() != 0 || len(left()) > 0 {
		t.Errorf("it failed, or left %v", left())
	}
	t.Log(p.Output())
	for _, want := range []string{"dashboard: http://127.0.0.1:", "Gazebo: gz-sim ", "tasks done: 8 of 8", "contacts: 0 ", " m, of 16"} {
		if !p.Says(want) {
			t.Errorf("it does not say %q", want)
		}
	}
	if figure(`delays reported: (\d+)`) < 1 {
		t.Error("the summary does not count the delay")
	}
	if off := figure(`furthest from the line: (\S+) m`); off <= 0 || off > model.Defaults().Tolerance {
		t.Errorf("the furthest from a line was %v m, want more than 0 and at most the tolerance", off)
	}
}
