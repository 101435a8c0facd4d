package traffic

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Stops returns where on its path the robot must pick up and deliver. Each may be OffPath.
func (r *Robot) Stops() (pickAt, dropAt int) { return r.pickAt, r.dropAt }

// NextStop returns the first of the Stops that is on the path, or OffPath.
func (r *Robot) NextStop() int {
	if r.pickAt != OffPath {
		return r.pickAt
	}
	return r.dropAt
}

// Routed reports whether the path serves the whole of a task.
func (r *Robot) Routed() bool { return r.dropAt != OffPath }

// StopReleased reports whether the robot has been released all the way to its next stop.
func (r *Robot) StopReleased() bool { return r.NextStop() != OffPath && r.NextStop() < r.Released() }

// StopTold reports whether the robot's plan also lets it drive there.
func (r *Robot) StopTold() bool { return r.NextStop() != OffPath && r.NextStop() < r.told }

// ForgetPickup lets the robot drive on from its pickup.
func (r *Robot) ForgetPickup() { r.pickAt, r.changed = OffPath, true }

// ForgetDelivery keeps the path, but not its delivery.
func (r *Robot) ForgetDelivery() { r.dropAt, r.changed = OffPath, true }

// ForgetStops keeps the path, but neither of its stops.
func (r *Robot) ForgetStops() { r.pickAt, r.dropAt, r.changed = OffPath, OffPath, true }

// forgetStopsFrom forgets the stops that a path no longer has, now that it is cut to so many waypoints.
func (r *Robot) forgetStopsFrom(length int) {
	if r.pickAt >= length {
		r.pickAt = OffPath
	}
	if r.dropAt >= length {
		r.dropAt = OffPath
	}
	r.changed = true
}

// StopAtBase makes the end of the release the robot's next stop, if it is at the given station.
func (r *Robot) StopAtBase(station planning.Cell, action model.Action) {
	switch {
	case !r.Placed() || r.Base() != station:
	case action == model.Pickup:
		r.pickAt = r.Released() - 1
	default:
		r.dropAt = r.Released() - 1
	}
}
