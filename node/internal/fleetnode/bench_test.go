//go:build ros

package fleetnode_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	odometryPeriod   = 100 * time.Millisecond
	phases           = 10 // the robots report in this many groups, spread over the period
	warmUp, measured = 15 * time.Second, 30 * time.Second
)

// BenchmarkCoordinator measures the node's process, with its journal and dashboard, while robots that
// report at 10 Hz work through an endless queue in real time. A latency runs from sending the odometry
// that shows a robot at a waypoint to receiving the plan that frees the cell behind and releases a new one.
func BenchmarkCoordinator(b *testing.B) {
	for _, robots := range []int{50, 500} {
		b.Run(fmt.Sprint(robots, "-robots"), func(b *testing.B) {
			for b.Loop() {
				measure(b, robots)
			}
		})
	}
}

func measure(b *testing.B, robots int) {
	w, site := rostest.New(b), warehouse(robots)
	file := w.Write("site.yaml", string((&maps.Scenario{Site: site}).Marshal()))
	process := w.Start("coordinator", rostest.Params("site:="+file, "dashboard:=127.0.0.1:0", "turn_rate:=100", "acceleration:=100")...)
	l := newLoad(w.Node("load"), site)
	w.Until(l.node, "every robot to have a plan", func() bool {
		return !slices.ContainsFunc(l.robots, func(r *pacer) bool { return r.plan.Version == 0 })
	})
	for range robots * 3 / 2 {
		l.order()
	}
	w.Spin(l.node, warmUp)
	l.latencies, l.done = nil, 0
	before := cpuTime(process.PID())
	w.Spin(l.node, measured)
	b.ReportMetric(100*float64(cpuTime(process.PID())-before)/float64(measured), "%core")
	b.ReportMetric(peakMegabytes(process.PID()), "MB")
	if len(l.latencies) == 0 || l.done == 0 {
		b.Fatalf("the fleet did not work: %d releases, %d tasks", len(l.latencies), l.done)
	}
	slices.Sort(l.latencies)
	for _, percent := range []int{50, 99} {
		b.ReportMetric(l.latencies[len(l.latencies)*percent/100].Seconds()*1000, fmt.Sprintf("p%d-ms", percent))
	}
	b.ReportMetric(float64(len(l.latencies))/measured.Seconds(), "releases/s")
	b.ReportMetric(0, "ns/op")
}

// warehouse is a square of shelves, ten cells long, with two-cell aisles. Each has four robots and sixteen stations.
func warehouse(robots int) *planning.Site {
	shelves := (robots + 3) / 4
	columns := int(math.Ceil(math.Sqrt(float64(shelves) / 2)))
	rows := (shelves + columns - 1) / columns
	site := &planning.Site{Grid: rostest.Must(planning.NewGrid(12*columns+2, 5*rows+2)), CellSize: 1}
	for shelf := range shelves {
		for i := range 20 {
			at := planning.Point{X: 2 + 12*(shelf%columns) + i%10, Y: 3 + 5*(shelf/columns)}
			site.Grid.Block(at)
			at.Y += 2*(i/10) - 1
			if name := maps.CellName(at); i%5 == 2 && len(site.Robots) < robots {
				site.Parking = append(site.Parking, planning.Parking{Name: name, At: at})
				site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", len(site.Robots)), Start: at})
			} else {
				site.Stations = append(site.Stations, planning.Station{Name: name, At: at, Pickup: true, Delivery: true})
			}
		}
	}
	return site
}

// load plays the robots and the warehouse system.
type load struct {
	node       *rcl.Node
	site       *planning.Site
	robots     []*pacer
	tasks      *rcl.Publisher[msg.Task]
	random     *rand.Rand
	sent, done int
	latencies  []time.Duration
}

// pacer is a robot that drives at exactly 1 m/s and turns at once.
type pacer struct {
	odometry *rcl.Publisher[msg.Odometry]
	plan     *msg.Plan
	at       model.Pose
	reached  uint64
	shown    map[uint64]time.Time // when odometry first had it within tolerance of each waypoint
}

