package soak

import (
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
)

// story tells a shift line by line, for whoever must find out why it failed. Telling it changes nothing.
type story struct {
	*world
	states map[string]string // as last told, by robot
}

func newStory(w *world) story { return story{w, map[string]string{}} }

func (s *story) say(format string, args ...any) {
	if s.Story != nil {
		fmt.Fprintf(s.Story, "%6.1f  %s\n", s.now.Seconds(), fmt.Sprintf(format, args...))
	}
}

func (s *story) begin() {
	if s.Story == nil {
		return
	}
	s.say("seed %d: %v; cells of %v m from (%.2f, %.2f); omnidirectional: %t; acknowledging: %t; unstamped: %t",
		s.Seed, s.Config, s.Site.CellSize, s.Site.OriginX, s.Site.OriginY, s.Omni, s.Acknowledges, s.Unstamped)
	s.say("%+v", s.Settings)
	for _, station := range s.Site.Stations {
		if len(s.Site.Stations) <= 20 {
			s.say("station %s at %v: dwell %.1f s, confirm %t", station.Name, station.At, station.Dwell.Seconds(), station.Confirm)
		}
	}
	s.floor.draw()
}

func (s *story) end() {
	if s.Story == nil {
		return
	}
	s.floor.draw()
	for _, r := range s.robots {
		s.say("%s is at %.2f, %v; %s; plan %s", r.name, r.body.Pose(), r.follower.State(), s.states[r.name], route(s.checker.plans[r.name]))
	}
	for _, task := range s.warehouse.sent {
		if t := s.checker.tasks[task.ID]; !t.status.State.Ended() {
			s.say("%s, from %v to %v, is still %v %s %s", task.ID, t.from.At, t.to.At, t.status.State, t.status.Robot, t.status.Reason)
		}
	}
	for _, a := range s.host.alerts {
		s.say("alert %s stands: %s", a.Code, a.Message)
	}
}

func (s *story) request(r request.Request, reply request.Reply) {
	if reply.Refusal != nil {
		s.say("%v is refused as %s: %s", r, reply.Refusal.Code, reply.Refusal.Reason)
	} else {
		s.say("%v", r)
	}
}

func (s *story) output(out service.Output) {
	if s.Story == nil {
		return
	}
	for _, t := range out.Tasks {
		if record := s.checker.tasks[t.Task.ID]; record != nil && record.backlog && t.Robot == "" {
			continue
		}
		s.say("%s", strings.TrimSpace(fmt.Sprintf("%s (%s to %s) is %v %s %s", t.Task.ID, t.Task.Pickup, t.Task.Delivery, t.State, t.Robot, t.Code)))
	}
	for _, d := range out.Delays {
		s.say("%s is delayed by %.1f s", d.Robot, d.Lag.Seconds())
	}
	for _, plan := range out.Plans {
		s.say("%s gets %s", plan.Robot, route(plan))
	}
	for _, status := range s.host.service.Robots() {
		state := strings.TrimSpace(fmt.Sprint(status.State, " ", status.WaitingFor))
		if r := s.byName[status.Name]; r != nil && state != s.states[r.name] {
			s.states[r.name] = state
			s.say("%s is %s, truly at %.2f", r.name, state, r.body.Pose())
		}
	}
}

// route writes a plan as the last digits of its first index, its released cells, a bar, and the rest.
func route(plan model.Plan) string {
	var text strings.Builder
	for i, w := range plan.Waypoints {
		if i == 0 {
			fmt.Fprintf(&text, "#%d:", w.Index%1000)
		}
		fmt.Fprintf(&text, " %d,%d", w.At.X, w.At.Y)
		if w.Action != model.NoAction {
			fmt.Fprintf(&text, "(%v %s)", w.Action, w.Task)
		}
		if i+1 == plan.Released {
			text.WriteString(" |")
		}
	}
	return text.String()
}
