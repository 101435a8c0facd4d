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
	// If the station has a heading: the robot's angle from it when the action was counted.
	faces bool
	askew float64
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
	var station planning.Station
	if i := slices.IndexFunc(v.site.Stations, func(s planning.Station) bool { return s.Name == place }); i >= 0 {
		station = v.site.Stations[i]
	} else if _, err := fmt.Sscanf(place, "%d,%d", &station.At.X, &station.At.Y); err != nil {
		return
	}
	if i := slices.Index(v.names, robot); i >= 0 {
		x, y := v.site.Centre(station.At)
		v.all = append(v.all, &visit{
			robot: i, station: plane.Pose{X: x, Y: y, Yaw: station.Yaw}, faces: station.Face, at: at, counted: math.Inf(1), nearest: math.Inf(1),
		})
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
			visit.counted, visit.askew = d, math.Abs(plane.Wrap(m.poses[visit.robot].Yaw-visit.station.Yaw))
		}
	}
}

// headings returns the angles of the visits to stations with a heading.
func (v *visits) headings() (askew []float64) {
	for _, visit := range v.all {
		if visit.faces && !math.IsInf(visit.counted, 0) {
			askew = append(askew, visit.askew)
		}
	}
	return askew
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
