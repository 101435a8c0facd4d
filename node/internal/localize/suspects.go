package localize

import (
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
)

// What may be wrong with odometry that is used all the same.
const (
	CodeSensorFrame  model.Code = "sensor_frame"
	CodeLateOdometry model.Code = "late_odometry"
)

const (
	// Odometry that is always older than lateFrom may be late. Beyond lateUpTo, the clocks differ.
	lateFrom, lateUpTo = 150 * time.Millisecond, 10 * time.Second
	ageWindow          = 2 * time.Second
)

// ages keeps the least time from a message's stamp to its arrival, window by window.
type ages struct {
	least, leastBefore time.Duration
	began              time.Duration
	begun              bool
}

func (a *ages) take(now, age time.Duration) {
	switch {
	case !a.begun:
		a.least, a.began, a.begun = age, now, true
	case now-a.began >= ageWindow:
		a.least, a.leastBefore, a.began = age, a.least, now
	}
	a.least = min(a.least, age)
}

// Suspects lists what may be wrong with a robot's odometry, for a robot that does not keep to its path.
// None of it is proof: a robot's clock may simply differ, and its base may have any name.
// lag is the age that the caller allows for.
func (l *Localizer) Suspects(name string, lag time.Duration) (alerts []model.Alert) {
	r := l.robots[name]
	if r == nil || r.problem != nil {
		return nil
	}
	if count := r.publishers(); count > 1 {
		alerts = r.warning(CodeTwoPublishers, oneOdometry, "%s has %d publishers", r.names.OdomTopic, count)
	}
	if r.child != "" && !r.baseKnown && !strings.Contains(r.child, "base") && r.child != r.name && r.child != r.bases[0] && r.child != r.bases[1] {
		alerts = append(alerts, r.warning(CodeSensorFrame,
			"publish the odometry of the point that the robot turns about, or use localization tf with a transform between the two; "+
				"if this frame is the base, set base_frame to it",
			"the odometry on %s is of frame %q, which may be a sensor's and not the base %q", r.names.OdomTopic, r.child, r.names.BaseFrame)...)
	}
	return append(alerts, l.Late(name, lag)...)
}

// Late is the one suspect that can also make a robot weave and crawl without leaving its path.
func (l *Localizer) Late(name string, lag time.Duration) []model.Alert {
	r := l.robots[name]
	if r == nil || r.problem != nil {
		return nil
	}
	if age := min(r.ages.least, r.ages.leastBefore); age > lag+lateFrom && age < lateUpTo {
		return r.warning(CodeLateOdometry,
			fmt.Sprintf("if the clocks agree, remove the delay, or set the follower's lag to %.1f or more; if they do not, synchronise them", age.Seconds()+0.1),
			"the odometry on %s always arrives %.2f s or more after its stamp, so it is late or the robot's clock is behind", r.names.OdomTopic, age.Seconds())
	}
	return nil
}

func (r *robot) warning(code model.Code, remedy, format string, args ...any) []model.Alert {
	alert := r.alert(code, remedy, format, args...)
	alert.Severe = false
	return []model.Alert{*alert}
}
