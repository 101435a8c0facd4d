//go:build ros

package fleetnode_test

import (
	"math"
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

func TestARobotThatWasAddedKeepsItsHeadingThroughARestart(t *testing.T) {
	r := newRig(t)
	first := r.coordinator("localization:=start_pose")
	added := msg.AddRobotRequest{Robot: "c", Start: "spare", Yaw: math.Pi}
	r.expect("adding", msg.Reply(*call[msg.AddRobotResponse](r, "add_robot", added)), msg.CodeOK)
	first.Kill()
	r.coordinator("localization:=start_pose")
	r.stand("c/odom", 1, 0).Header.FrameID = "odom" // a metre ahead of its start
	r.until("it to be heard to the west of its start", func() bool { return math.Abs(r.robot("c").X-5.5) < 0.01 })
}

func TestAnOperatorUnloadsByHand(t *testing.T) {
	r := newRig(t)
	r.fleet()
	unload := func(id string) *msg.UnloadTaskResponse {
		return call[msg.UnloadTaskResponse](r, "unload_task", msg.UnloadTaskRequest{ID: id})
	}
	if got := unload("none"); got.Code != model.CodeUnknownTask {
		t.Errorf("got %+v", got)
	}
	r.send(msg.Task{ID: "t", Pickup: "shelf", Delivery: "gate"})
	r.until("it to be unloaded", func() bool { return unload("t").Success })
	if got := r.await("t", model.Cancelled); got.Code != model.CodeUnloaded {
		t.Errorf("got %+v", got)
	}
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
