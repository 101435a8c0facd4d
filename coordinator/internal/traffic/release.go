package traffic

import (
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// This file is the release rule. Every function that gives a robot a cell, or takes one from it, is here.
// No planned time can break these invariants:
//
//  1. A cell is released to one robot at most. The token refuses a second.
//  2. A cell is released only in its passing order, to a robot in service, and while it is not closed to that robot.
//  3. Nothing is released past a stop until the stop is done.
//  4. A released cell is freed only by Advance, when a trusted pose shows that the robot has left it.
//  5. Withdraw is the one exception to 4. It closes the cells that it frees, until the robot has dropped the old plan.
//  6. Each cell that a robot may touch is released to it or closed. The caller sees to that with KeepClear, after
//     every change and before the next release.
//
// On lanes, read "zone" for "cell" in 1, 2 and 4, and cells are released by whole legs. A plan lets the robot drive what is
// released up to where its line doubles back, so that its position always tells how far it has got.
//
// Remove frees everything, on the operator's word that the robot is off the floor.

// GoesOn reports whether the robot has more path, and no reason of its own to stay off it.
func (r *Robot) GoesOn() bool {
	return r.inService && !r.traffic.paused && len(r.Path()) > r.Released() && !r.StopReleased()
}

// Release gives the robot the cells ahead whose turn has come. It goes by the passing order and not by the time,
// so a robot that is early need not wait. It reports whether a robot that stood may now set off.
func (r *Robot) Release() (setsOff bool) {
	had := r.told
	r.reviewUntold()
	for r.tell(); r.GoesOn() && r.wantsMore() && r.releaseNext(); {
		r.tell()
	}
	r.changed, setsOff = r.changed || r.told > had, had == 1 && r.told > 1
	r.noteRelease(setsOff)
	return setsOff
}

// reviewUntold gives up the rest of a leg that has been closed before the robot was told to drive it.
func (r *Robot) reviewUntold() {
	if r.told == r.Released() || !r.inService {
		return
	}
	r.open(r.exit)
	defer r.shut(r.exit)
	for i, v := range r.ReleasedLine()[r.told:] {
		if move, _ := r.kind.Move(r.Path()[r.told+i-1].Cell, v.Cell); move.Enters(r.Barred) {
			r.token.Retract(r.id, r.told)
			r.forgetStopsFrom(r.told)
			r.traffic.Disturb(r.Base())
			return
		}
	}
}

// tell lets the robot drive as much of what is released as it can without doubling back.
func (r *Robot) tell() {
	for r.inService && !r.traffic.paused && r.told < r.Released() && !r.kind.DoublesBack(r.Path()[:r.told+1]) {
		r.told++
	}
}

func (r *Robot) wantsMore() bool {
	path := r.Path()
	return r.told == r.Released() && r.kind.Short(path[:r.told], r.motion.Lookahead) && !r.kind.DoublesBack(path[:r.told+1])
}

// Move releases the next cell and puts the robot into it at once, as the lockstep model does. It reports whether it could.
func (r *Robot) Move() bool {
	if !r.GoesOn() || !r.releaseNext() {
		return false
	}
	r.told++
	r.Advance(1, planning.NoCell)
	return true
}

func (r *Robot) releaseNext() bool {
	r.open(r.exit)
	defer r.shut(r.exit)
	return r.token.Release(r.id)
}

// Advance frees the cells that the robot has wholly left by reaching more waypoints. It was seen in the given cell.
func (r *Robot) Advance(reached int, seenIn planning.Cell) {
	for range reached {
		from, to := r.Path()[0].Cell, r.Path()[1].Cell
		if to == seenIn && len(r.withdrawn) > 0 && r.kind.Proves(from, to, r.withdrawn) {
			r.EndWithdrawal()
		}
		r.token.Advance(r.id)
		move, _ := r.kind.Move(from, to)
		r.heading, r.known, r.first, r.told = move.Yaw, r.kind.Point(to), r.first+1, r.told-1
		r.pickAt, r.dropAt = max(r.pickAt-1, OffPath), max(r.dropAt-1, OffPath)
		r.stood, r.blocked, r.changed = 0, false, true
		r.advancedAt, r.traffic.movedAt = r.traffic.clock.Elapsed(), r.traffic.clock.Elapsed()
	}
}

// KeepClear closes the cells that the robot may touch and has not been released, and opens those that it no longer may.
// If it is out of service, its released cells are closed too, so that others plan round them.
func (r *Robot) KeepClear(touched []planning.Cell) {
	cells := r.withdrawnShadow.of(r.kind, r.withdrawn)
	if !r.inService {
		cells = layout.Union(cells, touched, r.releasedShadow.of(r.kind, r.releasedCells()))
	} else if len(touched) > 0 {
		cells = layout.Union(cells, layout.Without(touched, r.releasedCells()))
	}
	r.setClosed(cells)
}

// Withdraw takes back the plan of a robot that is no longer on it. The robot then has no place.
func (r *Robot) Withdraw() {
	r.withdrawal = withdrawal{withdrawn: r.Drivable(), voidedBy: r.plan.Version + 1}
	r.first, r.told, r.lead = r.freshIndex(), 0, nil
	r.token.Remove(r.id)
	r.ForgetStops()
}

// Place releases to a robot without a place the waypoint that it is to join. That room must be released to nobody.
func (r *Robot) Place(join layout.Join, yaw float64) {
	cell := join.Cell
	if r.told, r.lead, r.first = 1, join.Lead, r.first+uint64(len(join.Lead)); len(r.lead) > 0 {
		yaw = r.lead[len(r.lead)-1].Yaw
	}
	r.token.Place(r.id, []planning.Cell{cell}, max(0, r.traffic.clock.Step()))
	r.traffic.Disturb(cell)
	if slices.Equal(r.withdrawn, []planning.Cell{cell}) {
		r.withdrawal = withdrawal{} // the old plan leads to where the new one does
	}
	r.heading, r.known, r.hasPlan, r.changed = r.kind.Align(yaw), r.kind.Point(cell), true, true
}

// MayJoin reports whether a join is over one piece at most, or keeps out of the cells that are closed to the robot.
func (r *Robot) MayJoin(join layout.Join) bool {
	r.open(nil)
	defer r.shut(nil)
	return len(join.Lead) < 2 || !slices.ContainsFunc(join.Lead, func(s layout.Stretch) bool { return s.Enters(r.Barred) })
}

// Joined notes that the robot is on its line, so that its plan no longer leads there.
func (r *Robot) Joined() { r.changed, r.lead = r.changed || r.lead != nil, nil }

// restoreLine releases again the cells that a forerunner had released.
func (r *Robot) restoreLine(released []planning.Cell) error {
	l := r.traffic.layout
	for i, cell := range released {
		if !r.kind.Admits(cell) {
			return fmt.Errorf("it was released %s, where its kind may not be", l.Name(cell))
		}
		if _, ok := r.kind.Move(released[max(0, i-1)], cell); i > 0 && !ok {
			return fmt.Errorf("its released cells jump from %s to %s", l.Name(released[i-1]), l.Name(cell))
		}
	}
	if r.Placed() || !r.token.Place(r.id, released, 0) {
		return fmt.Errorf("one of its cells %v is released twice", l.Points(released))
	}
	r.known = l.Point(released[0])
	return nil
}

// Remove takes the robot off the floor. It returns a plan that voids its others, if it had any, and
// a number above all of its versions and indices.
func (r *Robot) Remove() (void []model.Plan, epoch uint64) {
	if r.hasPlan {
		void = []model.Plan{{Robot: r.plan.Robot, Version: r.plan.Version + 1}}
	}
	epoch = max(r.plan.Version+1, r.first+uint64(r.Released()))
	r.setClosed(nil)
	r.token.Remove(r.id)
	r.traffic.robots[r.id] = nil
	return void, epoch
}
