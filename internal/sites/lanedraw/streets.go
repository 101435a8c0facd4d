package lanedraw

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// In metres.
const (
	shortestStreet = 3.5
	shortestPair   = 6    // a shorter aisle does not need a second lane for passing
	spare          = 0.05 // added to the least distance between two lanes
	sliver         = 0.6  // a strip of floor this narrow beyond a street's reach is not worth another street
)

// claims records which directions of street each part of the floor has. Streets at right angles share floor. No others do.
type claims struct {
	low           point
	side          float64
	columns, rows int
	directions    []uint16
}

func (c *claims) of(p point) *uint16 {
	x, y := int((p.X-c.low.X)/c.side), int((p.Y-c.low.Y)/c.side)
	return &c.directions[max(0, min(c.rows-1, y))*c.columns+max(0, min(c.columns-1, x))]
}

func (c *claims) bar(p point, direction int) bool { return *c.of(p)&^(1<<(direction^1)) != 0 }

// layStreets fills the floor with rectangles, the largest first, and lays lanes along each.
func (d *drawer) layStreets() {
	c := &claims{low: d.area.Low, side: max(2*d.floor.Resolution, d.floor.Disc/2)}
	c.columns, c.rows = int((d.area.High.X-c.low.X)/c.side)+1, int((d.area.High.Y-c.low.Y)/c.side)+1
	c.directions = make([]uint16, c.columns*c.rows)
	sheets := make([]*sheet, len(d.directions))
	for i := range sheets {
		sheets[i] = d.newSheet(i)
	}
	for {
		var found []rectangle
		for _, s := range sheets {
			found = append(found, s.rectangles(d.apart, d.apart+2*spare)...)
		}
		if len(found) == 0 {
			return
		}
		for i := range found {
			if found[i].sheet.direction >= 2 { // the building's main directions win where it is close
				found[i].worth *= 0.7
			}
		}
		slices.SortStableFunc(found, func(a, b rectangle) int { return cmp.Compare(b.worth, a.worth) })
		// What is left of a rectangle that a better one overlaps may beat the small ones, so those wait for the next round.
		for i, r := range found {
			if i == 0 || r.worth >= found[0].worth/2 && c.free(r) {
				d.fill(r, c)
			}
		}
		for _, s := range sheets {
			s.keep(func(p point) bool { return !c.bar(p, s.direction) })
		}
	}
}

// each visits points all over a rectangle, until visit returns false.
func (c *claims) each(r rectangle, visit func(point) bool) bool {
	stride := max(1, int32(c.side/r.sheet.across/2))
	for row := r.first; row < r.last+stride; row += stride {
		for column := r.low; column <= r.high; column++ {
			if !visit(r.sheet.at(float64(column), float64(min(row, r.last)))) {
				return false
			}
		}
	}
	return true
}

func (c *claims) free(r rectangle) bool {
	return c.each(r, func(p point) bool { return !c.bar(p, r.sheet.direction) })
}

// fill lays a rectangle's lanes, and claims the floor that they serve.
func (d *drawer) fill(r rectangle, c *claims) {
	s := r.sheet
	var streets [][2]point
	for _, offset := range d.offsets(r, c) {
		row := float64(r.first) + offset/s.across
		a, b := s.at(float64(r.low), row), s.at(float64(r.high), row)
		inner, outer := plane.Towards(a, b, d.inset), plane.Towards(b, a, d.inset)
		shift := d.centre(inner, outer, s.across)
		inner, outer = ahead(inner, s.corner.Yaw+math.Pi/2, shift), ahead(outer, s.corner.Yaw+math.Pi/2, shift)
		room := d.nearly(d.roomOn(inner, outer))
		streets = append(streets, [2]point{
			d.extend(inner, s.corner.Yaw+math.Pi, room, c, s.direction), d.extend(outer, s.corner.Yaw, room, c, s.direction),
		})
	}
	c.each(r, func(p point) bool {
		*c.of(p) |= 1 << s.direction
		return true
	})
	for _, street := range streets {
		d.claim(street[0], street[1], c, s.direction)
		d.layClear(street[0], street[1])
	}
}

// offsets places lanes across a rectangle: one in a narrow aisle, two where robots can pass, and more on open floor.
func (d *drawer) offsets(r rectangle, c *claims) []float64 {
	s := r.sheet
	width, length := float64(r.last-r.first)*s.across, float64(r.high-r.low)*s.along
	hasLane := func(row int32) bool { return *c.of(s.at(float64(r.low+r.high)/2, float64(row)))&(1<<s.direction) != 0 }
	gap := d.apart + spare
	inset := d.inset
	if width < 2*inset+gap {
		passing := length >= shortestPair && !hasLane(r.first-1) && !hasLane(r.last+1)
		if width < gap+spare || !passing && width < 2*Serves {
			return []float64{width / 2}
		}
		inset = (width - gap) / 2.5
	}
	offsets := make([]float64, 1+max(1, int(math.Ceil((width-2*inset)/d.pitch))))
	for i := range offsets {
		offsets[i] = inset + (width-2*inset)*float64(i)/float64(len(offsets)-1)
	}
	if len(offsets) > 2 && offsets[1]-offsets[0] < gap { // only for a robot about as wide as the pitch
		return []float64{inset, width - inset}
	}
	return offsets
}

