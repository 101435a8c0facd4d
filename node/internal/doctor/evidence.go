package doctor

import (
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// evidence is what the doctor saw while it listened.
type evidence struct {
	domain       int
	graph        graph
	began, ended instant
	clockHeard   bool
	robots       map[string]*heard
	// links has the transforms on each TF topic and its static twin: the parent of each frame.
	links map[string]map[string]string
	// parameters and states are those of the nodes that answered.
	parameters map[string]map[string]any
	states     map[string]msg.State
}

// instant is a moment by both clocks, each counted from its epoch. simulated is 0 until /clock has been heard.
type instant struct{ wall, simulated time.Duration }

func (i instant) on(simulated bool) time.Duration {
	if simulated {
		return i.simulated
	}
	return i.wall
}

// heard is one robot's odometry, and what the localiser made of it.
type heard struct {
	samples []sample
	// newcomer is set if no message came before the listening began, perhaps because discovery was slow.
	newcomer bool
	// problem is why the newest message could not be placed on the map.
	problem *model.Alert
	// lapse is the last problem after a message that could be placed.
	lapse    *model.Alert
	suspects []model.Alert
}

type sample struct {
	arrived instant
	stamp   time.Duration
	// pose is on the map, if placed is set.
	pose           plane.Pose
	placed, moving bool
}

// pose returns where the newest message puts the robot.
func (h *heard) pose() (plane.Pose, bool) {
	if len(h.samples) == 0 {
		return plane.Pose{}, false
	}
	last := h.samples[len(h.samples)-1]
	return last.pose, last.placed
}

// clockRuns reports whether simulated time advanced.
func (e *evidence) clockRuns() bool { return e.ended.simulated > e.began.simulated }
