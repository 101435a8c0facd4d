package soak

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

// pushSpeed is how fast a robot is shoved, in m/s.
const pushSpeed = 1.5

func (r *robot) push(over func()) bool {
	return r.shove(r.dice.between(-math.Pi, math.Pi), r.dice.between(0.1, 0.7), over)
}

// pushTowardsAnother shoves a robot at a neighbour within a cell or so. Robots on lanes are further apart, so there it goes further.
func (r *robot) pushTowardsAnother(over func()) bool {
	for other := range r.neighbours {
		a, b := r.body.Pose(), other.body.Pose()
		gap := (plane.Distance(a, b) - r.own.RobotRadius - other.own.RobotRadius) / r.Site.CellSize
		if gap < 0.9 {
			return r.shove(math.Atan2(b.Y-a.Y, b.X-a.X), r.dice.between(0.16, 0.5), over)
		}
		if gap < 2.5 && r.Site.Grid == nil {
			return r.shove(math.Atan2(b.Y-a.Y, b.X-a.X), gap-r.dice.between(0, 0.4), over)
		}
	}
	return false
}

func (r *robot) shove(angle, cells float64, over func()) bool {
	pose, reach := r.body.Pose(), cells*r.Site.CellSize
	to := model.Pose{X: pose.X + reach*math.Cos(angle), Y: pose.Y + reach*math.Sin(angle), Yaw: pose.Yaw + r.dice.between(-1, 1)}
	return r.move("is pushed", []model.Pose{to}, pushSpeed, over)
}

// missWithdrawal has a robot that gets no plans pushed off its line, and later put back on it, so that it drives its old plan.
func (r *robot) missWithdrawal(over func()) bool {
	from, size := r.body.Pose(), r.Site.CellSize
	aside := 0.19 + (r.own.Tolerance-0.15*size)/size // a little beyond its tolerance
	if r.checker.plans[r.name].Released < 3 || !r.shove(from.Yaw+pick(r.dice, -1, 1.0)*math.Pi/2, aside, func() {}) {
		return false
	}
	stalled := r.dice.seconds(8, 25)
	r.body.Stall(stalled)
	r.after(r.dice.seconds(3, 7), func() { r.move("is put back", []model.Pose{from}, pushSpeed, func() {}) })
	return r.suffer("gets no plans", stalled+r.dice.seconds(2, 8), over, &r.deaf)
}

func (r *robot) driveByHand(over func()) bool {
	way := r.floor.stroll(r)
	return len(way) > 0 && r.move("is driven by hand", way, 0.5, over)
}

// relocalise has a robot turn up somewhere else from one moment to the next.
func (r *robot) relocalise(over func()) bool {
	if !r.move("turns up elsewhere", []model.Pose{r.floor.nearby(r)}, math.Inf(1), over) {
		return false
	}
	r.teleported = r.now
	return true
}

// about returns a pose close to a position, with any heading.
func (w *world) about(p model.Pose) model.Pose {
	aside := func() float64 { return w.dice.between(-0.18, 0.18) * w.Site.CellSize }
	return w.turned(model.Pose{X: p.X + aside(), Y: p.Y + aside()})
}

func (w *world) turned(p model.Pose) model.Pose {
	p.Yaw = w.dice.between(-math.Pi, math.Pi)
	return p
}

// move hauls a robot whose place the coordinator knows.
func (r *robot) move(what string, way []model.Pose, speed float64, over func()) bool {
	return r.wellKnown() && r.haul(what, way, speed, over)
}

// haul takes a robot along a way by force, as far as is fair. No coordinator can keep robots from one that is
// put in their way, or moved while it cannot be heard or nothing can be stored, so the hand stops short of both.
func (r *robot) haul(what string, way []model.Pose, speed float64, over func()) bool {
	next := func() (pose model.Pose, arrived, fair bool) {
		from, to := r.body.Pose(), way[0]
		share := min(1, speed*step.Seconds()/plane.Distance(from, to))
		pose = model.Pose{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y), Yaw: to.Yaw}
		return pose, share == 1, r.heardLive() && r.floor.vacant(r, pose)
	}
	if _, _, fair := next(); !fair || r.dead || r.lie != nil || r.hand != nil {
		return false
	}
	r.story.say("%s %s, from %.2f towards %.2f", r.name, what, r.body.Pose(), way)
	r.nearby++
	r.checker.moved[r.name], r.forcedFrom = true, r.body.Pose()
	r.hand = func() {
		pose, arrived, fair := next()
		if fair {
			r.body.Place(pose)
			r.forcedAt = r.now
			r.floor.noteForced(r)
		}
		if arrived {
			way = way[1:]
		}
		if !fair || len(way) == 0 {
			r.story.say("%s is let go at %.2f", r.name, r.body.Pose())
			r.hand = nil
			r.after(time.Second, func() {
				r.nearby--
				over()
			})
		}
	}
	return true
}
