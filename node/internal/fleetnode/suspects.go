//go:build ros

package fleetnode

import (
	"maps"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
)

// delayMemory is how long, in real time, late odometry is offered as the cause of a delay.
const delayMemory = time.Minute

// suspects shows what may be wrong with a robot's odometry, but only while the robot is in trouble,
// because none of it is proof. It has the time of each robot's last delay.
type suspects map[string]time.Time

func (s suspects) delayed(robot string) { s[robot] = time.Now() }

func (s suspects) alerts(l localizers, trouble []model.Alert) (alerts []model.Alert) {
	astray := map[string]bool{}
	for _, a := range trouble {
		switch {
		case a.Code == model.CodeStuck:
			s.delayed(a.Robot)
		case !astray[a.Robot] && (a.Code == model.CodeOffPath || a.Code == model.CodeDoubtedPose):
			alerts, astray[a.Robot] = append(alerts, l.suspects(a.Robot)...), true
		}
	}
	maps.DeleteFunc(s, func(_ string, at time.Time) bool { return time.Since(at) > delayMemory })
	for _, robot := range slices.Sorted(maps.Keys(s)) {
		if !astray[robot] {
			alerts = append(alerts, l.late(robot)...)
		}
	}
	return alerts
}
