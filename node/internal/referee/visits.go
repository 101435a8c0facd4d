package referee

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/planning"
)

// visitSpan is how long before and after a pickup or delivery the robot's nearest approach is looked for.
const visitSpan = 3 * time.Second

// visit is one pickup or delivery.
type visit struct {
	robot   int
	station plane.Pose
	at      time.Duration
	// The true distances from the station: when the coordinator counted the action, and the least within visitSpan.
	counted, nearest float64
}

// visits follows the tasks, and measures how near the robots really came to their stations.
type visits struct {
	site     *planning.Site
	names    []string
	states   map[string]model.TaskState
	done     int
	all      []*visit
	measured int // all[:measured] lie further back than visitSpan
}

func newVisits(site *planning.Site, names []string) *visits {
	return &visits{site: site, names: names, states: map[string]model.TaskState{}}
}

// hear takes a status, which may be a repeat.
func (v *visits) hear(s *msg.TaskStatus) {
	before, known := v.states[s.Task.ID]
	if s.State == model.Refused || known && s.State == before || before.Ended() {
		return
	}
	switch v.states[s.Task.ID] = s.State; s.State {
	case model.Carrying:
		v.add(s.Robot, s.Task.Pickup, s.PickedUp.Duration())
	case model.Done:
		v.done++
		v.add(s.Robot, s.Task.Delivery, s.Finished.Duration())
	}
}

func (v *visits) add(robot, place string, at time.Duration) {
	var cell planning.Point
	if i := slices.IndexFunc(v.site.Stations, func(s planning.Station) bool { return s.Name == place }); i >= 0 {
		cell = v.site.Stations[i].At
	} else if _, err := fmt.Sscanf(place, "%d,%d", &cell.X, &cell.Y); err != nil {
		return
	}
	if i := slices.Index(v.names, robot); i >= 0 {
		x, y := v.site.Centre(cell)
		v.all = append(v.all, &visit{robot: i, station: plane.Pose{X: x, Y: y}, at: at, counted: math.Inf(1), nearest: math.Inf(1)})
	}
}

func (v *visits) look(m *moment) {
	for v.measured < len(v.all) && v.all[v.measured].at+visitSpan < m.at {
		v.measured++
	}
	for _, visit := range v.all[v.measured:] {
		if (m.at - visit.at).Abs() > visitSpan {
			continue
		}
		d := plane.Distance(m.poses[visit.robot], visit.station)
		if visit.nearest = min(visit.nearest, d); m.at <= visit.at {
			visit.counted = d
		}
	}
}

// distances returns both distances of the visits for which there were poses, in rising order.
func (v *visits) distances() (counted, nearest []float64) {
	for _, visit := range v.all {
		if !math.IsInf(visit.counted, 0) {
			counted, nearest = append(counted, visit.counted), append(nearest, visit.nearest)
		}
	}
	slices.Sort(counted)
	slices.Sort(nearest)
	return counted, nearest
}
