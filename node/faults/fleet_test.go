//go:build ros

package faults

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// Every way from a shelf to a dock crosses the others'.
const crossroads = `tokenfleet_site: 1
cell_size: 1
grid: |
  .......
  .#...#.
  .......
  .#...#.
  .......
stations:
  - {name: shelf0, at: [0, 0], use: pickup}
  - {name: shelf1, at: [6, 4], use: pickup}
  - {name: dock0, at: [6, 0], use: delivery}
  - {name: dock1, at: [0, 4], use: delivery}
parking: [{at: [2, 1]}, {at: [4, 1]}, {at: [2, 3]}]
robots:
  - {name: robot0, at: [2, 1]}
  - {name: robot1, at: [4, 1]}
  - {name: robot2, at: [2, 3]}
`

const robots = 3

// fleet runs in real time, because that is what DDS and a stopped process go by. Its robots are quick.
type fleet struct {
	*rostest.World
	t      *testing.T
	shared []string
}

func newFleet(t *testing.T) *fleet {
	f := &fleet{World: rostest.New(t), t: t}
	f.shared = []string{
		"site:=" + f.Write("site.yaml", crossroads), "dashboard:=off", "speed:=2", "acceleration:=4", "turn_rate:=4",
	}
	return f
}

// args asks for the debug log, in which the coordinator tells of each task.
func (f *fleet) args(own ...string) []string {
	return append(rostest.Params(slices.Concat(f.shared, own)...), "--log-level", "coordinator:=debug")
}

// await waits until a process has said something so many more times.
func (f *fleet) await(p *rostest.Process, text string, times int) {
	f.t.Helper()
	want := strings.Count(p.Output(), text) + times
	f.Until(nil, fmt.Sprintf("%q, %d times", text, times), func() bool { return strings.Count(p.Output(), text) >= want })
}

// finish requires that all the tasks are delivered, and that no robots have touched.
func (f *fleet) finish(orders *rostest.Process, tasks int, bases ...*rostest.Process) {
	f.t.Helper()
	if status := orders.Wait(); status != 0 || !orders.Says(fmt.Sprintf("tasks done: %d of %[1]d", tasks)) {
		f.t.Errorf("fake_tasks ended with %d", status)
	}
	for _, p := range bases {
		p.Signal(syscall.SIGINT)
		if status := p.Wait(); status != 0 || !p.Says("contacts: 0") {
			f.t.Errorf("fake_robots ended with %d", status)
		}
	}
}
