package maps

import (
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

// readThesis reads a scenario file of the thesis's own program.
func (b *builder) readThesis(root textfile.Value, cellSize float64) {
	b.Thesis = true
	if cellSize != 0 {
		b.Site.CellSize = cellSize
	}
	if !(b.Site.CellSize >= minCellSize && b.Site.CellSize <= maxCellSize) {
		b.doc.Problemf(0, "cell_size is %v; it must be from %v to %v", cellSize, minCellSize, maxCellSize)
	}
	top := root.SomeFields("agents", "map", "tasks", "delays", "n_tasks", "task_freq", "n_delays_per_agent")
	floor := top.Need("map").SomeFields("dimensions", "obstacles", "non_task_endpoints", "start_locations", "goal_locations")
	b.readObstacles(floor.Need("dimensions"), floor.Get("obstacles"))
	b.readEndpoints(floor.Get("non_task_endpoints"))
	for _, agent := range top.Need("agents").List("an agent") {
		fields := agent.SomeFields("name", "start")
		start, ok := neededCell(fields, "start")
		b.addRobot(fields.Need("name"), fields.Get("start"), planning.Robot{Start: start}, ok)
	}

	stations := stationSet{b, map[planning.Point]int{}}
	pickups, deliveries := floor.Get("start_locations"), floor.Get("goal_locations")
	stations.addAll(pickups, "a start location", true, false)
	stations.addAll(deliveries, "a goal location", false, true)
	b.readTasks(top.Get("tasks"), stations, !pickups.Given(), !deliveries.Given())
	b.readDelays(top.Get("delays"))
	b.Draw = readDraw(top.Get("n_tasks"), top.Get("task_freq"), top.Get("n_delays_per_agent"))
}

func neededCell(fields textfile.Fields, key string) (planning.Point, bool) {
	if v := fields.Need(key); v.Given() {
		return cell(v)
	}
	return planning.Point{}, false
}

func (b *builder) readObstacles(dimensions, obstacles textfile.Value) {
	if !dimensions.Given() {
		return
	}
	size, ok := cell(dimensions)
	if !ok {
		return
	}
	grid, err := planning.NewGrid(size.X, size.Y)
	if err != nil {
		dimensions.Problemf("%v", err)
		return
	}
	b.Site.Grid = grid
	for _, v := range obstacles.List("an obstacle") {
		if p, ok := cell(v); ok && b.inside(v, p, "an obstacle") {
			grid.Block(p)
		}
	}
}

func (b *builder) readEndpoints(list textfile.Value) {
	b.lines.parking = list.Line()
	for _, v := range list.List("a non-task endpoint") {
		p, ok := cell(v)
		if _, repeated := b.lines.endpoints[p]; ok && repeated {
			continue
		}
		if b.listedParking++; ok && b.claim(b.lines.endpoints, v, p, "a non-task endpoint") {
			b.Site.Parking = append(b.Site.Parking, planning.Parking{Name: CellName(p), At: p})
		}
	}
}

// stationSet makes one station of a cell, however often a scenario mentions it.
type stationSet struct {
	*builder
	index map[planning.Point]int
}

func (s stationSet) addAll(list textfile.Value, what string, pickup, delivery bool) {
	for _, v := range list.List(what) {
		if p, ok := cell(v); ok {
			s.add(v, p, what, pickup, delivery)
		}
	}
}

func (s stationSet) add(v textfile.Value, p planning.Point, what string, pickup, delivery bool) {
	i, known := s.index[p]
	if !known {
		if !s.claim(s.lines.endpoints, v, p, what) {
			return
		}
		i = len(s.Site.Stations)
		s.index[p] = i
		s.Site.Stations = append(s.Site.Stations, planning.Station{Name: CellName(p), At: p})
	}
	station := &s.Site.Stations[i]
	station.Pickup = station.Pickup || pickup
	station.Delivery = station.Delivery || delivery
}

// readTasks also makes stations of the tasks' cells. They serve drawn tasks where the file lists no locations.
func (b *builder) readTasks(list textfile.Value, stations stationSet, pickups, deliveries bool) {
	if list.Given() {
		b.Tasks = []Task{}
	}
	for _, v := range list.List("a task") {
		fields := v.SomeFields("task_name", "start_time", "start", "goal")
		name := fields.Need("task_name")
		task := Task{Name: strings.TrimSpace(name.Text())}
		if name.Given() {
			b.named(name, "task", task.Name)
		}
		task.Step, _ = fields.Need("start_time").Int(0, maxStep)
		var ok bool
		if task.Pickup, ok = neededCell(fields, "start"); ok {
			stations.add(fields.Get("start"), task.Pickup, "a task's start", pickups, false)
		}
		if task.Delivery, ok = neededCell(fields, "goal"); ok {
			stations.add(fields.Get("goal"), task.Delivery, "a task's goal", false, deliveries)
		}
		b.Tasks = append(b.Tasks, task)
	}
}

func (b *builder) readDelays(delays textfile.Value) {
	if delays.Given() {
		b.Delays = map[string][]int{}
	}
	for _, entry := range delays.Entries() {
		robot := entry.Name()
		if _, known := b.names[[2]string{"robot", robot}]; !known {
			entry.Problemf("delays are given for %s, which is not among the agents", textfile.Quote(robot))
			continue
		}
		if _, repeated := b.Delays[robot]; repeated {
			entry.Problemf("delays are given again for %q; keep one list", robot)
		}
		steps := []int{}
		for _, v := range entry.List("a delay of " + robot) {
			if step, ok := v.Int(0, maxStep); ok {
				steps = append(steps, step)
			}
		}
		slices.Sort(steps)
		b.Delays[robot] = slices.Compact(steps)
	}
}
