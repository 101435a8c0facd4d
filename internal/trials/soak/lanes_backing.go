package soak

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// A robot may go against a one-way lane only to get out of a trap. Robots that keep to their plans on open lanes get into none.

// mayBackOut reports whether anything could have made a trap on a robot's level: a closure, or a robot that is displaced.
func (f *laneFloor) mayBackOut(r *robot) bool {
	for at, closed := range f.checker.closed {
		if closed && f.names.Levels()[f.names.Level(f.names.Cell(at))] == r.level {
			return true
		}
	}
	return slices.ContainsFunc(f.robots, func(other *robot) bool { return other.level == r.level && f.displaced[other] })
}

// noteDisplacement takes a robot's new plan. A robot is displaced from the start if that is not on parking.
func (f *laneFloor) noteDisplacement(r *robot, rejoins bool) {
	if len(r.released) == 0 {
		return
	}
	end := r.released[len(r.released)-1]
	parks := slices.ContainsFunc(f.Site.Parking, func(p planning.Parking) bool { return p.At == end.At })
	if _, known := f.displaced[r]; rejoins || !known && !parks {
		f.displaced[r] = true
	} else if !known || len(r.released) > 1 && (parks || end.Action != model.NoAction) {
		f.displaced[r] = false
	}
}
