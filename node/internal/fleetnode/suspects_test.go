//go:build ros

package fleetnode

import (
	"slices"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
)

func TestSuspectOdometryIsShownOnlyForARobotInTrouble(t *testing.T) {
	c := config.NodeDefaults()
	l, s := localize.New(&c), suspects{}
	for _, robot := range []string{"astray", "slow", "well"} {
		l.Add(robot, plane.Pose{})
	}
	for now := time.Second; now < 5*time.Second; now += time.Second {
		for _, robot := range []string{"astray", "slow", "well"} {
			l.Pose(now, robot, localize.Odometry{Frame: "map", Child: "laser", Stamp: now - time.Second/2, Pose: localize.Lift(plane.Pose{})})
		}
	}
	s.delayed("slow")
	s.delayed("astray")
	var got []string
	for _, a := range s.alerts(localizers{"map": {Localizer: l}}, []model.Alert{{Code: model.CodeOffPath, Robot: "astray"}, {Code: model.CodeDoubtedPose, Robot: "astray"}}) {
		got = append(got, a.Robot+" "+string(a.Code))
	}
	if want := []string{"astray sensor_frame", "astray late_odometry", "slow late_odometry"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
