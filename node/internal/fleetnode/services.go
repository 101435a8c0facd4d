//go:build ros

package fleetnode

import (
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/planning"
)

// serve offers the services. Each is answered in the next tick, once its effect is stored.
func (n *node) serve() error {
	return errors.Join(
		rcl.ServeLater(n.ros, "fleet/submit_task", func(r *msg.SubmitTaskRequest, reply func(msg.SubmitTaskResponse)) {
			n.do(request.Submit(model.Task(r.Task)), func(a request.Reply) { reply(msg.SubmitTaskResponse(withStatus(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/cancel_task", func(r *msg.CancelTaskRequest, reply func(msg.CancelTaskResponse)) {
			n.do(request.Cancel(r.ID), func(a request.Reply) { reply(msg.CancelTaskResponse(withStatus(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/unload_task", func(r *msg.UnloadTaskRequest, reply func(msg.UnloadTaskResponse)) {
			n.do(request.Unload(r.ID), func(a request.Reply) { reply(msg.UnloadTaskResponse(withStatus(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/confirm", func(r *msg.ConfirmRequest, reply func(msg.ConfirmResponse)) {
			n.do(request.Confirm(r.ID, r.Action, !r.Failed, r.Reason), func(a request.Reply) { reply(msg.ConfirmResponse(outcome(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/set_paused", func(r *msg.SetPausedRequest, reply func(msg.SetPausedResponse)) {
			n.do(request.SetPaused(r.Robot, r.Paused), func(a request.Reply) { reply(msg.SetPausedResponse(outcome(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/add_robot", func(r *msg.AddRobotRequest, reply func(msg.AddRobotResponse)) {
			n.addRobot(r, func(a request.Reply) { reply(msg.AddRobotResponse(outcome(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/remove_robot", func(r *msg.RemoveRobotRequest, reply func(msg.RemoveRobotResponse)) {
			n.do(request.RemoveRobot(r.Robot), func(a request.Reply) { reply(msg.RemoveRobotResponse(outcome(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/clear_robot", func(r *msg.ClearRobotRequest, reply func(msg.ClearRobotResponse)) {
			n.do(request.ClearRobot(r.Robot, r.Alert), func(a request.Reply) { reply(msg.ClearRobotResponse(outcome(a))) })
		}),
		rcl.ServeLater(n.ros, "fleet/set_closed", func(r *msg.SetClosedRequest, reply func(msg.SetClosedResponse)) {
			n.setClosed(r, func(a request.Reply) { reply(msg.SetClosedResponse(outcome(a))) })
		}),
	)
}

// do passes a request on, and logs what an operator has changed.
func (n *node) do(r request.Request, answer func(request.Reply)) {
	n.service.Do(n.now(), r, func(reply request.Reply) {
		if reply.Refusal == nil && r.Kind != request.KindSubmit {
			n.log.Info("service request", zap.Stringer("request", r))
		}
		answer(reply)
	})
}

func (n *node) setClosed(r *msg.SetClosedRequest, answer func(request.Reply)) {
	cells, err := n.places.Cells(r.Cells, api.MaxCells)
	if err != nil {
		answer(invalid(err))
		return
	}
	n.do(request.SetClosed(cells, r.Closed), answer)
}

func (n *node) addRobot(r *msg.AddRobotRequest, answer func(request.Reply)) {
	cell, start, err := n.checkNewRobot(r)
	if err != nil {
		answer(invalid(err))
		return
	}
	n.do(request.AddRobotFacing(r.Robot, cell, start.Yaw), answer)
}

func (n *node) checkNewRobot(r *msg.AddRobotRequest) (cell planning.Point, start plane.Pose, err error) {
	if cell, err = n.places.Start(r.Robot, r.Start, n.config.Localization == config.StartPose); err != nil {
		return cell, start, err
	}
	if _, err = n.robots.topics(r.Robot); err != nil {
		return cell, start, err
	}
	start.X, start.Y = n.site.Centre(cell)
	if start.Yaw = r.Yaw; !plane.Finite(start) {
		return cell, start, errors.New("yaw is not a number")
	}
	// After a restart the site file's start would be used, and put the robot where it is not.
	at := slices.IndexFunc(n.site.Robots, func(robot planning.Robot) bool { return robot.Name == r.Robot })
	if at >= 0 && n.config.Localization == config.StartPose {
		robot := n.site.Robots[at]
		if start.Yaw = robot.Yaw; cell != robot.Start {
			err = fmt.Errorf("localization is start_pose, so robot %q must come back on its start %q, facing as the site file says",
				r.Robot, n.places.Names([]planning.Point{robot.Start})[0])
		}
	}
	return cell, start, err
}

func invalid(err error) request.Reply {
	return request.Reply{Refusal: &model.Refusal{Code: model.CodeInvalid, Reason: err.Error()}}
}

func outcome(reply request.Reply) msg.Reply {
	if reply.Refusal != nil {
		return msg.Reply{Code: reply.Refusal.Code, Reason: reply.Refusal.Reason}
	}
	return msg.Reply{Success: true, Code: msg.CodeOK, Reason: "accepted"}
}

func withStatus(reply request.Reply) msg.TaskReply {
	o := outcome(reply)
	return msg.TaskReply{Success: o.Success, Code: o.Code, Reason: o.Reason, Status: msg.StatusOf(reply.Status)}
}
