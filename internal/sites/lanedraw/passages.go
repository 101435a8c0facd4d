package lanedraw

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// longWayRound is a detour that is always worth a lane to save, in metres. It also spaces the rungs between two lanes of an aisle.
const longWayRound = 12

// meeting is two neighbouring pixels whose ways lead to different parts of the lanes.
type meeting struct {
	p, q pixel
	cost uint32
}

// meetings returns the cheapest meeting for each pair of short stretches of lane, the cheapest first.
func (f *field) meetings() []meeting {
	fl := f.d.floor
	width, stretch := pixel(fl.Width), max(2, pixel(f.d.apart/fl.Resolution))
	square := func(p pixel) pixel { return p/width/stretch*width + p%width/stretch }
	cheapest := map[[2]pixel]meeting{}
	for p := range fl.Size() {
		from := f.ways[p]
		if from.toll == 0 || from.cost == unreached {
			continue
		}
		steps, allAllowed := fl.Open(p)
		for i := 0; i < len(steps); i += 2 { // each step is followed by its opposite
			q := p + steps[i].Offset
			to := f.ways[q]
			if to.toll == 0 || to.root == from.root || to.cost == unreached {
				continue
			}
			if apart := max(to.root-from.root, from.root-to.root); apart <= 1 || apart >= width-1 && apart <= width+1 && from.cost+to.cost > 0 {
				continue
			}
			a, b := square(from.root), square(to.root)
			key, m := [2]pixel{min(a, b), max(a, b)}, meeting{p, q, from.cost + to.cost}
			if a == b { // two lanes that do not meet may share a square
				key = [2]pixel{min(from.root, to.root), -max(from.root, to.root)}
			}
			if old, known := cheapest[key]; (!known || m.cost < old.cost) && (allAllowed || fl.Allows(p, steps[i])) {
				cheapest[key] = m
			}
		}
	}
	return slices.SortedFunc(maps.Values(cheapest), func(a, b meeting) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.p, b.p), cmp.Compare(a.q, b.q))
	})
}

// openPassages joins lanes that are not joined yet, or only by a long way round.
func (d *drawer) openPassages() {
	var added [][]point
	for _, m := range d.field.meetings() {
		from, to := d.root(m.p), d.root(m.q)
		if d.drive(from, to, 1.3*(d.field.metres(m.p)+d.field.metres(m.q))+longWayRound) < math.Inf(1) {
			continue
		}
		line, lastResort := d.passage(m)
		// A passage must be worth more, the more it is in the way.
		saving := d.drive(from, to, math.Inf(1)) - lengthOf(line)
		if saving == math.Inf(1) || !lastResort && (saving > 4*longWayRound || !d.runsBeside(line)) {
			d.lay(line...)
			added = append(added, line)
		}
	}
	for _, line := range added {
		d.field.add(line)
	}
}

// passage returns lanes that join the two sides of a meeting, and whether they should be laid only if there is no other way.
func (d *drawer) passage(m meeting) (line []point, lastResort bool) {
	from, to := d.root(m.p), d.root(m.q)
	path := d.field.path(m.p)
	slices.Reverse(path)
	path = append(path, d.field.path(m.q)...)
	path[0], path[len(path)-1] = from.at, to.at
	if line = d.straightPassage(path, from, to); line != nil {
		return line, false
	}
	return d.straighten(path), d.crossesBerth(path) || d.squeezes(path)
}

func (d *drawer) crossesBerth(path []point) bool {
	return slices.ContainsFunc(path, func(p point) bool { return d.intrudes(p, p) })
}

// squeezes reports whether a path leads through a gap that the corners of pixels make too narrow.
func (d *drawer) squeezes(path []point) bool {
	return slices.ContainsFunc(path, func(p point) bool {
		if d.floor.Near(p) > d.floor.Disc+d.floor.Resolution/2 {
			return false
		}
		width, _, found := d.floor.Gap(d.floor.Pixel(p))
		return found && width < 2*d.floor.Disc+touch
	})
}

// root returns where a pixel's way meets the lanes.
func (d *drawer) root(p pixel) spot {
	s, _ := d.nearest(d.floor.Centre(d.field.ways[p].root), d.floor.Resolution+2*touch)
	return s
}

// runsBeside reports whether a line would be in the way of a lane of nearly its own direction.
func (d *drawer) runsBeside(line []point) bool { return d.hasParallel(line, d.apart) }

// hasParallel reports whether the middle of any part of a line has a lane of nearly its direction within so many metres.
func (d *drawer) hasParallel(line []point, within float64) bool {
	for i := 1; i < len(line); i++ {
		middle, yaw := between(line[i-1], line[i], 0.5), plane.Bearing(line[i-1], line[i])
		for _, l := range d.lanesNear(middle, middle, within) {
			if _, along := plane.Project(middle, d.at(l[0]), d.at(l[1])); along > 0 && along < 1 && slant(yaw, d.heading(l[0], l[1])) < sharp {
				return true
			}
		}
	}
	return false
}

