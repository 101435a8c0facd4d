package service

import (
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
)

// Member is what a robot's status does not say of it.
type Member struct {
	Kind  string // empty for the default kind
	Level int    // its place among the site's levels
}

// Member returns the kind and level of a robot of the fleet.
func (s *Service) Member(robot string) Member { return s.members[robot] }

func (s *Service) noteMembers(records []model.RobotRecord) {
	for _, r := range records {
		member, at := Member{Kind: r.Kind}, r.Start
		if len(r.Released) > 0 {
			at = r.Released[0]
		}
		if s.site.Grid == nil {
			member.Level = lanegraph.LevelOf(at)
		}
		s.members[r.Name] = member
	}
}
