package lanegraph

import "slices"

// Rules say how robots share a Graph. They do not change, so many goroutines may read them.
type Rules struct {
	*Graph
	// Flaws are the reasons why the site is not well-formed. Notes are what works, but may not be what was meant.
	Flaws, Notes []Finding

	zones     [][]int32 // by element
	zoneCount int
	rests     []Kinds // by waypoint: the kinds that may end a path there
	passes    []Kinds // by waypoint: the kinds whose release may not end there
}

// Finding is a flaw or a note.
type Finding struct {
	Cause    Cause
	At       Cell // the station, parking or start concerned, or NoCell
	Blockers []Cell
	Message  string
}

// Cause is a kind of Finding.
type Cause uint8

// The causes.
const (
	TooLittleParking Cause = iota
	Unreachable            // for a note: by some kinds only
	InTheWay               // parking that is left unused
	Trap                   // robots on two stations or starts could block each other for ever
)

// Rules works out the zones, the places of rest and the places to stop. It refuses lanes that overlap too much.
func (g *Graph) Rules() (*Rules, error) { return g.RulesFor(g.spec.Robots) }

// RulesFor is Rules for a fleet that differs from the site's, because robots have been added or removed.
// The site's robots keep the parking that they start on, as long as no robot of the fleet needs it.
func (g *Graph) RulesFor(fleet []Place) (*Rules, error) {
	overlaps, err := g.overlaps()
	if err != nil {
		return nil, err
	}
	r := &Rules{Graph: g, rests: make([]Kinds, g.waypoints), passes: make([]Kinds, g.waypoints)}
	r.zones, r.zoneCount = cover(g, overlaps)
	a := newAudit(r, overlaps, fleet)
	a.chooseParking()
	a.chooseStations()
	a.report()
	findTraps(a)
	return r, nil
}

// ZoneCount returns the number of zones.
func (r *Rules) ZoneCount() int { return r.zoneCount }

// Zones returns the zones that a kind of robot is in when it is on a cell, sorted. Two robots could touch exactly when
// they share a zone. A piece is in all the zones of its ends.
func (r *Rules) Zones(c Cell, kind int) []int32 { return r.zones[r.element(c, kind)] }

// Conflict reports whether two robots on the given cells could touch.
func (r *Rules) Conflict(a Cell, kindA int, b Cell, kindB int) bool {
	others := r.Zones(b, kindB)
	return slices.ContainsFunc(r.Zones(a, kindA), func(zone int32) bool { return slices.Contains(others, zone) })
}

// MayRest reports whether a kind of robot may stay on a cell for ever, without being in anyone's way.
func (r *Rules) MayRest(c Cell, kind int) bool { return !r.IsPiece(c) && r.rests[c].Has(kind) }

// MayStop reports whether a robot's release may end on a waypoint. Elsewhere it could trap another robot, and be trapped by it.
func (r *Rules) MayStop(c Cell, kind int) bool { return !r.passes[c].Has(kind) }
