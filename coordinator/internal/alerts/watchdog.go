package alerts

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/model"
)

// The watchdog is the last line of defence: whatever the cause, work that stands still raises an alert.

// Watch restarts the watchdog while the fleet is not expected to get on. Call it at each tick.
func (m *Monitor) Watch() {
	if m.atEase() {
		m.excusedAt = m.Clock.Elapsed()
	}
}

func (m *Monitor) atEase() bool { return m.Jobs.Open() == 0 || m.Traffic.Paused() }

func (m *Monitor) progressAlerts() (alerts []model.Alert) {
	if stats := m.router.Stats(); stats.Faults > 0 && m.Clock.Elapsed()-stats.FaultAt < time.Hour {
		alerts = append(alerts, model.Alert{Code: model.CodePlannerFault, Severe: true,
			Message: fmt.Sprintf("the planner found a cycle in the passing order, and stopped every robot to plan again (times: %d)", stats.Faults),
			Remedy:  "no robot was in danger. This is a bug in tokenfleet: please report it, with a recording"})
	}
	if what := m.standstill(); what != "" {
		alerts = append(alerts, model.Alert{Code: model.CodeNoProgress, Severe: true, Message: what,
			Remedy: "see to the robot at the end of the chain, and to the other alerts"})
	}
	if t := m.starved(); t != nil {
		alerts = append(alerts, model.Alert{Code: model.CodeStarved,
			Message: fmt.Sprintf("task %q has waited for %d steps while newer tasks were served: classic mode takes "+
				"the nearest task at whose stations no path ends", t.ID(), (m.Clock.Step()-t.Since())/m.Clock.Motion.Beat),
			Remedy: "send fewer tasks for its stations, or use mode fleet, where no task starves"})
	}
	return alerts
}

// standstill says what has not advanced and who waits for whom, or nothing if all is well.
func (m *Monitor) standstill() string {
	if m.atEase() {
		return ""
	}
	now, limit := m.Clock.Elapsed(), m.Clock.Motion.Standstill()
	unserved := now - max(m.excusedAt, m.Jobs.ServedAt())
	var what string
	if unmoved := min(unserved, now-m.Traffic.MovedAt()); unmoved > limit {
		what = fmt.Sprintf("no robot has advanced for %.0f s", unmoved.Seconds())
	} else if unserved > max(10*limit, m.Clock.Motion.Beats(int(m.Layout.Patience()))) {
		what = fmt.Sprintf("nothing has been picked up or delivered for %.0f s", unserved.Seconds())
	}
	var chains []string
	told := map[*roster.Robot]bool{}
	for r := range m.Each {
		if r.Job.Task() == nil || told[r] || len(chains) == 3 || what == "" && (!r.Traffic.InService() || now-r.Traffic.AdvancedAt() <= 2*limit) {
			continue
		}
		// A chain that ends at a robot which is out of service or waits for a person has an alert already.
		if chain, last := m.chain(r, told); what != "" || last.Traffic.InService() && !last.Job.Handling() {
			chains = append(chains, chain)
		}
	}
	switch {
	case what == "" && len(chains) == 0:
		return ""
	case what == "":
		what = fmt.Sprintf("a robot with a task has not advanced for over %.0f s", 2*limit.Seconds())
	case len(chains) == 0:
		chains = append(chains, fmt.Sprintf("no robot can take one; robots in service: %d", m.router.Stats().InService))
	}
	return fmt.Sprintf("%s, with %d tasks open: %s", what, m.Jobs.Open(), strings.Join(chains, "; "))
}

// chain follows who waits for whom from one robot, and returns the last. The others are marked as told.
func (m *Monitor) chain(r *roster.Robot, told map[*roster.Robot]bool) (text string, last *roster.Robot) {
	text = fmt.Sprintf("%q", r.Name)
	for link, seen := " ", map[*roster.Robot]bool{}; ; link = ", which " {
		other := m.Numbered(m.router.WaitingFor(r.ID))
		if seen[r] = true; other == nil {
			return fmt.Sprintf("%s%sis %v at %v", text, link, m.State(r), m.where(r)), r
		}
		if text += fmt.Sprintf("%swaits for %q", link, other.Name); seen[other] {
			return text, r
		}
		told[r], r = true, other
	}
}

// starved returns the oldest task that classic mode keeps passing over.
func (m *Monitor) starved() *jobs.Task {
	if m.Settings.Mode != model.Classic {
		return nil
	}
	for t := range m.Jobs.Each {
		if m.Clock.Step()-t.Since() <= m.Layout.Patience()*m.Clock.Motion.Beat || !m.Jobs.PassedOver(t) {
			return nil
		}
		if t.State() == model.Waiting && !t.CutOff() {
			return t
		}
	}
	return nil
}

// Explain says why the first few open tasks do not get on.
func (m *Monitor) Explain() error {
	var causes []error
	for t := range m.Jobs.Each {
		if causes = append(causes, fmt.Errorf("task %q is stuck: %s", t.ID(), m.why(t))); len(causes) == 3 {
			break
		}
	}
	if more := m.Jobs.Open() - len(causes); more > 0 {
		causes = append(causes, fmt.Errorf("and %d more tasks are open", more))
	}
	if flaws := m.Layout.Flaws(); len(flaws) > 0 {
		causes = append(causes, fmt.Errorf("the site is not well-formed: %s", flaws[0]))
	}
	return errors.Join(causes...)
}

func (m *Monitor) why(t *jobs.Task) string {
	if r := m.Numbered(t.Robot()); r != nil {
		return fmt.Sprintf("robot %q %s", r.Name, m.noWay(r))
	}
	why := "no robot can take it"
	for r := range m.Each {
		if obstacle := m.obstacle(r, t); obstacle != "" && (m.router.Failures(r.ID) > 0 || r.ID == 0) {
			why = fmt.Sprintf("robot %q finds no way from %v%s", r.Name, m.where(r), obstacle)
		}
	}
	return why
}
