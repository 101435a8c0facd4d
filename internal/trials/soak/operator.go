package soak

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
)

// How long the operator leaves an alert to clear by itself.
const (
	lookAfter = 6 * time.Second
	mendAfter = 45 * time.Second
)

// alternates has the alerts between which noise moves a robot that stands at the edge of the floor. They are one trouble.
var alternates = map[model.Code]model.Code{model.CodeOffPath: model.CodeDoubtedPose, model.CodeDoubtedPose: model.CodeOffPath}

// operator reads the alerts, goes and looks, and does what their remedies say where that is true. It knows nothing else.
type operator struct {
	*world
	dice  dice
	since map[alertKey]time.Duration
}

type alertKey struct {
	robot string
	code  model.Code
}

func (o *operator) read(alerts []model.Alert) {
	since := make(map[alertKey]time.Duration, len(alerts))
	for _, r := range o.robots {
		r.awaitsOperator = false
	}
	for _, a := range alerts {
		key := alertKey{a.Robot, a.Code}
		began, known := o.since[key]
		if !known {
			began = cmp.Or(o.since[alertKey{a.Robot, alternates[a.Code]}], o.now)
			o.story.say("alert %s: %s", a.Code, a.Message)
			o.checker.checkAlert(a)
		}
		since[key] = began
		if r := o.byName[a.Robot]; r != nil {
			o.attend(r, a, o.now-began)
		} else if a.Code == model.CodeNotInSite && o.now-began >= lookAfter { // a late message has brought it back
			o.do(request.RemoveRobot(a.Robot), a.Code)
		}
	}
	o.since = since
}

func (o *operator) attend(r *robot, a model.Alert, lasted time.Duration) {
	switch a.Code {
	case model.CodeDoubtedPose, model.CodeAtOrigin:
		r.awaitsOperator = true
		if shown, _ := o.host.shown(r); lasted >= lookAfter && r.lie == nil && plane.Distance(shown, r.body.Pose()) < 0.05 {
			o.settleDoubt(r, a.Code)
		}
	case model.CodeOldPlan:
		if lasted >= 2*mendAfter && r.version >= r.voidedBy && r.heardLive() && r.body.Velocity().X == 0 {
			o.do(request.ClearRobot(r.name, a.Code), a.Code)
		}
	case model.CodeStuck:
		// The follower's log says that it has stopped for good, and to restart it if nothing is wrong.
		if state := r.follower.State(); lasted >= mendAfter && (state == drive.Jumped || state == drive.Blocked) && r.lie == nil && !r.body.Stalled() {
			o.story.say("%s's follower is restarted", r.name)
			r.follower.Reset()
			r.version = 0
			o.result.Helped[a.Code]++
		}
	case model.CodeNoWay:
		// On lanes, force or a closure can leave two robots so that neither can move.
		for other := range r.neighbours {
			wedged := o.crowds(other, r) || o.wedges(other, a) && o.wedges(r, o.alertOf(other))
			if lasted >= 2*mendAfter && wedged && len(r.released) == 1 && len(other.released) == 1 &&
				other.move("is driven out of the way", o.floor.stroll(other), 0.5, o.checker.excuse) {
				o.result.Helped[a.Code]++
			}
		}
	case model.CodeOffPath:
		// Only two robots that are both off their paths may need parting. On lanes, so may one that was put into another's room.
		for _, other := range o.robots {
			_, astray := o.since[alertKey{other.name, model.CodeOffPath}]
			if lasted >= mendAfter && (astray || o.crowds(r, other)) && strings.Contains(a.Remedy, `"`+other.name+`"`) &&
				r.shove(o.dice.between(-math.Pi, math.Pi), o.dice.between(0.1, 0.6), func() {}) {
				o.result.Helped[a.Code]++
			}
		}
	}
}

// crowds reports whether a robot on lanes has been moved by force, and stands close to another.
func (o *operator) crowds(r, other *robot) bool {
	return len(o.Site.Kinds) > 0 && o.checker.moved[r.name] && apart(r.body.Pose(), other.body.Pose()) < r.clearance()+other.clearance()+o.Site.CellSize/2
}

// wedges reports whether an alert names a robot on lanes as in the way, and no plan alone has brought that about.
func (o *operator) wedges(r *robot, a model.Alert) bool {
	return len(o.Site.Kinds) > 0 && (o.checker.moved[r.name] || o.checker.moved[a.Robot] || o.closedForGood) &&
		strings.Contains(a.Message, `robot "`+r.name+`" rests`)
}

// alertOf returns a robot's alert that it finds no way, if it has one.
func (o *operator) alertOf(r *robot) model.Alert {
	for _, a := range o.host.service.Alerts() {
		if a.Robot == r.name && a.Code == model.CodeNoWay {
			return a
		}
	}
	return model.Alert{}
}

// settleDoubt deals with a robot that is where it says: it is driven back to the lanes, or vouched for.
func (o *operator) settleDoubt(r *robot, code model.Code) {
	if way := o.floor.wayBack(r); len(way) > 0 {
		if r.haul("is driven back", way, 0.5, o.checker.excuse) {
			o.result.Helped[code]++
		}
	} else {
		o.do(request.ClearRobot(r.name, code), code)
	}
}

func (o *operator) do(ask request.Request, code model.Code) {
	o.host.service.Do(o.host.clock(), ask, func(reply request.Reply) {
		if o.story.request(ask, reply); reply.Refusal == nil {
			o.result.Helped[code]++
			o.checker.excuse()
		}
	})
}
