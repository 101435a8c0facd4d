package request

import (
	"errors"
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/model"
)

// Apply calls the coordinator.
func (r Request) Apply(c *coordinator.Coordinator, now time.Duration) (reply Reply) {
	var err error
	switch {
	case r.Kind == KindSubmit:
		if reply.Status = c.Submit(now, r.Task); reply.Status.State == model.Refused {
			err = &model.Refusal{Code: reply.Status.Code, Reason: reply.Status.Reason}
		}
	case r.Kind == KindCancel:
		reply.Status, err = c.Cancel(now, r.Task.ID)
	case r.Kind == KindUnload:
		reply.Status, err = c.Unload(now, r.Task.ID)
	case r.Kind == KindConfirm:
		err = c.Confirm(now, r.Task.ID, r.Action, r.On, r.Reason)
	case r.Kind == KindSetPaused:
		err = c.SetPaused(r.Robot, r.On)
	case r.Kind == KindAddRobot && len(r.Cells) == 1:
		err = c.AddRobot(r.Robot, r.Cells[0])
	case r.Kind == KindAddRobotFacing && len(r.Cells) == 1:
		err = c.AddRobotFacing(r.Robot, r.Cells[0], r.Yaw)
	case r.Kind == KindRemoveRobot:
		err = c.RemoveRobot(now, r.Robot)
	case r.Kind == KindClearRobot:
		err = c.Clear(now, r.Robot, model.Code(r.Reason))
	case r.Kind == KindSetClosed:
		err = c.SetClosed(r.Cells, r.On)
	case r.Kind == KindLookup:
		var known bool
		if reply.Status, known = c.Task(r.Task.ID); !known {
			return r.Refuse(model.CodeUnknownTask, fmt.Sprintf("there is no task %q", r.Task.ID))
		}
	default:
		err = fmt.Errorf("%v is not a valid request", r)
	}
	if err != nil && !errors.As(err, &reply.Refusal) {
		reply.Refusal = &model.Refusal{Code: model.CodeInvalid, Reason: err.Error()}
	}
	return reply
}
