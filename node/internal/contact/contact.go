// Package contact watches the true footprints of round robots, and counts each time that one touches something.
package contact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/walls"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Robot is a round footprint on one level.
type Robot struct {
	Name   string
	Radius float64
	Level  int
}

// Robots returns the footprints of some of a site's robots. The settings are those of the default kind.
func Robots(site *planning.Site, listed []planning.Robot, fleet model.Settings) (robots []Robot) {
	for _, r := range listed {
		robots = append(robots, Robot{r.Name, robotconfig.SettingsOf(site, r, fleet).RobotRadius, lanegraph.LevelOf(r.Start)})
	}
	return robots
}

// Watch has the counts of one run. A grid's edge counts as an obstacle.
type Watch struct {
	WithRobots, WithObstacles int
	// Gap is the least room between two footprints so far, and ObstacleGap that between one and an obstacle.
	// They start at infinity. An obstacle is measured once it is within a cell of the footprint.
	Gap, ObstacleGap float64
	// Closest is the distance between the centres of the two robots that had the least room.
	Closest float64

	site   *planning.Site
	walls  *walls.Walls
	robots []Robot
	widest float64 // radius
	order  []int   // the robots, by x
	// touching has the pairs in contact at the last look. A robot paired with itself touches an obstacle.
	touching, before map[[2]int]bool
}

// NewWatch returns a watch that has seen nothing. The obstacles of a site with lanes are the walls, which may be nil.
func NewWatch(site *planning.Site, around *walls.Walls, robots []Robot) *Watch {
	w := &Watch{
		site: site, walls: around, robots: robots, Gap: math.Inf(1), ObstacleGap: math.Inf(1), Closest: math.Inf(1),
		touching: map[[2]int]bool{}, before: map[[2]int]bool{},
	}
	for i, r := range robots {
		w.order, w.widest = append(w.order, i), max(w.widest, r.Radius)
	}
	return w
}

// Contacts counts both kinds.
func (w *Watch) Contacts() int { return w.WithRobots + w.WithObstacles }

// Look takes every robot's pose, and describes the contacts that have begun.
func (w *Watch) Look(poses []plane.Pose) (begun []string) {
	w.touching, w.before = w.before, w.touching
	clear(w.touching)
	touch := func(a, b int, other string, count *int) {
		pair := [2]int{min(a, b), max(a, b)}
		if w.touching[pair] = true; !w.before[pair] {
			*count++
			begun = append(begun, fmt.Sprintf("%s touches %s at (%.2f, %.2f) m", w.robots[a].Name, other, poses[a].X, poses[a].Y))
		}
	}
	slices.SortFunc(w.order, func(a, b int) int { return cmp.Compare(poses[a].X, poses[b].X) })
	for i, a := range w.order {
		radius := w.robots[a].Radius
		gap := w.toObstacle(poses[a], radius+max(0, min(w.ObstacleGap, w.site.CellSize))) - radius
		if w.ObstacleGap = min(w.ObstacleGap, gap); gap < 0 {
			touch(a, a, "an obstacle", &w.WithObstacles)
		}
		for _, b := range w.order[i+1:] {
			if poses[b].X-poses[a].X > radius+w.widest+max(w.Gap, 0) {
				break
			}
			if w.robots[a].Level != w.robots[b].Level {
				continue
			}
			d := plane.Distance(poses[a], poses[b])
			gap := d - (radius + w.robots[b].Radius)
			if gap < w.Gap || gap == w.Gap && d < w.Closest {
				w.Gap, w.Closest = gap, d
			}
			if gap < 0 {
				touch(a, b, w.robots[b].Name, &w.WithRobots)
			}
		}
	}
	return begun
}

// toObstacle returns the distance to the nearest obstacle, or infinity if none is within reach.
func (w *Watch) toObstacle(p plane.Pose, reach float64) float64 {
	if w.walls != nil {
		return w.walls.Distance(p, reach)
	} else if w.site.Grid == nil {
		return math.Inf(1)
	}
	low, high := w.site.Locate(p.X-reach, p.Y-reach), w.site.Locate(p.X+reach, p.Y+reach)
	half, nearest := w.site.CellSize/2, math.Inf(1)
	for at := low; at.Y <= high.Y; at.Y++ {
		for at.X = low.X; at.X <= high.X; at.X++ {
			if w.site.Grid.Free(at) {
				continue
			}
			x, y := w.site.Centre(at)
			if d := plane.Length(max(math.Abs(p.X-x)-half, 0), max(math.Abs(p.Y-y)-half, 0)); d <= reach {
				nearest = min(nearest, d)
			}
		}
	}
	return nearest
}
