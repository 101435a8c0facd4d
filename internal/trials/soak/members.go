package soak

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// member is a robot that the coordinator has, or is about to. Its home is parking that shows there is room for it.
type member struct {
	planning.Robot
	home planning.Point
}

func (m member) atHome() planning.Robot {
	m.Start = m.home
	return m.Robot
}

func (w *world) settingsOf(r planning.Robot) model.Settings {
	return motion.SettingsOf(w.Site, w.Settings, r.Kind)
}

// enrol counts a robot as a member, if parking is left for it. It tries the robot's start first.
func (w *world) enrol(r planning.Robot) bool {
	homes := []planning.Point{r.Start}
	for _, p := range w.Site.Parking {
		homes = append(homes, p.At)
	}
	for _, home := range homes {
		if !slices.Contains(homes[1:], home) || !w.floor.reaches(r, home) || slices.ContainsFunc(w.members, func(m member) bool { return m.home == home }) {
			continue
		}
		// Where kinds differ, parking that suits one may leave another in everyone's way.
		if w.members = append(w.members, member{r, home}); w.now == 0 || w.floor.wellFormed() {
			return true
		}
		w.members = w.members[:len(w.members)-1]
	}
	return false
}

// newcomer returns a robot for the part of the site where some other works. Its start only says which part that is.
func (w *world) newcomer(name string, anyKind bool) planning.Robot {
	r := planning.Robot{Name: name, Start: pick(w.fleetDice, w.Site.Robots...).Start}
	if anyKind && len(w.Site.Kinds) > 1 {
		r.Kind = pick(w.fleetDice, w.Site.Kinds...).Name
	}
	return r
}

// useful reports whether a robot could reach any station from its start.
func (w *world) useful(r planning.Robot) bool {
	return slices.ContainsFunc(w.Site.Stations, func(s planning.Station) bool { return w.floor.reaches(r, s.At) })
}

func (w *world) addRobot(over func()) bool {
	w.joined++
	r := w.newcomer(fmt.Sprint("new", w.joined), false)
	return w.useful(r) && w.join(r, over)
}

// join adds a robot on parking, and sets it down there once the coordinator has agreed.
func (w *world) join(like planning.Robot, over func()) bool {
	if !w.enrol(like) {
		return false
	}
	parking := slices.DeleteFunc(slices.Clone(w.Site.Parking), func(p planning.Parking) bool { return !w.floor.reaches(like, p.At) })
	var try func()
	try = func() {
		r := planning.Robot{Name: like.Name, Kind: like.Kind, Start: pick(w.dice, parking...).At}
		w.awaited = append(w.awaited, r)
		arrived := func() {
			w.awaited = slices.DeleteFunc(w.awaited, func(other planning.Robot) bool { return other == r })
		}
		w.host.ask(request.AddRobot(r.Name, r.Start), func(reply request.Reply) {
			switch {
			case reply.Refusal == nil || reply.Refusal.Code == model.CodeRobotExists:
				w.after(w.dice.seconds(0, 5), func() {
					w.story.say("%s is set down at %v", r.Name, r.Start)
					arrived()
					if w.checker.plans[r.Name].Released == 0 { // the empty plan of a robot of this name that was removed
						delete(w.checker.plans, r.Name)
					}
					w.place(r)
					over()
				})
			case reply.Refusal.Code == model.CodeNoRoom && strings.Contains(reply.Refusal.Reason, "restart the coordinator") && w.dice.chance(0.02):
				arrived() // the operator gives up
				w.members = slices.DeleteFunc(w.members, func(m member) bool { return m.Name == r.Name })
				over()
			case reply.Refusal.Code == model.CodeNoRoom:
				arrived()
				w.after(step, try)
			default:
				w.fail(ErrRule, "%s cannot be added at %v: %s", r.Name, r.Start, reply.Refusal.Reason)
			}
		})
	}
	try()
	return true
}

// replace counts a member as gone, and has one like it join under the given name: often, and always if no other can do its work
// and some is left.
func (w *world) replace(gone, name string, over func()) {
	w.after(w.dice.seconds(0, 10), func() {
		i := slices.IndexFunc(w.members, func(m member) bool { return m.Name == gone })
		r := w.members[i].atHome()
		r.Name, w.members = name, slices.Delete(w.members, i, i+1)
		kind := cmp.Or(r.Kind, model.DefaultKind)
		spare := slices.ContainsFunc(w.members, func(m member) bool {
			return cmp.Or(m.Kind, model.DefaultKind) == kind && w.floor.reaches(m.Robot, r.Start)
		})
		// Only the site can say that a robot is of another kind.
		canAdd := kind == model.DefaultKind || w.host.lists(name)
		switch {
		case spare && w.dice.chance(0.3), w.now > 2*w.Length && w.warehouse.unsent == 0 && w.checker.open == 0:
			over()
		case canAdd && w.join(r, over):
		case !canAdd && w.enrol(r):
			r.Name, w.members[len(w.members)-1].Name = gone+"c", gone+"c" // a name that was removed would stay removed
			w.until(step, func() bool { return w.host.listening() && w.list(r, over) })
		default:
			over()
		}
	})
}
