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
	return r.host.lists(r.name) && r.die(func() {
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
						r.replace(r.name, r.name+"b", over)
					}
					return !member
				})
			})
		})
	})
}

func (w *world) listNewRobot(over func()) bool {
	r := w.newcomer(fmt.Sprint("listed", w.joined+1), true)
	if !w.host.listening() || !w.useful(r) || !w.enrol(r) {
		return false
	}
	w.joined++
	return w.list(r, over)
}

// list puts a robot that is switched off in the site. Before it is first heard, it is moved and its start edited.
func (w *world) list(like planning.Robot, over func()) bool {
	var r *robot
	name := like.Name
	setDown := func(unedited []planning.Robot) []planning.Robot {
		robots := slices.Clone(unedited)
		if len(w.Site.Kinds) > 0 {
			robots = w.freeStarts(robots, like)
		}
		start, found := w.vacantParking(robots, like)
		if !found {
			return unedited
		}
		w.story.say("%s is set down at %v, switched off, and the site says so", name, start)
		if r == nil {
			r = w.place(planning.Robot{Name: name, Start: start, Kind: like.Kind})
			r.off, r.dead = 1, true // spared other faults until it runs
		}
		pose := r.body.Pose()
		pose.X, pose.Y = w.Site.Centre(start)
		r.body.Place(pose)
		robots = slices.DeleteFunc(robots, func(listed planning.Robot) bool { return listed.Name == name })
		return append(robots, planning.Robot{Name: name, Start: start, Kind: like.Kind})
	}
	switchOn := func() {
		if r == nil {
			w.replace(name, name+"b", over)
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

func startsOn(robots []planning.Robot, at planning.Point) bool {
	return slices.ContainsFunc(robots, func(listed planning.Robot) bool { return listed.Start == at })
}

// freeStarts makes room in a site's list for a robot that the fleet may not be able to do without. It deletes the robots
// that were removed. If that is not enough, it moves the start of one that is elsewhere to parking where another stands.
func (w *world) freeStarts(robots []planning.Robot, r planning.Robot) []planning.Robot {
	robots = slices.DeleteFunc(robots, func(listed planning.Robot) bool {
		return !slices.ContainsFunc(w.members, func(m member) bool { return m.Name == listed.Name })
	})
	if _, found := w.vacantParking(robots, r); found || w.byName[r.Name] != nil {
		return robots
	}
	for i, listed := range robots {
		other := w.byName[listed.Name]
		if other == nil || other.dead || len(other.released) == 0 || !w.floor.reaches(r, listed.Start) || !w.floor.unused(r, listed.Start) {
			continue
		}
		if to := slices.IndexFunc(w.Site.Parking, func(p planning.Parking) bool { return !startsOn(robots, p.At) && w.floor.reaches(listed, p.At) }); to >= 0 {
			robots[i].Start = w.Site.Parking[to].At
			break
		}
	}
	return robots
}

// vacantParking returns parking for a robot that no other is in, may drive to or starts on.
func (w *world) vacantParking(robots []planning.Robot, r planning.Robot) (planning.Point, bool) {
	for _, i := range w.dice.Perm(len(w.Site.Parking)) {
		at := w.Site.Parking[i].At
		if !startsOn(robots, at) && w.floor.reaches(r, at) && w.floor.unused(r, at) && w.roomToPark(robots, planning.Robot{Name: r.Name, Kind: r.Kind, Start: at}) {
			return at, true
		}
	}
	return planning.Point{}, false
}

// roomToPark reports whether check would find parking for a site's robots and one more. With several kinds that depends on their starts.
func (w *world) roomToPark(robots []planning.Robot, r planning.Robot) bool {
	site := new(*w.Site)
	site.Robots = append(slices.DeleteFunc(slices.Clone(robots), func(listed planning.Robot) bool { return listed.Name == r.Name }), r)
	return len(site.Kinds) < 2 || !slices.ContainsFunc(site.Flaws(), func(f planning.Flaw) bool { return f.Code == planning.TooLittleParking })
}
