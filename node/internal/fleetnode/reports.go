package fleetnode

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	// reportLife is how long, in real time, an alert is shown after its robot last sent it.
	reportLife = 4 * time.Second
	// A robot's code and texts are cut to so many bytes.
	longestCode, longestText = 64, 500
)

// reports has the alerts that robots have sent about themselves, by robot.
type reports map[string][]report

type report struct {
	model.Alert
	heard time.Time
}

func (r reports) take(a model.Alert, now time.Time) {
	a.Code, a.Message, a.Remedy = model.Code(cut(string(a.Code), longestCode)), cut(a.Message, longestText), cut(a.Remedy, longestText)
	list := r[a.Robot]
	if i := slices.IndexFunc(list, func(old report) bool { return old.Alert == a }); i >= 0 {
		list[i].heard = now
	} else if len(list) < robotconfig.MaxAlerts {
		r[a.Robot] = append(list, report{a, now})
	}
}

func cut(text string, most int) string { return strings.ToValidUTF8(text[:min(len(text), most)], "") }

// alerts returns those that are still being repeated, and forgets the others.
func (r reports) alerts(now time.Time) (alerts []model.Alert) {
	for _, robot := range slices.Sorted(maps.Keys(r)) {
		r[robot] = slices.DeleteFunc(r[robot], func(old report) bool { return now.Sub(old.heard) > reportLife })
		for _, report := range r[robot] {
			alerts = append(alerts, report.Alert)
		}
		if len(r[robot]) == 0 {
			delete(r, robot)
		}
	}
	return alerts
}
