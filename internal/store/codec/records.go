package codec

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Point codes a cell.
func Point(c *Coder, p *planning.Point) {
	Int(c, &p.X)
	Int(c, &p.Y)
}

// Pose codes a position and a heading.
func Pose(c *Coder, p *model.Pose) {
	Float(c, &p.X)
	Float(c, &p.Y)
	Float(c, &p.Yaw)
}

// Task codes an order.
func Task(c *Coder, t *model.Task) {
	String(c, &t.ID)
	String(c, &t.Pickup)
	String(c, &t.Delivery)
	Int(c, &t.Priority)
}

// TaskStatus codes all that is known of a task.
func TaskStatus(c *Coder, s *model.TaskStatus) {
	Task(c, &s.Task)
	Uint(c, &s.State)
	String(c, &s.Robot)
	String(c, &s.Code)
	String(c, &s.Reason)
	Int(c, &s.Submitted)
	Int(c, &s.PickedUp)
	Int(c, &s.Finished)
}

// RobotRecord codes what is remembered of a robot.
func RobotRecord(c *Coder, r *model.RobotRecord) {
	RobotRecord1(c, r)
	Optional(c, &r.SiteStart, Point)
	Int(c, &r.Stamp)
	List(c, &r.Near, Point)
	Optional(c, &r.Doubted, Pose)
	Optional(c, &r.StartYaw, Float)
	Uint(c, &r.Phase)
	Bool(c, &r.HasPhase)
	Bool(c, &r.Interrupted)
	// One number says whether it was told, and whether the fields follow that only sites with lanes or kinds need.
	const told, more = 1, 2
	var flags uint8
	if r.Told {
		flags |= told
	}
	if r.Kind != "" || r.Untold != 0 {
		flags |= more
	}
	if Uint(c, &flags); flags > told|more {
		c.Fail()
	}
	if c.Reading() {
		r.Told = flags&told != 0
	}
	if flags&more != 0 {
		String(c, &r.Kind)
		Int(c, &r.Untold)
	}
}

// RobotRecord1 codes the part of a RobotRecord that format 1 has.
func RobotRecord1(c *Coder, r *model.RobotRecord) {
	String(c, &r.Name)
	Point(c, &r.Start)
	Uint(c, &r.Version)
	Uint(c, &r.FirstIndex)
	List(c, &r.Released, Point)
	List(c, &r.Guarded, Point)
	Bool(c, &r.Paused)
	String(c, &r.Leftover)
}

// Floor codes the fleet's pause and the closed cells.
func Floor(c *Coder, f *model.FloorRecord) {
	Bool(c, &f.Paused)
	List(c, &f.Closed, Point)
}

// Memory codes what a coordinator starts from.
func Memory(c *Coder, m *model.Memory) {
	memory(c, m, RobotRecord)
	Bool(c, &m.Behind)
}

// Memory1 codes the part of a Memory that format 1 has.
func Memory1(c *Coder, m *model.Memory) { memory(c, m, RobotRecord1) }

func memory(c *Coder, m *model.Memory, robot func(*Coder, *model.RobotRecord)) {
	Uint(c, &m.Epoch)
	List(c, &m.Robots, robot)
	List(c, &m.Removed, String)
	List(c, &m.Tasks, TaskStatus)
	Floor(c, &m.Floor)
}
