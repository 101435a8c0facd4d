// Package referee is the node gazebo_referee. It judges a fleet on Gazebo's true poses, which no other node sees.
package referee

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/walls"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/contact"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// skin is added to the radius, in metres, since Gazebo's bodies stop each other before they overlap.
	skin = 0.005
	// delay is how old a moment is when it is judged, in simulated time. By then the plans and
	// statuses of that moment have arrived, in whatever order the topics were read.
	delay = 5 * time.Second
)

// moment has the true poses of one physics step.
type moment struct {
	at    time.Duration
	poses []plane.Pose
	known int // how many of them have arrived
}

// shift gathers the figures of one run.
type shift struct {
	robots   []contact.Robot
	names    []string
	contacts *contact.Watch
	lines    []line
	visits   *visits
	troubles *troubles
	// onContact is told of each contact as it begins.
	onContact func(description string)

	waiting     []*moment // by time
	judged      int
	first, last time.Duration // of the judged moments
	furthest    float64       // from a line
}

func newShift(site *planning.Site, around *walls.Walls, fleet model.Settings, onContact func(string)) *shift {
	s := &shift{robots: contact.Robots(site, site.Robots, fleet), lines: make([]line, len(site.Robots)), troubles: newTroubles(), onContact: onContact}
	grown := slices.Clone(s.robots)
	for i, robot := range s.robots {
		s.names, grown[i].Radius = append(s.names, robot.Name), robot.Radius+skin
	}
	s.contacts, s.visits = contact.NewWatch(site, around, grown), newVisits(site, s.names)
	return s
}

// see takes one robot's true pose. A moment for which some robot's pose never arrives is not judged.
func (s *shift) see(robot int, at time.Duration, pose plane.Pose) {
	i, found := slices.BinarySearchFunc(s.waiting, at, func(m *moment, at time.Duration) int { return int(m.at - at) })
	if !found {
		s.waiting = slices.Insert(s.waiting, i, &moment{at: at, poses: make([]plane.Pose, len(s.names))})
	}
	m := s.waiting[i]
	m.poses[robot] = pose
	// Only a whole moment moves time on, so one robot's poses may arrive long before another's.
	if m.known++; s.whole(m) {
		s.judgeUntil(at - delay)
	} else if at-s.waiting[0].at > 100*delay {
		s.judgeUntil(s.waiting[0].at)
	}
}

func (s *shift) whole(m *moment) bool { return m.known == len(s.names) }

func (s *shift) judgeUntil(until time.Duration) {
	for ; len(s.waiting) > 0 && s.waiting[0].at <= until; s.waiting = s.waiting[1:] {
		if m := s.waiting[0]; s.whole(m) {
			s.judge(m)
		}
	}
}

func (s *shift) judge(m *moment) {
	if s.judged++; s.judged == 1 {
		s.first = m.at
	}
	s.last = m.at
	for _, begun := range s.contacts.Look(m.poses) {
		s.onContact(begun)
	}
	for i, pose := range m.poses {
		s.furthest = max(s.furthest, s.lines[i].distance(m.at, pose))
	}
	s.visits.look(m)
}

// end judges the moments that are still waiting.
func (s *shift) end() {
	if len(s.waiting) > 0 {
		s.judgeUntil(s.waiting[len(s.waiting)-1].at)
	}
}