func newLoad(node *rcl.Node, site *planning.Site) *load {
	l := &load{node: node, site: site, random: rand.New(rand.NewPCG(1, 1))}
	l.tasks = rostest.Must(rcl.NewPublisher[msg.Task](node, "fleet/tasks", rcl.Reliable(4000)))
	rostest.Must(rcl.Subscribe(node, "fleet/task_status", rcl.Latched(4000), func(s *msg.TaskStatus) {
		if s.State == model.Done {
			l.done++
			l.order()
		}
	}))
	for _, robot := range site.Robots {
		r := &pacer{plan: &msg.Plan{}, shown: map[uint64]time.Time{}}
		r.at.X, r.at.Y = site.Centre(robot.Start)
		r.odometry = rostest.Must(rcl.NewPublisher[msg.Odometry](node, robot.Name+"/odom", rcl.BestEffort(1)))
		rostest.Must(rcl.Subscribe(node, robot.Name+"/fleet_plan", rcl.Latched(1), func(plan *msg.Plan) { l.receive(r, plan) }))
		l.robots = append(l.robots, r)
	}
	phase := 0
	node.WallTimer(odometryPeriod/phases, func() {
		phase = (phase + 1) % phases
		for i := phase; i < len(l.robots); i += phases {
			l.robots[i].step()
		}
	})
	return l
}

func (l *load) order() {
	l.sent++
	station := func() string { return l.site.Stations[l.random.IntN(len(l.site.Stations))].Name }
	l.tasks.Queue(&msg.Task{ID: strconv.Itoa(l.sent), Pickup: station(), Delivery: station()})
}

func (l *load) receive(r *pacer, plan *msg.Plan) {
	old := r.plan
	if plan.Version <= old.Version || plan.Released == 0 {
		return
	}
	r.plan = plan
	first := plan.Waypoints[0].Index
	shown, known := r.shown[first]
	delete(r.shown, first)
	if known && first > old.Waypoints[0].Index && plan.Waypoints[plan.Released-1].Index > old.Waypoints[old.Released-1].Index {
		l.latencies = append(l.latencies, time.Since(shown))
	}
}

func (r *pacer) step() {
	released := r.plan.Waypoints[:r.plan.Released]
	if next := slices.IndexFunc(released, func(w msg.Waypoint) bool { return w.Index > r.reached }); next >= 0 {
		goal, stride := released[next], odometryPeriod.Seconds()
		gap := math.Hypot(goal.X-r.at.X, goal.Y-r.at.Y)
		if gap > 1e-6 {
			r.at.Yaw = math.Atan2(goal.Y-r.at.Y, goal.X-r.at.X)
			r.at.X += min(stride, gap) * math.Cos(r.at.Yaw)
			r.at.Y += min(stride, gap) * math.Sin(r.at.Yaw)
		}
		if _, known := r.shown[goal.Index]; !known && next > 0 && gap-stride <= model.Defaults().Tolerance {
			r.shown[goal.Index] = time.Now()
		}
		if gap <= stride+1e-6 {
			r.reached = goal.Index
		}
	}
	err := r.odometry.Publish(&msg.Odometry{
		Header: msg.Header{Stamp: msg.TimeOf(time.Now()), FrameID: "map"},
		Pose:   msg.PoseWithCovariance{Pose: msg.PoseOf(r.at.X, r.at.Y, r.at.Yaw)},
	})
	if err != nil {
		panic(err)
	}
}

func procFile(pid int, name string) string {
	return string(rostest.Must(os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))))
}

// cpuTime is a process's user and system time, which Linux gives in hundredths of a second.
func cpuTime(pid int) time.Duration {
	fields := strings.Fields(procFile(pid, "stat"))
	return time.Duration(rostest.Must(strconv.Atoi(fields[13]))+rostest.Must(strconv.Atoi(fields[14]))) * 10 * time.Millisecond
}

func peakMegabytes(pid int) float64 {
	_, rest, _ := strings.Cut(procFile(pid, "status"), "VmHWM:")
	return float64(rostest.Must(strconv.Atoi(strings.Fields(rest)[0]))) * 1024 / 1e6
}
