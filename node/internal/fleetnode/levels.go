//go:build ros

package fleetnode

import (
	"maps"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/planning"
)

// levelFrames returns the frame of each level.
func levelFrames(site *planning.Site, mapFrame string) (frames []string) {
	for level := range max(1, len(lanegraph.Levels(site.Nodes))) {
		frames = append(frames, localize.Frame(site, planning.Robot{Start: lanegraph.PointAt(level, 0, 0)}, mapFrame))
	}
	return frames
}

// localizers has a localiser for each frame that has had a robot.
type localizers map[string]*localize.Listener

func (all localizers) of(n *node, frame string) *localize.Listener {
	if all[frame] == nil {
		c := *n.config
		c.MapFrame = frame
		all[frame] = localize.Listen(n.ros, &c)
	}
	return all[frame]
}

func (all localizers) remove(robot string) {
	for _, l := range all {
		l.Remove(robot)
	}
}

func (all localizers) gather(from func(*localize.Listener) []model.Alert) (alerts []model.Alert) {
	for _, frame := range slices.Sorted(maps.Keys(all)) {
		alerts = append(alerts, from(all[frame])...)
	}
	return alerts
}

func (all localizers) alerts() []model.Alert { return all.gather((*localize.Listener).Alerts) }

func (all localizers) suspects(robot string) []model.Alert {
	return all.gather(func(l *localize.Listener) []model.Alert { return l.Suspects(robot, 0) })
}

func (all localizers) late(robot string) []model.Alert {
	return all.gather(func(l *localize.Listener) []model.Alert { return l.Late(robot, 0) })
}
