//go:build ros

package faketasks

import (
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

const confirming = `tokenfleet_site: 1
cell_size: 1
grid: |
  ...
  ...
stations:
  - {name: shelf, at: [2, 1], use: pickup, confirm: true}
  - {name: dock, at: [2, 0], use: delivery, confirm: true}
parking: [{at: [0, 0]}]
robots: [{name: robot0, at: [0, 0]}]
`

func TestItWaitsForTheCoordinatorAndConfirmsAtStations(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	site := w.Write("site.yaml", confirming)
	params := func(own ...string) []string {
		return rostest.Params(append(own, "site:="+site, "use_sim_time:=true", "dashboard:=off")...)
	}
	w.Start("fake_robots", params("clock_rate:=20")...)
	orders := w.Start("fake_tasks", params("tasks:=2")...)
	w.Start("coordinator", params()...)
	if status := orders.Wait(); status != 0 || !orders.Says("tasks done: 2 of 2") {
		t.Errorf("exit status %d", status)
	}
}

func TestItFailsWithoutACoordinator(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	impatient := w.Start("fake_tasks", rostest.Params("site:=small-4", "timeout:=0.2")...)
	if impatient.Wait() != 1 || !impatient.Says("no coordinator has been heard") {
		t.Error("a time-out did not fail the run")
	}
	interrupted := w.Start("fake_tasks", rostest.Params("site:=small-4")...)
	w.Until(nil, "the start", func() bool { return interrupted.Says("waiting for the coordinator") })
	if interrupted.Signal(syscall.SIGINT); interrupted.Wait() != 1 || !interrupted.Says("interrupted when 0 of 50") {
		t.Error("an interruption did not fail the run")
	}
}
