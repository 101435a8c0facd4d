// Package alerts says what needs someone's attention, why, and what to do about it. It only reads the fleet.
package alerts

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/routing"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Monitor watches a fleet.
type Monitor struct {
	*roster.Roster
	router    *routing.Router
	excusedAt time.Duration // when the fleet was last not expected to get on
}

// New returns a monitor for a fleet.
func New(fleet *roster.Roster, router *routing.Router) *Monitor {
	return &Monitor{Roster: fleet, router: router}
}

// List returns the alerts that stand now: the fleet's first, then each robot's.
func (m *Monitor) List() []model.Alert {
	alerts := append(m.floorAlerts(), m.progressAlerts()...)
	for r := range m.Each {
		for _, alert := range [...]model.Alert{odometryAlert(r), m.robotAlert(r), m.oldPlanAlert(r), unlistedAlert(r)} {
			if alert.Code != "" {
				alert.Robot, alert.Message = r.Name, fmt.Sprintf("robot %q %s", r.Name, alert.Message)
				alerts = append(alerts, alert)
			}
		}
	}
	return alerts
}

func (m *Monitor) floorAlerts() (alerts []model.Alert) {
	warn := func(code model.Code, remedy, format string, args ...any) {
		alerts = append(alerts, model.Alert{Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
	}
	if flaws := m.Layout.Flaws(); len(flaws) > 0 {
		warn(model.CodeNotWellFormed, "run tokenfleet check on the site, and mend what it lists",
			"the site is not well-formed, so tasks may never finish: %s", flaws[0])
	}
	floor := m.Traffic.Floor()
	if floor.Paused {
		warn(model.CodePaused, "resume the fleet", "the fleet is paused")
	}
	if len(floor.Closed) > 0 {
		warn(model.CodeClosed, "open them when the way is clear", "cells closed by the operator: %d", len(floor.Closed))
	}
	var oldest *jobs.Task
	count := 0
	for t := range m.Jobs.Each {
		if t.CutOff() {
			oldest, count = cmp.Or(oldest, t), count+1
		}
	}
	if count > 0 {
		remedy := "open the closed cells, clear or remove the robot in the way, or cancel the tasks. A load can be taken off by hand"
		if !m.Traffic.AnyClosed() && m.Layout.Rules != nil {
			remedy = "add a robot on their level, of a kind that can reach their stations, or cancel the tasks"
		}
		warn(model.CodeCutOff, remedy, "tasks that are cut off: %d, the oldest being %q", count, oldest.ID())
	}
	return alerts
}

// listCells names some closures, and counts the rest.
func (m *Monitor) listCells(closures []planning.Cell) string {
	cells, most, separator := m.Layout.Plain(closures), 12, " "
	if m.Layout.Site.Grid == nil {
		most, separator = 4, ", "
	}
	var names []string
	for _, cell := range cells[:min(len(cells), most)] {
		names = append(names, m.Layout.Name(cell))
	}
	if len(cells) > most {
		names = append(names, fmt.Sprintf("and %d more", len(cells)-most))
	}
	return strings.Join(names, separator)
}

// where names the place where a robot last was on a path, or else its start.
func (m *Monitor) where(r *roster.Robot) string {
	return m.Layout.Name(m.Layout.Cell(r.Traffic.Known()))
}
