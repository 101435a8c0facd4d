package coordinator

import (
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// watchdog is the last line of defence: whatever the cause, work that stands still raises an alert.
type watchdog struct {
	movedAt  time.Duration // when a robot last reached a cell or spent its dwell time
	servedAt time.Duration // when a load was last picked up or a task ended
	faultAt  time.Duration
	faults   int // times that the passing order had a cycle; always 0
}

// excuse restarts the watchdog's clocks while the fleet is not expected to get on.
func (c *Coordinator) excuse() {
	if c.tasks.open == 0 || c.floor.paused {
		c.watchdog.movedAt, c.watchdog.servedAt = c.elapsed, c.elapsed
	}
}

// excuseQueue credits a robot with the progress of the one that it waits for.
func (c *Coordinator) excuseQueue(r *robot) {
	if c.floor.paused {
		r.advancedAt = c.elapsed
	} else if r.task != nil && c.elapsed-r.advancedAt > c.standstillLimit()/2 {
		if other := c.waitingFor(r); other != nil {
			r.advancedAt = max(r.advancedAt, other.advancedAt)
		}
	}
}

func (c *Coordinator) standstillLimit() time.Duration { return max(time.Minute, 20*c.motion.step) }

// patience is a number of steps that is far more than any task takes.
func (c *Coordinator) patience() planning.Step {
	return planning.Step(max(600, 5*(c.grid.Width()+c.grid.Height())))
}

func (c *Coordinator) progressAlerts() (alerts []Alert) {
	w := &c.watchdog
	if w.faults > 0 && c.elapsed-w.faultAt < time.Hour {
		alerts = append(alerts, Alert{Code: CodePlannerFault, Severe: true,
			Message: fmt.Sprintf("the planner found a cycle in the passing order, and stopped every robot to plan again (times: %d)", w.faults),
			Remedy:  "no robot was in danger. This is a bug in tokenfleet: please report it, with a recording"})
	}
	if what := c.standstill(); what != "" {
		alerts = append(alerts, Alert{Code: CodeNoProgress, Severe: true, Message: what,
			Remedy: "see to the robot at the end of the chain, and to the other alerts"})
	}
	if t := c.starved(); t != nil {
		alerts = append(alerts, Alert{Code: CodeStarved,
			Message: fmt.Sprintf("task %q has waited for %d steps while newer tasks were served: classic mode takes "+
				"the nearest task at whose stations no path ends", t.Task.ID, c.step-t.since),
			Remedy: "send fewer tasks for its stations, or use mode fleet, where no task starves"})
	}
	return alerts
}

// standstill says what has not advanced and who waits for whom, or nothing if all is well.
func (c *Coordinator) standstill() string {
	if c.tasks.open == 0 || c.floor.paused {
		return ""
	}
	w, limit := &c.watchdog, c.standstillLimit()
	var what string
	switch {
	case c.elapsed-w.movedAt > limit:
		what = fmt.Sprintf("no robot has advanced for %.0f s", (c.elapsed - w.movedAt).Seconds())
	case c.elapsed-w.servedAt > max(10*limit, time.Duration(c.patience())*c.motion.step):
		what = fmt.Sprintf("nothing has been picked up or delivered for %.0f s", (c.elapsed - w.servedAt).Seconds())
	}
	var chains []string
	told := map[*robot]bool{}
	for r := range c.eachRobot {
		if r.task == nil || told[r] || len(chains) == 3 || what == "" && (!r.inService || c.elapsed-r.advancedAt <= 2*limit) {
			continue
		}
		// A chain that ends at a robot which is out of service or waits for a person has an alert already.
		if chain, last := c.chain(r, told); what != "" || last.inService && !last.handling {
			chains = append(chains, chain)
		}
	}
	switch {
	case what == "" && len(chains) == 0:
		return ""
	case what == "":
		what = fmt.Sprintf("a robot with a task has not advanced for over %.0f s", 2*limit.Seconds())
	case len(chains) == 0:
		chains = append(chains, fmt.Sprintf("no robot can take one; robots in service: %d", c.floor.working))
	}
	return fmt.Sprintf("%s, with %d tasks open: %s", what, c.tasks.open, strings.Join(chains, "; "))
}

// chain follows who waits for whom from one robot, and returns the last. The others are marked as told.
func (c *Coordinator) chain(r *robot, told map[*robot]bool) (text string, last *robot) {
	text = fmt.Sprintf("%q", r.name)
	for link, seen := " ", map[*robot]bool{}; ; link = ", which " {
		other := c.waitingFor(r)
		if seen[r] = true; other == nil {
			return fmt.Sprintf("%s%sis %v at %v", text, link, c.state(r), r.known), r
		}
		if text += fmt.Sprintf("%swaits for %q", link, other.name); seen[other] {
			return text, r
		}
		told[r], r = true, other
	}
}

// starved returns the oldest task that classic mode keeps passing over.
func (c *Coordinator) starved() *task {
	if c.settings.Mode != Classic {
		return nil
	}
	for t := range c.tasks.each {
		if c.step-t.since <= c.patience() || t.since >= c.tasks.newestServed {
			return nil
		}
		if t.State == Waiting && !t.cutOff {
			return t
		}
	}
	return nil
}
