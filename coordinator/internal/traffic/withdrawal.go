package traffic

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// withdrawal is a plan that has been taken back. A robot that has not got the news may drive it at any
// time, however long it has stood. So its cells stay closed to others until the robot acknowledges a
// newer plan or drives part of one, or an operator vouches for it.
type withdrawal struct {
	withdrawn    []planning.Cell // sorted
	voidedBy     uint64          // the first version without them
	acknowledged bool
	heeded       time.Duration // of trusted poses since then: an acknowledgement can overtake odometry
}

// Withdrawn returns the cells of the withdrawn plan that the robot may still drive.
func (r *Robot) Withdrawn() []planning.Cell { return r.withdrawn }

// Acknowledge notes that the robot has taken the plan of this version.
func (r *Robot) Acknowledge(version uint64) {
	if len(r.withdrawn) > 0 && version >= r.voidedBy && version <= r.plan.Version {
		r.acknowledged = true
	}
}

// Acknowledged reports whether the robot has said that it has dropped the withdrawn plan.
func (r *Robot) Acknowledged() bool { return r.acknowledged }

// Heed adds some time of trusted poses. The withdrawal ends once they show where the robot has got to since it acknowledged.
func (r *Robot) Heed(trusted time.Duration) {
	if r.acknowledged {
		if r.heeded += trusted; r.heeded >= odometry.Settle {
			r.EndWithdrawal()
		}
	}
}

// EndWithdrawal takes it that the robot will not drive the withdrawn plan.
func (r *Robot) EndWithdrawal() { r.withdrawal, r.unsaved = withdrawal{}, true }

// Drivable returns all the cells that any of the robot's plans may still take it to: those that are released,
// those of its withdrawn plan, and its way to rejoin.
func (r *Robot) Drivable() []planning.Cell {
	if len(r.lead) == 0 {
		return layout.Union(r.withdrawn, r.releasedCells())
	}
	return layout.Union(r.withdrawn, r.releasedCells(), layout.Join{Cell: r.Base(), Lead: r.lead}.Cells())
}

// freshIndex returns the index at which plans begin after a withdrawal. A gap keeps it above a release that a store has lost.
func (r *Robot) freshIndex() uint64 {
	gap := r.motion.Lookahead
	if r.traffic.layout.Rules != nil {
		gap = lanegraph.MaxWaypoints
	}
	return r.first + uint64(r.Released()+gap)
}
