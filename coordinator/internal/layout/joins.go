package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The limits on the ways by which a robot rejoins its lanes.
const (
	longestJoin = 4 // cells' lengths
	mostJoins   = 24
)

// pricedJoin is a Join, and how bad it is.
type pricedJoin struct {
	Join
	length, against float64 // in all, and against one-way lanes
}

// Joins leads straight onto the lane first, because only the lane is known to be clear of walls. It prefers a waypoint where
// the robot may stop, and then a short way with the traffic. A robot may have been put where it can only back out.
func (f *laneFloor) Joins(level int, at model.Pose) []Join {
	near, far := f.ends(level, at)
	foot, _ := plane.Project(at, f.rules.At(near), f.rules.At(far))
	found := []pricedJoin{{Join: Join{Cell: near}}}
	if plane.Distance(at, f.rules.At(near)) > f.tolerance && plane.Distance(foot, f.rules.At(near)) > f.tolerance/2 {
		found[0] = f.extend(pricedJoin{Join: Join{Cell: far}}, foot, near)
	}
	if far != near { // this way begins at the foot in any case, as another robot may be too near the waypoint behind it
		found = append(found, f.extend(pricedJoin{Join: Join{Cell: near}}, foot, far))
	}
	for i := 0; i < len(found) && len(found) < mostJoins; i++ {
		j := found[i]
		for _, m := range slices.Concat(f.rules.Moves(j.Cell), f.rules.Entries(j.Cell)) {
			if !m.Kinds.Has(f.kind) || j.length > longestJoin*f.cellSize || slices.ContainsFunc(found, func(o pricedJoin) bool { return o.Cell == m.To }) {
				continue
			}
			next := f.extend(j, f.rules.At(j.Cell), m.To)
			if n := len(j.Lead); n == 0 || math.Abs(plane.Wrap(next.Lead[n].Yaw-j.Lead[n-1].Yaw)) < math.Pi/2 {
				found = append(found, next)
			}
		}
	}
	price := func(j pricedJoin) float64 {
		if !f.rules.MayStop(j.Cell, f.kind) {
			j.length += 100 * f.cellSize
		}
		return j.length + 10*j.against
	}
	slices.SortStableFunc(found, func(a, b pricedJoin) int { return cmp.Compare(price(a), price(b)) })
	joins := make([]Join, len(found))
	for i, j := range found {
		joins[i] = j.Join
	}
	return joins
}

// extend adds the move from a join's waypoint to the next, of which the robot drives the part from the given position on.
func (f *laneFloor) extend(j pricedJoin, from model.Pose, to planning.Cell) pricedJoin {
	move, _ := f.Move(j.Cell, to)
	from.Yaw = move.Yaw
	length := plane.Distance(from, f.rules.At(to))
	if f.rules.Move(j.Cell, to, f.kind) == nil {
		j.against += length
	}
	j.Cell, j.Lead, j.length = to, append(slices.Clip(j.Lead), Stretch{from, move}), j.length+length
	return j
}