// throat returns the middle of the narrowest part of a path.
func (d *drawer) throat(path []point) (at point, room float64) {
	room = d.comfort
	for _, p := range path {
		room = min(room, d.floor.Near(p))
	}
	narrow := slices.DeleteFunc(slices.Clone(path), func(p point) bool { return d.floor.Near(p) > room+1e-4 && room < d.comfort })
	return narrow[len(narrow)/2], room
}

// throughThroat returns the lines that pass through the middle of a path's throat along the building's directions, as a point
// and a heading. Each heads the way that the path does.
func (d *drawer) throughThroat(path []point) (lines []point, room float64) {
	throat, room := d.throat(path)
	i, reach := slices.Index(path, throat), int(d.floor.Disc/d.floor.Resolution)+1
	onward := plane.Bearing(path[max(0, i-reach)], path[min(len(path)-1, i+reach)])
	for _, yaw := range d.directions {
		if turn(yaw, onward) > math.Pi/2 {
			yaw += math.Pi
		}
		if turn(yaw, onward) < math.Pi/4 {
			at := ahead(throat, yaw+math.Pi/2, d.centre(ahead(throat, yaw, -d.floor.Disc), ahead(throat, yaw, d.floor.Disc), 2*d.floor.Resolution))
			lines = append(lines, point{X: at.X, Y: at.Y, Yaw: yaw})
		}
	}
	return lines, d.nearly(room)
}

// straightPassage returns one straight lane that does a path's job along one of the building's directions, or nil.
func (d *drawer) straightPassage(path []point, from, to spot) []point {
	lines, room := d.throughThroat(path)
	most := 1.3*lengthOf(path) + d.apart
	for _, line := range lines {
		a, meetsBehind := d.hit(line, line.Yaw+math.Pi, most)
		b, meetsAhead := d.hit(line, line.Yaw, most)
		if meetsBehind && meetsAhead && plane.Distance(a.at, b.at) <= most && d.fits(a.at, b.at, room) &&
			d.drive(from, a, most)+d.drive(to, b, most) <= most {
			return []point{a.at, b.at}
		}
	}
	return nil
}

// straighten returns a line of few bends that follows a path, and has nearly as much room.
func (d *drawer) straighten(path []point) []point {
	line := []point{path[0]}
	for i := 0; i < len(path)-1; {
		farthest := d.sight(path, i, d.nearly)
		if plane.Distance(path[i], path[farthest]) < d.floor.Disc {
			// In the tightest gaps, pixel centres are too coarse. Bends there are moved into the middle later.
			farthest = max(farthest, d.sight(path, i, func(float64) float64 { return d.floor.Squeeze }))
		}
		line, i = append(line, path[farthest]), farthest
	}
	return line
}

// sight returns the farthest point of a path that a straight lane from point i reaches. The lane may enter a berth if the path does.
func (d *drawer) sight(path []point, i int, wanted func(pathRoom float64) float64) int {
	farthest, room, inBerth := i+1, d.floor.Near(path[i]), d.intrudes(path[i], path[i])
	for j := i + 1; j < len(path) && float64(j-farthest)*d.floor.Resolution < 2*d.apart+2*d.floor.Resolution; j++ {
		room, inBerth = min(room, d.floor.Near(path[j])), inBerth || d.intrudes(path[j], path[j])
		if d.floor.Clears(path[i], path[j], wanted(room)) && (inBerth || !d.intrudes(path[i], path[j])) {
			farthest = j
		}
	}
	return farthest
}

// closeEnds ties each dead end to a lane nearby, where that makes a loop on which robots can pass each other.
func (d *drawer) closeEnds() {
	for u := range d.nodes {
		if len(d.nodes[u].next) != 1 {
			continue
		}
		at, onward := d.at(u), d.heading(d.nodes[u].next[0], u)
		var spots []spot
		for _, l := range d.lanesNear(at, at, d.pitch) {
			foot, _ := plane.Project(at, d.at(l[0]), d.at(l[1]))
			spots = append(spots, spot{l, foot})
		}
		if s, found := d.hit(at, onward, d.pitch); found {
			spots = append(spots, s)
		}
		best, least := at, math.Inf(1)
		for _, s := range spots {
			metres, angle := plane.Distance(at, s.at), turn(onward, plane.Bearing(at, s.at))
			if metres+angle < least && metres > touch && angle < 0.6*math.Pi && d.drive(d.spotOf(u), s, 2*metres+2*d.apart) == math.Inf(1) &&
				d.fits(at, s.at, d.nearly(min(d.floor.Near(at), d.floor.Near(s.at)))) && !d.runsBeside([]point{at, s.at}) {
				best, least = s.at, metres+angle
			}
		}
		d.lay(at, best)
	}
}
