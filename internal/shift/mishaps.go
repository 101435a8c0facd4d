package shift

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/fleet/request"
	"github.com/tokenfleet/tokenfleet/planning"
)

// onRobot makes an injector of a fault that befalls one robot, by preference one that is at work.
func onRobot(befall func(r *robot, over func()) bool) injector {
	return func(w *world, over func()) bool {
		if len(w.robots) == 0 {
			return false
		}
		r := pick(w.dice, w.robots...)
		if len(w.checker.plans[r.name].Waypoints) < 2 {
			r = pick(w.dice, w.robots...)
		}
		if r.troubled {
			return false
		}
		r.troubled = true
		began := befall(r, func() {
			w.story.say("%s is in order again", r.name)
			r.troubled, r.off, r.cutOff, r.lost, r.nearby, r.believes, r.hand = false, false, false, false, false, nil, nil
			over()
		})
		r.troubled = r.troubled && began
		return began
	}
}

func (r *robot) fallSilent(over func()) bool {
	r.story.say("%s loses its link, and drives on", r.name)
	r.cutOff = true
	r.after(r.dice.seconds(1, 20), over)
	return true
}

func (r *robot) breakDown(over func()) bool {
	length := r.dice.seconds(5, 30)
	r.off = r.dice.chance(0.5)
	r.story.say("%s breaks down (silently: %t)", r.name, r.off)
	r.body.Stall(length)
	r.after(length, over)
	return true
}

// remove has a robot die and be carried off. It, or another, joins later.
func (r *robot) remove(over func()) bool {
	r.story.say("%s dies", r.name)
	r.off = true
	r.after(r.dice.seconds(2, 15), func() {
		r.story.say("%s is carried off", r.name)
		r.robots = slices.DeleteFunc(r.robots, func(other *robot) bool { return other == r })
		r.host.ask(request.RemoveRobot(r.name), func(request.Reply) {
			r.after(r.dice.seconds(0, 10), func() {
				if r.members--; r.members > 0 && r.dice.chance(0.3) {
					over()
				} else if !r.join(pick(r.dice, r.name, r.name+"b"), over) {
					over()
				}
			})
		})
	})
	return true
}

func (r *robot) loseLocalisation(over func()) bool {
	r.story.say("%s loses its localisation", r.name)
	r.lost = true
	r.after(r.dice.seconds(0, 8), over)
	return true
}

func (r *robot) jumpClock(over func()) bool {
	reads := r.now + r.clock
	jump := pick(r.dice, -reads, -min(reads, r.dice.seconds(0, 5)), -reads/2, time.Hour)
	r.story.say("%s's clock jumps by %.1f s", r.name, jump.Seconds())
	r.clock += jump
	r.after(0, over)
	return true
}

func (r *robot) reboot(over func()) bool {
	r.story.say("%s reboots", r.name)
	r.off = true
	r.after(r.dice.seconds(2, 12), func() {
		r.follower.Reset()
		r.clock = -r.now
		over()
	})
	return true
}

// resetOdometry has a robot report the origin until someone localises it, after a reboot or without one.
func (r *robot) resetOdometry(over func()) bool {
	lost := func() {
		r.story.say("%s's odometry resets", r.name)
		r.off, r.believes = false, &coordinator.Pose{}
		r.after(r.dice.seconds(0.5, 12), over)
	}
	if r.dice.chance(0.5) {
		return r.reboot(lost)
	}
	lost()
	return true
}

// misjudge has a robot report, for a moment, a pose that is no number or is far from its released cells.
// One that lay on them, or that lasted, could not be told from the truth.
func (r *robot) misjudge(over func()) bool {
	grid := r.Site.Grid
	cell := grid.Point(planning.Cell(r.dice.IntN(grid.Size())))
	near := func(w coordinator.Waypoint) bool {
		return max(w.At.X-cell.X, cell.X-w.At.X, w.At.Y-cell.Y, cell.Y-w.At.Y) < 2
	}
	if plan := r.checker.plans[r.name]; !r.host.listening() || len(plan.Waypoints) == 0 || slices.ContainsFunc(plan.Waypoints, near) {
		return false
	}
	x, y := r.Site.Centre(cell)
	r.nearby, r.believes = true, &coordinator.Pose{X: pick(r.dice, x, x, x, math.NaN(), 1e6), Y: y}
	r.story.say("%s believes that it is at %.2f", r.name, *r.believes)
	r.after(r.dice.seconds(0.1, 1.2), func() {
		r.believes = nil
		r.after(time.Second, over)
	})
	return true
}

func (r *robot) push(over func()) bool {
	pose, angle, reach := r.body.Pose(), r.dice.between(-math.Pi, math.Pi), r.dice.between(0.1, 0.7)*r.Site.CellSize
	to := coordinator.Pose{X: pose.X + reach*math.Cos(angle), Y: pose.Y + reach*math.Sin(angle), Yaw: pose.Yaw + r.dice.between(-1, 1)}
	return r.move("is pushed", []coordinator.Pose{to}, 1.5, over)
}

func (r *robot) driveByHand(over func()) bool {
	var way []coordinator.Pose
	for cell, tries := r.cell(), 0; tries < 6; tries++ {
		if d := planning.Direction(r.dice.IntN(4)); r.Site.Grid.Free(cell.Step(d)) {
			cell = cell.Step(d)
			way = append(way, r.somewhereIn(cell))
		}
	}
	return len(way) > 0 && r.move("is driven by hand", way, 0.5, over)
}

// relocalise has a robot turn up somewhere else from one moment to the next.
func (r *robot) relocalise(over func()) bool {
	cell := r.cell()
	cell.X, cell.Y = cell.X+r.dice.IntN(7)-3, cell.Y+r.dice.IntN(7)-3
	return r.move("turns up elsewhere", []coordinator.Pose{r.somewhereIn(cell)}, math.Inf(1), over)
}

func (r *robot) somewhereIn(cell planning.Point) coordinator.Pose {
	x, y := r.Site.Centre(cell)
	aside := func() float64 { return r.dice.between(-0.18, 0.18) * r.Site.CellSize }
	return coordinator.Pose{X: x + aside(), Y: y + aside(), Yaw: r.dice.between(-math.Pi, math.Pi)}
}

// move takes a robot along a way by force, as far as is fair. No coordinator can keep robots from one that is
// put into their released cells, or moved while nothing can be heard or stored, so the hand stops short of both.
func (r *robot) move(what string, way []coordinator.Pose, speed float64, over func()) bool {
	next := func() (pose coordinator.Pose, arrived, fair bool) {
		from, to := r.body.Pose(), way[0]
		share := min(1, speed*step.Seconds()/math.Hypot(to.X-from.X, to.Y-from.Y))
		pose = coordinator.Pose{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y), Yaw: to.Yaw}
		return pose, share == 1, r.host.listening() && r.checker.vacant(r, pose)
	}
	plan, placed := r.checker.plans[r.name]
	if _, _, fair := next(); !fair || !placed || !r.host.hears(r) {
		return false
	}
	r.story.say("%s %s, from %.2f towards %.2f", r.name, what, r.body.Pose(), way)
	r.nearby = true
	r.sendPlan(plan)
	r.checker.moved[r.name] = true
	r.hand = func() {
		pose, arrived, fair := next()
		if fair {
			r.body.Place(pose)
		}
		if arrived {
			way = way[1:]
		}
		if !fair || len(way) == 0 {
			r.story.say("%s is let go at %.2f", r.name, r.body.Pose())
			r.hand = nil
			r.after(time.Second, over)
		}
	}
	return true
}
