package recording

import (
	"encoding/json"
	"hash/crc32"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// An entry is its kind and then its value. Kinds are only ever appended.
type kind uint8

const (
	setupEntry   kind = iota + 1 // setup: opens each slot, and goes before each start
	start1Entry                  // codec.Memory1: a coordinator of format 1 starts
	observeEntry                 // observation
	requestEntry                 // timedRequest
	tickEntry                    // the time
	outcomeEntry                 // the digest of that tick's output
	frameEntry                   // whether it is whole, and a Frame
	loseEntry                    // loss

	// Format 2.
	startEntry       // codec.Memory: a coordinator starts
	acknowledgeEntry // acknowledgement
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

type setup struct {
	site     *planning.Site
	settings model.Settings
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

// codeSetup keeps the settings by name, so that one which is added later reads as its default.
func codeSetup(c *codec.Coder, s *setup) {
	if c.Reading() {
		s.site, s.settings = &planning.Site{}, model.Defaults()
	}
	encoded, _ := json.Marshal(s.settings) // valid settings hold no NaN, and nothing else can fail
	text := string(encoded)
	if codec.String(c, &text); c.Reading() && json.Unmarshal([]byte(text), &s.settings) != nil {
		c.Fail()
	}
	codeSite(c, s.site)
}

func codeSite(c *codec.Coder, s *planning.Site) {
	codeGrid(c, &s.Grid)
	codec.Float(c, &s.CellSize)
	codec.Float(c, &s.OriginX)
	codec.Float(c, &s.OriginY)
	codec.List(c, &s.Stations, func(c *codec.Coder, s *planning.Station) {
		codec.String(c, &s.Name)
		codec.Point(c, &s.At)
		codec.Bool(c, &s.Pickup)
		codec.Bool(c, &s.Delivery)
		codec.Int(c, &s.Dwell)
		codec.Bool(c, &s.Confirm)
	})
	codec.List(c, &s.Parking, func(c *codec.Coder, p *planning.Parking) {
		codec.String(c, &p.Name)
		codec.Point(c, &p.At)
	})
	codec.List(c, &s.Robots, func(c *codec.Coder, r *planning.Robot) {
		codec.String(c, &r.Name)
		codec.Point(c, &r.Start)
		codec.Float(c, &r.Yaw)
	})
}

// codeGrid codes the size, and for each cell a bit per permitted direction, or obstacle.
func codeGrid(c *codec.Coder, grid **planning.Grid) {
	const obstacle = 1 << 4
	var size planning.Point
	if !c.Reading() {
		size = planning.Point{X: (*grid).Width(), Y: (*grid).Height()}
	}
	if codec.Point(c, &size); c.Reading() {
		var err error
		if *grid, err = planning.NewGrid(size.X, size.Y); err != nil {
			c.Fail()
			return
		}
	}
	g := *grid
	for cell := range planning.Cell(g.Size()) {
		p, bits := g.Point(cell), uint8(0)
		for d := planning.East; d <= planning.South; d++ {
			if g.Allows(p, d) {
				bits |= 1 << d
			}
		}
		if !g.Free(p) {
			bits = obstacle
		}
		if codec.Uint(c, &bits); !c.Reading() {
			continue
		}
		for d := planning.East; d <= planning.South; d++ {
			if bits&(1<<d) == 0 {
				g.Forbid(p, d)
			}
		}
		if bits == obstacle {
			g.Block(p)
		}
	}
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

func codeFrame(c *codec.Coder, f *Frame) {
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
	codec.List(c, &f.Plans, codeRoute)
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
