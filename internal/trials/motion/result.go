package motion

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Activity is what a robot spends a moment on.
type Activity int

// The activities.
const (
	Carrying  Activity = iota // driving with a load
	Fetching                  // driving to a pickup
	Returning                 // driving without a task: to parking, or out of another's way
	Turning                   // on the spot
	Handling                  // loading or unloading
	Waiting                   // standing, with somewhere to go
	Idle
	Activities // how many there are
)

func (a Activity) String() string {
	return [...]string{"carrying", "fetching", "returning", "turning", "handling", "waiting", "idle"}[a]
}

// Result is what a run measured.
type Result struct {
	Tasks, Done int
	Elapsed     time.Duration // up to the last delivery, if the run finished
	// ServiceTime is the mean time from a task's arrival to its delivery, and PickupTime to its pickup, in seconds.
	ServiceTime, ServiceP95, PickupTime float64
	// Shares says where the robots' time went. They add up to 1.
	Shares   [Activities]float64
	Stations []StationUse // in the site's order
	// Clearance is the least gap between two footprints, in metres. It is infinite if no two robots share a level.
	Clearance float64
	Counts    model.Counts
	// Planning is the processor time of all the coordinator's ticks. These three are all that differs when a run is repeated.
	Planning, TickP99, TickMax time.Duration
}

// PerHour returns the tasks that were delivered in an hour, over the whole run.
func (r Result) PerHour() float64 { return float64(r.Done) / max(r.Elapsed, Step).Hours() }

// StationUse is the work of one station.
type StationUse struct {
	Name       string `json:"name"`
	Pickups    int    `json:"pickups"`
	Deliveries int    `json:"deliveries"`
	// Occupied is the share of the time in which a robot was on it.
	Occupied float64 `json:"occupied"`
}

// tally gathers a Result. Its shares count steps until the end.
type tally struct {
	Result
	reach           float64 // how near a robot is to a station that it is on
	stationAt       map[planning.Point]int
	service, pickup []float64
}

func newTally(site *planning.Site, tasks int) tally {
	t := tally{Result: Result{Tasks: tasks}, reach: site.CellSize / 2, stationAt: map[planning.Point]int{}}
	for i, s := range site.Stations {
		t.stationAt[s.At], t.Stations = i, append(t.Stations, StationUse{Name: s.Name})
	}
	return t
}

func (t *tally) notePickup(o order, now time.Duration) {
	t.Stations[o.pickup].Pickups++
	t.pickup = append(t.pickup, (now - o.arrives).Seconds())
}

func (t *tally) noteDelivery(o order, now time.Duration) {
	t.Done++
	t.Stations[o.delivery].Deliveries++
	t.service = append(t.service, (now - o.arrives).Seconds())
}

func (t *tally) noteRobot(r *robot, status model.RobotStatus) {
	t.Shares[activity(r, status)]++
	// A robot is between the first two waypoints of its plan.
	for i := range r.plan[:min(2, len(r.plan))] {
		if w := &r.plan[i]; plane.Distance(w.Pose, r.body.Pose()) < t.reach {
			if station, found := t.stationAt[w.At]; found {
				t.Stations[station].Occupied++
			}
		}
	}
}

func activity(r *robot, status model.RobotStatus) Activity {
	const still = 0.02 // m/s and rad/s
	v := r.body.Velocity()
	switch driving := math.Abs(v.X) > still; {
	case status.State == model.Handling:
		return Handling
	case driving && status.Loaded:
		return Carrying
	case driving && status.Task != "":
		return Fetching
	case driving:
		return Returning
	case math.Abs(v.Yaw) > still:
		return Turning
	case status.Task != "" || len(r.plan) > 1:
		return Waiting
	}
	return Idle
}

func (t *tally) result(now time.Duration) Result {
	r, all := t.Result, 0.0
	r.Elapsed = now
	for _, steps := range r.Shares {
		all += steps
	}
	for a := range r.Shares {
		r.Shares[a] /= max(all, 1)
	}
	for i := range r.Stations {
		r.Stations[i].Occupied /= float64(max(now/Step, 1))
	}
	if len(t.pickup) > 0 {
		r.PickupTime = stat.Mean(t.pickup, nil)
	}
	if slices.Sort(t.service); len(t.service) > 0 {
		r.ServiceTime, r.ServiceP95 = stat.Mean(t.service, nil), stat.Quantile(0.95, stat.Empirical, t.service, nil)
	}
	return r
}
