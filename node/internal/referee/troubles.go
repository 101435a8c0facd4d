package referee

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// troubles counts what the coordinator reports, once each time that it begins.
type troubles struct {
	rejoins, stalls, delays int
	states                  map[string]model.RobotState
	placed, stuck           map[string]bool
}

func newTroubles() *troubles {
	return &troubles{states: map[string]model.RobotState{}, placed: map[string]bool{}}
}

// see counts no rejoin for a robot that has not been on its path yet.
func (t *troubles) see(state *msg.FleetState) {
	for _, robot := range state.Robots {
		if robot.State == model.OffPath && t.states[robot.Name] != model.OffPath && t.placed[robot.Name] {
			t.rejoins++
		}
		t.states[robot.Name] = robot.State
		t.placed[robot.Name] = t.placed[robot.Name] || robot.State != model.OffPath && robot.State != model.Silent
	}
	stuck := map[string]bool{}
	for _, alert := range state.Alerts {
		if alert.Code == model.CodeStuck {
			if stuck[alert.Robot] = true; !t.stuck[alert.Robot] {
				t.stalls++
			}
		}
	}
	t.stuck = stuck
}
