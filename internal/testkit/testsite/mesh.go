package testsite

import (
	"fmt"
	"math/rand/v2"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Mesh returns a large, well-formed site: side x side junctions about 3 m apart, joined by lanes that run at 30 degrees
// to the axes. Every third aisle is two-way, and the others are one-way by turns. There is a station and parking for
// each robot, each on a spur into a mesh of its own, so (side-1)² must be at least twice the robots.
func Mesh(side, robots int) *planning.Site {
	const spacing, angle = 3, 0.5236
	random, defaults := rand.New(rand.NewPCG(1, 1)), model.Defaults()
	kind := model.Kind{Name: model.DefaultKind, RobotRadius: defaults.RobotRadius, Tolerance: defaults.Tolerance}
	site := &planning.Site{Kinds: []model.Kind{kind}, CellSize: lanegraph.PieceLength(kind)}
	junction := func(column, row int) string { return fmt.Sprint("n", column, "_", row) }
	node := func(name string, column, row float64) planning.Point {
		x, y := plane.Rotate(spacing*column+between(random, -0.2, 0.2), spacing*row+between(random, -0.2, 0.2), angle)
		site.Nodes = append(site.Nodes, model.Node{Name: name, X: x, Y: y})
		return lanegraph.PointAt(0, x, y)
	}
	lane := func(from, to string, aisle int) {
		if aisle%3 == 2 {
			from, to = to, from
		}
		site.Lanes = append(site.Lanes, model.Lane{From: from, To: to, OneWay: aisle%3 > 0 && aisle < side-1})
	}
	for row := range side {
		for column := range side {
			if node(junction(column, row), float64(column), float64(row)); column > 0 {
				lane(junction(column-1, row), junction(column, row), row)
			}
			if row > 0 {
				lane(junction(column, row-1), junction(column, row), column)
			}
		}
	}
	for i, mesh := range random.Perm((side - 1) * (side - 1))[:2*robots] {
		column, row, name := mesh%(side-1), mesh/(side-1), fmt.Sprint([]string{"p", "s"}[i%2], i/2)
		at := node(name, float64(column)+0.5, float64(row)+0.5)
		if lane(junction(column, row), name, 0); i%2 == 1 {
			site.Stations = append(site.Stations, planning.Station{Name: name, At: at, Pickup: true, Delivery: true})
			continue
		}
		site.Parking = append(site.Parking, planning.Parking{Name: name, At: at})
		site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i/2), Start: at})
	}
	return site
}
