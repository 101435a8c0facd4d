//go:build ros

package follower

import (
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// Zeros are repeated on exit, for a base that listens with best effort and has no time-out of its own.
const (
	partingZeros = 3
	partingGap   = 20 * time.Millisecond
	partingWait  = 500 * time.Millisecond
)

// wheels answers each pose with a velocity command.
type wheels struct {
	law      *drive.Follower
	commands *commands
}

func newWheels(n *rcl.Node, s *settings, cellSize float64) (*wheels, error) {
	c, err := newCommands(n, s)
	return &wheels{law: drive.New(s.Drive(cellSize)), commands: c}, err
}

func (w *wheels) setPlan(p model.Plan) bool { return w.law.SetPlan(p) }

func (w *wheels) obeys() bool { return w.law.Seen() }

func (w *wheels) follow(pose plane.Pose, b beat) drive.State {
	if b.gap {
		w.law.Halt()
	}
	w.law.SetLate(b.late)
	w.send(w.law.Step(pose, b.dt))
	return w.law.State()
}

func (w *wheels) halt() {
	w.law.Halt()
	w.send(drive.Velocity{})
}

func (w *wheels) finish() {
	for range partingZeros {
		w.halt()
		time.Sleep(partingGap)
	}
	w.commands.publisher.AwaitAcks(partingWait)
}

func (w *wheels) send(v drive.Velocity) {
	w.commands.send(msg.Twist{Linear: msg.Vector3{X: v.X, Y: v.Y}, Angular: msg.Vector3{Z: v.Yaw}})
}
