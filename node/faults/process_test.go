//go:build ros

package faults

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// watch follows the fleet's state, and measures the distance between robots that are in different processes.
type watch struct {
	node    *rcl.Node
	state   msg.FleetState
	at      map[int][2]float64
	closest float64
}

func (f *fleet) watch() *watch {
	w := &watch{node: f.Node("watch"), at: map[int][2]float64{}, closest: math.Inf(1)}
	rostest.Must(rcl.Subscribe(w.node, "fleet/state", rcl.Latched(1), func(s *msg.FleetState) { w.state = *s }))
	for i := range robots {
		rostest.Must(rcl.Subscribe(w.node, fmt.Sprintf("robot%d/odom", i), rcl.BestEffort(1), func(m *msg.Odometry) {
			p := m.Pose.Pose.Position
			w.at[i] = [2]float64{p.X, p.Y}
			if stopped, ok := w.at[0]; ok && i != 0 && w.robot0().State == model.Silent {
				w.closest = min(w.closest, math.Hypot(p.X-stopped[0], p.Y-stopped[1]))
			}
		}))
	}
	return w
}

func (w *watch) robot0() (state msg.RobotState) {
	if i := slices.IndexFunc(w.state.Robots, func(r msg.RobotState) bool { return r.Name == "robot0" }); i >= 0 {
		state = w.state.Robots[i]
	}
	return state
}

func TestARobotsProcessIsStoppedAndContinued(t *testing.T) {
	t.Parallel()
	const tasks = 10
	f := newFleet(t)
	w := f.watch()
	node := f.Start("coordinator", f.args()...)
	one := f.Start("fake_robots", append(f.args("only:=[robot0]"), "-r", "__node:=robot0")...)
	rest := f.Start("fake_robots", f.args("only:=[robot1,robot2]")...)
	orders := f.Start("fake_tasks", f.args(fmt.Sprint("tasks:=", tasks), "rate:=0")...)

	f.Until(w.node, "robot0 to have a load", func() bool { return w.robot0().Loaded })
	one.Signal(syscall.SIGSTOP)
	f.Until(w.node, "robot0 to be named as silent", func() bool { return node.Says(`robot "robot0" has been silent`) })
	f.Spin(w.node, 5*time.Second)
	if math.IsInf(w.closest, 1) || w.closest < 2*model.Defaults().RobotRadius {
		t.Errorf("the others came within %.2f m of the stopped robot", w.closest)
	}
	one.Signal(syscall.SIGCONT)
	f.finish(orders, tasks, one, rest)
}

func TestTheCoordinatorIsStoppedAndKilledAndItsRecordingReplays(t *testing.T) {
	t.Parallel()
	const tasks = 10
	f := newFleet(t)
	recording := filepath.Join(f.Home, "fleet.rec")
	args := f.args("record:=" + recording)
	node := f.Start("coordinator", args...)
	bases := f.Start("fake_robots", f.args()...)
	orders := f.Start("fake_tasks", f.args(fmt.Sprint("tasks:=", tasks), "rate:=0")...)

	f.await(node, "task carrying", 1)
	node.Signal(syscall.SIGSTOP)
	time.Sleep(4 * time.Second)
	node.Signal(syscall.SIGCONT)
	f.await(node, "task done", 1)
	node.Kill()
	node = f.Start("coordinator", args...)
	f.finish(orders, tasks, bases)
	node.Signal(syscall.SIGINT)
	node.Wait()

	replay := f.Start("tokenfleet", "replay", recording, "--html", filepath.Join(f.Home, "fleet.html"))
	if status := replay.Wait(); status != 0 || !replay.Says("run 2:") || replay.Says("not computed") {
		t.Errorf("replay ended with %d", status)
	}
}
