package soak

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
)

// onRobot makes an injector of a fault that befalls one robot: often the shift's unlucky
// one, so that faults pile up on it, and otherwise by preference one that is at work.
func onRobot(befall func(r *robot, over func()) bool) injector {
	return func(w *world, over func()) bool {
		if len(w.robots) == 0 {
			return false
		}
		r := pick(w.dice, w.robots...)
		if w.dice.chance(0.4) {
			r = w.robots[0]
		} else if len(w.checker.plans[r.name].Waypoints) < 2 {
			r = pick(w.dice, w.robots...)
		}
		return !r.dead && befall(r, over)
	}
}

// suffer has some of a robot's effects be on for a while.
func (r *robot) suffer(what string, length time.Duration, over func(), effects ...*int) bool {
	r.story.say("%s %s for %.1f s", r.name, what, length.Seconds())
	for _, effect := range effects {
		*effect++
	}
	r.after(length, func() {
		for _, effect := range effects {
			*effect--
		}
		over()
	})
	return true
}

func (r *robot) fallSilent(over func()) bool {
	return r.suffer("loses its link", r.dice.seconds(1, 20), over, &r.mute, &r.deaf)
}

func (r *robot) loseUplink(over func()) bool {
	return r.suffer("is not heard, and gets its plans", r.dice.seconds(1, 20), over, &r.mute)
}

func (r *robot) loseDownlink(over func()) bool {
	return r.suffer("is heard, and gets no plans", r.dice.seconds(1, 30), over, &r.deaf)
}

func (r *robot) loseLocalisation(over func()) bool {
	return r.suffer("loses its localisation", r.dice.seconds(0, 8), over, &r.lost)
}

func (r *robot) breakDown(over func()) bool {
	length := r.dice.seconds(5, 30)
	if r.body.Stall(length); r.dice.chance(0.5) {
		return r.suffer("breaks down silently", length, over, &r.off)
	}
	return r.suffer("breaks down", length, over)
}

func (r *robot) reboot(over func()) bool {
	return r.suffer("reboots", r.dice.seconds(2, 12), func() {
		r.follower.Reset()
		r.version, r.boots, r.clock, r.clockSet = 0, r.boots+1, -r.now, r.now
		over()
	}, &r.off)
}

func (r *robot) jumpClock(over func()) bool {
	reads := r.now + r.clock
	jump := pick(r.dice, -reads, -min(reads, r.dice.seconds(0, 5)), -reads/2, time.Hour)
	r.story.say("%s's clock jumps by %.1f s", r.name, jump.Seconds())
	r.clock, r.clockSet = r.clock+jump, r.now
	r.after(0, over)
	return true
}

// queueOdometry has a robot's link carry only part of its odometry. The rest waits, and comes at once in the end or never.
func (r *robot) queueOdometry(over func()) bool {
	if r.queue != nil {
		return false
	}
	queue, share, end := &[]odometry{}, pick(r.dice, 0, 0.3, 0.7), r.now+r.dice.seconds(1, 10)
	r.story.say("%s's odometry queues up until %.1f s", r.name, end.Seconds())
	r.queue = queue
	r.until(step, func() bool {
		for len(*queue) > 0 && (r.dice.chance(share) || r.now >= end && share != 0.3) {
			r.transmit((*queue)[0])
			if *queue = (*queue)[1:]; r.now < end {
				break
			}
		}
		if r.now >= end {
			r.queue = nil
			over()
		}
		return r.now >= end
	})
	return true
}

// arriveLate restarts the coordinator, whose first news of a robot is true but old: one message, or a run of them.
func (r *robot) arriveLate(over func()) bool {
	return r.reports >= remembered && r.killAnd(func() {}, func() {
		age := 5 + r.dice.IntN(remembered-5)
		late := make([]odometry, pick(r.dice, 1, 1, 1+r.dice.IntN(age)))
		for i := range late {
			late[i] = r.sent[(r.reports-age+i)%remembered]
		}
		r.story.say("%d of %s's messages arrive %.1f s late", len(late), r.name, float64(age)*step.Seconds())
		r.replay(late)
		r.suffer("is not heard", r.dice.seconds(0, 4), over, &r.mute)
	}, 1)
}

// replay delivers old messages at once or, where the stamps can show their age, at the pace that they were sent at.
func (r *robot) replay(late []odometry) {
	paced := r.dice.chance(0.5) && !r.Unstamped && r.now-r.clockSet > 20*time.Second
	for i, m := range late {
		if paced && i > 0 {
			r.after(time.Duration(i)*step, func() { r.host.observe(r.name, m) })
		} else {
			r.host.observe(r.name, m)
		}
	}
}

// die stops a robot for good, and has it carried off after a while.
func (r *robot) die(then func()) bool {
	if r.hand != nil {
		return false
	}
	r.story.say("%s dies", r.name)
	r.dead = true
	r.off++
	r.after(r.dice.seconds(2, 15), func() {
		r.story.say("%s is carried off", r.name)
		r.robots = slices.DeleteFunc(r.robots, func(other *robot) bool { return other == r })
		delete(r.byName, r.name)
		then()
	})
	return true
}

// remove has a robot die and be removed from the fleet. It, or another, may join later.
func (r *robot) remove(over func()) bool {
	return r.die(func() {
		r.host.ask(request.RemoveRobot(r.name), func(request.Reply) { r.replace(r.name, pick(r.dice, r.name, r.name+"b"), over) })
	})
}
