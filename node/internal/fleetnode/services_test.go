//go:build ros

package fleetnode_test

import (
	"testing"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestAnOperatorClearsADoubtedPose(t *testing.T) {
	r := newRig(t)
	odometry := r.stand("a/odom", 0.5, 0.5)
	r.coordinator()
	clearRobot := func(robot string, alert model.Code) msg.Reply {
		return msg.Reply(*call[msg.ClearRobotResponse](r, "clear_robot", msg.ClearRobotRequest{Robot: robot, Alert: alert}))
	}
	r.until("an idle robot", func() bool { return r.robot("a").Name != "" && r.robot("a").State == model.Idle })
	r.expect("an unknown robot", clearRobot("z", model.CodeOldPlan), model.CodeUnknownRobot)
	r.expect("another alert", clearRobot("a", model.CodeSilent), model.CodeInvalid)
	r.expect("an alert that it does not have", clearRobot("a", model.CodeDoubtedPose), msg.CodeOK)

	odometry.Pose.Pose = msg.PoseOf(6.5, 1.5, 0)
	r.diagnostic("a doubted_pose", "says that it is at")
	r.until("it to have stood for long enough", func() bool { return clearRobot("a", model.CodeDoubtedPose).Success })
	r.diagnostic("a doubted_pose", "cleared")
}

func TestTheLogSaysWhichJournalARenamedSiteUses(t *testing.T) {
	r := newRig(t)
	first := r.coordinator()
	task := msg.Task{ID: "kept", Pickup: "shelf", Delivery: "dock"}
	submitted := r.send(task).Submitted
	first.Kill()
	r.site = "site:=" + r.Write("hall-v2.yaml", hall)
	second := r.coordinator()
	if !first.Says("hall.journal, and it is new") || !second.Says("hall-v2.journal: it was ") {
		t.Errorf("the logs are\n%s\n%s", first.Output(), second.Output())
	}
	again := rostest.Collect[msg.TaskStatus](r.probe, "fleet/task_status", rcl.Latched(10))
	r.until("the task from the journal", func() bool { return len(*again) > 0 })
	if got := (*again)[0]; got.Task != task || got.Submitted != submitted {
		t.Errorf("got %+v", got)
	}
}