// centre returns how far to the left, or right if negative, a segment has the most room. It moves by at most so much.
func (d *drawer) centre(a, b point, most float64) (shift float64) {
	const steps = 4
	left := plane.Bearing(a, b) + math.Pi/2
	best := d.roomOn(a, b)
	if best >= d.floor.Disc+most+d.floor.Resolution {
		return 0
	}
	for i := -steps; i <= steps; i++ {
		try := most * float64(i) / steps
		if room := d.roomOn(ahead(a, left, try), ahead(b, left, try)); room > best+1e-4 {
			best, shift = room, try
		}
	}
	return shift
}

// extend returns how far a street can go on. On floor that has streets already, it goes only as far as the first one that it meets.
func (d *drawer) extend(from point, yaw, room float64, c *claims, direction int) point {
	step := d.floor.Disc / 4
	end, last := from, from
	for done, trespass := step, 0.0; trespass < d.pitch; done += step {
		next := ahead(from, yaw, done)
		if !d.floor.Clears(last, next, room) {
			break
		}
		if c.bar(next, direction) || trespass > 0 {
			if slices.ContainsFunc(d.lanesNear(next, next, d.apart), func(l lane) bool { return slant(yaw, d.heading(l[0], l[1])) < sharp }) {
				break
			}
			if s, found := d.hit(last, yaw, step+2*touch); found {
				return s.at
			}
			trespass += step
		} else {
			end = next
		}
		last = next
	}
	return end
}

// claim marks the floor that a street serves on both sides.
func (d *drawer) claim(a, b point, c *claims, direction int) {
	step, yaw, reach := 0.7*c.side, plane.Bearing(a, b), max(Serves, d.apart+c.side)
	for done := 0.0; done < plane.Distance(a, b)+step; done += step {
		at := plane.Towards(a, b, done)
		for _, side := range []float64{yaw + math.Pi/2, yaw - math.Pi/2} {
			far, open := ahead(at, side, 1), 0.0
			for open < reach+sliver && d.floor.Holds(d.area, d.floor.Pixel(between(at, far, open))) {
				open += step
			}
			if open >= reach+sliver {
				open = reach
			}
			for off := 0.0; off <= open; off += step {
				*c.of(between(at, far, off)) |= 1 << direction
			}
		}
	}
}

// layClear lays the parts of a street that fit, and that are in nobody's berth.
func (d *drawer) layClear(a, b point) {
	steps := int(plane.Distance(a, b)/(d.floor.Disc/2)) + 1
	at := func(i int) point { return between(a, b, float64(i)/float64(steps)) }
	for start, i := 0, 0; i <= steps; i++ {
		if i < steps && d.fits(at(i), at(i+1), d.floor.Disc) {
			continue
		}
		if plane.Distance(at(start), at(i)) > 2*d.apart {
			d.lay(at(start), at(i))
		}
		start = i + 1
	}
}

// trimStreets takes the streets' ends back from the walls, to the last junction if that is near.
func (d *drawer) trimStreets() {
	var ends []int
	for u := range d.nodes {
		if len(d.nodes[u].next) == 1 {
			ends = append(ends, u)
		}
	}
	for _, u := range ends {
		if len(d.nodes[u].next) == 0 {
			continue
		}
		if v := d.nodes[u].next[0]; d.span(u, v) < max(Serves+sliver, d.inset+d.apart) {
			d.detach(u)
		} else {
			d.move(u, rounded(plane.Towards(d.at(u), d.at(v), d.inset)))
		}
	}
}

// laySeed gives a floor that is too small or too crooked for streets its first lane: the longest through its roomiest point.
func (d *drawer) laySeed() {
	middle, step := d.field.roomiest(), d.floor.Resolution/2
	fits := d.fits
	if d.intrudes(middle, middle) { // berths cover all the floor
		fits = d.floor.Clears
	}
	reach := func(yaw, room float64) point {
		done := 0.0
		for fits(ahead(middle, yaw, done), ahead(middle, yaw, done+step), room) {
			done += step
		}
		return ahead(middle, yaw, max(0.6*done, done-d.inset))
	}
	a, b := middle, middle
	for _, room := range []float64{d.nearly(d.floor.Near(middle)), d.floor.Squeeze} {
		for i := range 16 {
			yaw := d.directions[0] + float64(i)*math.Pi/16
			from, to := reach(yaw, room), reach(yaw+math.Pi, room)
			if favour := 1 + 0.3*float64(min(1, i%8)); plane.Distance(from, to) > favour*plane.Distance(a, b) {
				a, b = from, to
			}
		}
		if plane.Distance(a, b) > 2*touch {
			break
		}
	}
	d.lay(a, b)
}
