package routing

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Nobody knows when a confirmation will come. This file keeps the robots that wait for one out of the others' way.

// endsPath reports whether paths that stop at a station must end there. That is so where it asks for confirmation,
// and a robot that queued for it could not drive away again. No robot is then planned to come after one that stops there.
// But a station that others must pass on their way is an exception, as each trip to it would stop all other traffic.
func (p *Router) endsPath(station planning.Cell) bool {
	if !p.layout.Confirms(station) {
		return false
	}
	ends, known := p.endings[station]
	if !known {
		var room []planning.Cell // that a robot on the station takes
		for _, kind := range p.layout.Kinds {
			if kind.Served(station) {
				room = append(room, kind.Shadow([]planning.Cell{station})...)
			}
		}
		ends = slices.ContainsFunc(p.layout.Kinds, func(kind *layout.Kind) bool { return len(kind.Parking) > 0 && p.trapsAny(kind, room) }) &&
			!slices.ContainsFunc(p.layout.Kinds, func(kind *layout.Kind) bool { return p.divides(kind, station, room) })
		p.endings[station] = ends
	}
	return ends
}

// divides reports whether a robot on a station keeps a kind from driving between its other stations and parking.
func (p *Router) divides(kind *layout.Kind, station planning.Cell, room []planning.Cell) bool {
	if p.layout.Rules == nil || len(kind.Parking) == 0 {
		return false
	}
	regions, places := kind.Regions(func(cell planning.Cell) bool { return kind.Closes(room, cell) }), slices.Clone(kind.Parking)
	for _, s := range p.layout.Site.Stations {
		places = append(places, p.layout.Cell(s.At))
	}
	places = slices.DeleteFunc(places, func(cell planning.Cell) bool {
		return cell == station || !kind.Served(cell) || p.layout.Level(cell) != p.layout.Level(station)
	})
	return slices.ContainsFunc(places, func(cell planning.Cell) bool {
		return regions[cell] != regions[places[0]] || regions[cell] == planning.NoRegion
	})
}

// trapsAny reports whether a robot of a kind could wait for some room, and have no other way to parking.
func (p *Router) trapsAny(kind *layout.Kind, room []planning.Cell) bool {
	barred := func(cell planning.Cell) bool { return kind.Closes(room, cell) || p.traffic.ClosedByOperator(cell) }
	for _, closure := range room {
		cell, closed := kind.Decode(closure)
		if !closed {
			continue
		}
		for _, from := range kind.Approaches(cell) {
			if !barred(from) && !escapes(kind, from, barred) {
				return true
			}
		}
	}
	return false
}

// escapes reports whether a way leads from a waypoint to parking that enters no barred cell.
func escapes(kind *layout.Kind, from planning.Cell, barred func(planning.Cell) bool) bool {
	seen := map[planning.Cell]bool{from: true}
	for queue := []planning.Cell{from}; len(queue) > 0; queue = queue[1:] {
		if kind.IsParking(queue[0]) {
			return true
		}
		for _, m := range kind.Exits(nil, queue[0]) {
			if m.To != planning.NoCell && !seen[m.To] && !m.Enters(barred) {
				seen[m.To], queue = true, append(queue, m.To)
			}
		}
	}
	return false
}

// restsAtStop reports whether a robot's path is to end at a stop until that is done.
func (p *Router) restsAtStop(r *robot) bool {
	switch {
	case !p.layout.AnyConfirms():
		return false
	case r.Job.KeptWaiting():
		return true
	case r.Traffic.Routed():
		return p.endsPath(r.task().Goal())
	}
	return r.Traffic.NextStop() != traffic.OffPath && p.endsPath(r.task().Pickup())
}
