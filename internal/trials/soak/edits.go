package soak

import (
	"fmt"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// editSite restarts the coordinator with another list of robots.
func (w *world) editSite(edit func(robots []planning.Robot) []planning.Robot, over func()) bool {
	return w.killAnd(func() {
		site := *w.host.site
		site.Robots = edit(slices.Clone(site.Robots))
		w.host.site = &site
	}, over, 10)
}

// deleteFromSite has a robot die and be carried off, and nobody say so but by deleting it from the site.
func (r *robot) deleteFromSite(over func()) bool {
	named := func(listed planning.Robot) bool { return listed.Name == r.name }
	return slices.ContainsFunc(r.host.site.Robots, named) && r.die(func() {
		r.until(time.Second, func() bool {
			return r.host.listening() && r.editSite(func(robots []planning.Robot) []planning.Robot {
				r.story.say("%s is deleted from the site", r.name)
				r.checker.noteRemoval(r.name)
				return slices.DeleteFunc(robots, named)
			}, func() {
				r.until(time.Second, func() bool {
					if !r.host.listening() {
						return false
					}
					_, member := r.host.shown(r)
					if !member {
						r.replace(r.name+"b", over)
					}
					return !member
				})
			})
		})
	})
}

// listNewRobot puts a robot that is switched off in the site. Before it is first heard, it is moved and its start edited.
func (w *world) listNewRobot(over func()) bool {
	if w.members >= len(w.Site.Parking) || !w.host.listening() {
		return false
	}
	w.members++
	w.joined++
	var r *robot
	name := fmt.Sprint("listed", w.joined)
	setDown := func(robots []planning.Robot) []planning.Robot {
		start, found := w.vacantParking(r)
		if !found {
			return robots
		}
		w.story.say("%s is set down at %v, switched off, and the site says so", name, start)
		if r == nil {
			r = w.place(planning.Robot{Name: name, Start: start})
			r.off, r.dead = 1, true // spared other faults until it runs
		}
		pose := r.body.Pose()
		pose.X, pose.Y = w.Site.Centre(start)
		r.body.Place(pose)
		robots = slices.DeleteFunc(robots, func(listed planning.Robot) bool { return listed.Name == name })
		return append(robots, planning.Robot{Name: name, Start: start})
	}
	switchOn := func() {
		if r == nil {
			w.replace(name+"b", over)
			return
		}
		r.off, r.dead = 0, false
		over()
	}
	return w.editSite(setDown, func() {
		w.after(w.dice.seconds(1, 10), func() {
			w.until(time.Second, func() bool {
				return w.host.listening() && w.editSite(setDown, func() { w.after(w.dice.seconds(0, 20), switchOn) })
			})
		})
	})
}

// vacantParking returns a parking cell that no other robot is in, may drive to or starts on.
func (w *world) vacantParking(r *robot) (planning.Point, bool) {
	for _, i := range w.dice.Perm(len(w.Site.Parking)) {
		at := w.Site.Parking[i].At
		if !slices.ContainsFunc(w.host.site.Robots, func(listed planning.Robot) bool { return listed.Start == at }) && w.checker.unused(r, at) {
			return at, true
		}
	}
	return planning.Point{}, false
}
