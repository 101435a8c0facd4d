package recording

import (
	"hash/crc32"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// An entry is its kind and then its value. Kinds are only ever appended.
type kind uint8

const (
	setup1Entry  kind = iota + 1 // setup, as format 1 has it
	start1Entry                  // codec.Memory1: a coordinator of format 1 starts
	observeEntry                 // observation
	requestEntry                 // timedRequest
	tickEntry                    // the time
	outcomeEntry                 // the digest of that tick's output
	frame1Entry                  // a frame, as format 1 has it
	loseEntry                    // loss

	// Format 2.
	startEntry       // codec.Memory: a coordinator starts
	acknowledgeEntry // acknowledgement
	setupEntry       // setup: opens each slot, and goes before each start
	frameEntry       // whether it is whole, and a Frame
)

// Frame is the fleet as the coordinator saw it at one moment.
type Frame struct {
	Time   time.Duration
	Robots []model.RobotStatus
	Plans  []model.Plan       // those that changed since the frame before, without their times
	Tasks  []model.TaskStatus // the changes since the frame before
	Counts model.Counts
	Floor  model.FloorRecord
	Alerts []model.Alert
}

type observation struct {
	now, stamp time.Duration
	robot      string
	pose       model.Pose
}

type loss struct {
	now   time.Duration
	robot string
}

type acknowledgement struct {
	now     time.Duration
	robot   string
	version uint64
}

type timedRequest struct {
	now     time.Duration
	request request.Request
}

func codeObservation(c *codec.Coder, o *observation) {
	codec.Int(c, &o.now)
	skew := o.stamp - o.now // shorter than the stamp
	codec.Int(c, &skew)
	o.stamp = o.now + skew
	codec.String(c, &o.robot)
	codec.Pose(c, &o.pose)
}

func codeLoss(c *codec.Coder, l *loss) {
	codec.Int(c, &l.now)
	codec.String(c, &l.robot)
}

func codeAcknowledgement(c *codec.Coder, a *acknowledgement) {
	codec.Int(c, &a.now)
	codec.String(c, &a.robot)
	codec.Uint(c, &a.version)
}

func codeRequest(c *codec.Coder, t *timedRequest) {
	r := &t.request
	codec.Int(c, &t.now)
	codec.Uint(c, &r.Kind)
	codec.Task(c, &r.Task)
	codec.Uint(c, &r.Action)
	codec.String(c, &r.Robot)
	codec.List(c, &r.Cells, codec.Point)
	codec.Bool(c, &r.On)
	codec.String(c, &r.Reason)
	if r.Kind == request.KindAddRobotFacing {
		codec.Float(c, &r.Yaw)
	}
}

// codeRoute codes what a picture shows of a plan.
func codeRoute(c *codec.Coder, p *model.Plan) {
	codec.String(c, &p.Robot)
	codec.Uint(c, &p.Version)
	codec.Int(c, &p.Released)
	var previous uint64
	codec.List(c, &p.Waypoints, func(c *codec.Coder, w *model.Waypoint) {
		gap := w.Index - previous
		if codec.Uint(c, &gap); c.Reading() {
			w.Index = previous + gap
		}
		previous = w.Index
		codec.Point(c, &w.At)
		codec.Uint(c, &w.Action)
		codec.String(c, &w.Task)
	})
	if c.Reading() && (p.Released < 0 || p.Released > len(p.Waypoints)) {
		c.Fail()
	}
}

// codeFrame codes a frame, and then what only some of its waypoints have.
func codeFrame(c *codec.Coder, f *Frame, site *planning.Site) {
	codeFrame1(c, f, site)
	for _, plan := range f.Plans {
		for i := range plan.Waypoints {
			codeExtras(c, &plan.Waypoints[i], site)
		}
	}
}

// codeExtras codes a waypoint's speed limit and heading, and its position if that is not its point's to a millimetre.
func codeExtras(c *codec.Coder, w *model.Waypoint, site *planning.Site) {
	const limited, faces, aside = 1, 2, 4
	var has uint8
	if w.Speed != 0 {
		has |= limited
	}
	if w.Face {
		has |= faces
	}
	if x, y := site.Centre(w.At); plane.Distance(w.Pose, plane.Pose{X: x, Y: y}) > 0.001 {
		has |= aside
	}
	if codec.Uint(c, &has); has&limited != 0 {
		codec.Float(c, &w.Speed)
	}
	if has&faces != 0 {
		codec.Bool(c, &w.Face)
		codec.Float(c, &w.Yaw)
	}
	if has&aside != 0 {
		codec.Float(c, &w.X)
		codec.Float(c, &w.Y)
	}
}

func codeFrame1(c *codec.Coder, f *Frame, site *planning.Site) {
	codec.Int(c, &f.Time)
	codec.List(c, &f.Robots, func(c *codec.Coder, r *model.RobotStatus) {
		codec.String(c, &r.Name)
		codec.Pose(c, &r.Pose)
		codec.Uint(c, &r.State)
		codec.String(c, &r.Task)
		codec.String(c, &r.WaitingFor)
		codec.Int(c, &r.Lag)
		codec.Bool(c, &r.Loaded)
	})
	codec.List(c, &f.Plans, func(c *codec.Coder, p *model.Plan) {
		codeRoute(c, p)
		for i := 0; i < len(p.Waypoints) && c.Reading(); i++ {
			w := &p.Waypoints[i]
			w.X, w.Y = site.Centre(w.At)
		}
	})
	codec.List(c, &f.Tasks, codec.TaskStatus)
	n := &f.Counts
	for _, count := range []*int{
		&n.Waiting, &n.Assigned, &n.Carrying, &n.Done, &n.Cancelled, &n.Failed, &n.Refused, &n.Delays, &n.Blocked, &n.Replans, &n.Replaced,
	} {
		codec.Int(c, count)
	}
	codec.Int(c, &n.ServiceTime)
	codec.Floor(c, &f.Floor)
	codec.List(c, &f.Alerts, func(c *codec.Coder, a *model.Alert) {
		codec.String(c, &a.Code)
		codec.Bool(c, &a.Severe)
		codec.String(c, &a.Robot)
		codec.String(c, &a.Message)
		codec.String(c, &a.Remedy)
	})
}

// digest is a checksum of everything in an output. It uses c as scratch space.
func digest(c *codec.Coder, out *model.Output) uint32 {
	c.Reset()
	codec.List(c, &out.Plans, func(c *codec.Coder, p *model.Plan) {
		codeRoute(c, p)
		for i := range p.Waypoints {
			codec.Pose(c, &p.Waypoints[i].Pose)
			codec.Int(c, &p.Waypoints[i].Arrival)
			codec.Int(c, &p.Waypoints[i].Departure)
			if w := &p.Waypoints[i]; w.Speed != 0 || w.Face {
				codec.Float(c, &w.Speed)
				codec.Bool(c, &w.Face)
			}
		}
	})
	codec.List(c, &out.Tasks, codec.TaskStatus)
	codec.List(c, &out.Delays, func(c *codec.Coder, d *model.Delay) {
		codec.String(c, &d.Robot)
		codec.Int(c, &d.Lag)
	})
	codec.List(c, &out.Robots, codec.RobotRecord)
	codec.List(c, &out.Removed, codec.String)
	if out.Floor != nil {
		codec.Floor(c, out.Floor)
	}
	return crc32.Checksum(c.Bytes(), castagnoli)
}
