package sim

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// WriteScenario writes a scenario with its fixed tasks and delays in the thesis's format, so that
// other programs can run a draw or check its trace. The format has no one-way aisles, dwell times or
// station names, and they are left out.
func WriteScenario(w io.Writer, s *maps.Scenario) error {
	if motion.Needed(s.Site) {
		return errors.New("the thesis's format cannot hold a site with lanes or kinds of robot")
	}
	out := bufio.NewWriter(w) // keeps its first error for Flush
	site := s.Site
	fmt.Fprintln(out, "agents:")
	for _, robot := range site.Robots {
		fmt.Fprintf(out, "  - {name: %+q, start: %s}\n", robot.Name, pair(robot.Start))
	}
	writeMap(out, site)
	fmt.Fprintln(out, "tasks:")
	for _, t := range s.Tasks {
		fmt.Fprintf(out, "  - {task_name: %+q, start_time: %d, start: %s, goal: %s}\n", t.Name, t.Step, pair(t.Pickup), pair(t.Delivery))
	}
	fmt.Fprintln(out, "delays:")
	for _, robot := range site.Robots {
		fmt.Fprintf(out, "  %+q: %s\n", robot.Name, flowList(s.Delays[robot.Name], strconv.Itoa))
	}
	return out.Flush()
}

func writeMap(out io.Writer, site *planning.Site) {
	var obstacles, parking, pickups, deliveries []planning.Point
	for c := range site.Grid.Size() {
		if p := site.Grid.Point(planning.Cell(c)); !site.Grid.Free(p) {
			obstacles = append(obstacles, p)
		}
	}
	for _, p := range site.Parking {
		parking = append(parking, p.At)
	}
	for _, station := range site.Stations {
		if station.Pickup {
			pickups = append(pickups, station.At)
		}
		if station.Delivery {
			deliveries = append(deliveries, station.At)
		}
	}
	fmt.Fprintf(out, "map:\n  dimensions: [%d, %d]\n", site.Grid.Width(), site.Grid.Height())
	fmt.Fprintf(out, "  obstacles: %s\n  non_task_endpoints: %s\n", flowList(obstacles, pair), flowList(parking, pair))
	fmt.Fprintf(out, "  start_locations: %s\n  goal_locations: %s\n", flowList(pickups, pair), flowList(deliveries, pair))
}

func pair(p planning.Point) string { return fmt.Sprintf("[%d, %d]", p.X, p.Y) }

func flowList[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
