package web

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/planning"
)

// cell is a grid point as JSON has it: [x, y].
type cell = [2]int

// Task is an order as the API takes it.
type Task struct {
	ID       string `json:"id"`
	Pickup   string `json:"pickup"`
	Delivery string `json:"delivery"`
	Priority int32  `json:"priority"`
}

// TaskStatus is a task as the API reports it. Times are seconds on the fleet's clock, and absent until they happen.
type TaskStatus struct {
	Task
	State     string  `json:"state"`
	Robot     string  `json:"robot,omitempty"`
	Code      string  `json:"code,omitempty"`
	Reason    string  `json:"reason,omitempty"`
	Submitted float64 `json:"submitted"`
	PickedUp  float64 `json:"picked_up,omitempty"`
	Finished  float64 `json:"finished,omitempty"`
}

// Counts are the fleet's figures.
type Counts struct {
	Waiting   int `json:"waiting"`
	Assigned  int `json:"assigned"`
	Carrying  int `json:"carrying"`
	Done      int `json:"done"`
	Cancelled int `json:"cancelled"`
	Failed    int `json:"failed"`
	Refused   int `json:"refused"`
	// ServiceTime is the sum over done tasks, in seconds.
	ServiceTime float64 `json:"service_time_sum"`
	Delays      int     `json:"delays"`
	Blocked     int     `json:"blocked"`
	Replans     int     `json:"replans"`
}

// Alert is a condition that needs attention.
type Alert struct {
	Code    string `json:"code"`
	Severe  bool   `json:"severe"`
	Robot   string `json:"robot,omitempty"`
	Message string `json:"message"`
	Remedy  string `json:"remedy"`
}

type floorView struct {
	Paused bool   `json:"paused"`
	Closed []cell `json:"closed"`
}

type siteView struct {
	Width       int        `json:"width"`
	Height      int        `json:"height"`
	CellSize    float64    `json:"cell_size"`
	Origin      [2]float64 `json:"origin"`
	RobotRadius float64    `json:"robot_radius"`
	// Rows has a character a cell, row 0 first: '#' for an obstacle, or else a
	// hexadecimal digit with bit d set if a robot may leave in direction d.
	Rows     []string      `json:"rows"`
	Stations []stationView `json:"stations"`
	Parking  []placeView   `json:"parking"`
}

type placeView struct {
	Name string `json:"name"`
	Cell cell   `json:"cell"`
}

type stationView struct {
	placeView
	Dwell   float64 `json:"dwell"`
	Confirm bool    `json:"confirm"`
}

func viewSite(site *planning.Site, robotRadius float64) siteView {
	view := siteView{
		Width: site.Grid.Width(), Height: site.Grid.Height(), CellSize: site.CellSize,
		Origin: [2]float64{site.OriginX, site.OriginY}, RobotRadius: robotRadius,
		Stations: []stationView{}, Parking: []placeView{},
	}
	row := make([]byte, view.Width)
	for y := range view.Height {
		for x := range row {
			row[x] = cellCharacter(site.Grid, planning.Point{X: x, Y: y})
		}
		view.Rows = append(view.Rows, string(row))
	}
	for _, s := range site.Stations {
		view.Stations = append(view.Stations, stationView{placeView{s.Name, cell{s.At.X, s.At.Y}}, seconds(s.Dwell), s.Confirm})
	}
	for _, p := range site.Parking {
		view.Parking = append(view.Parking, placeView{p.Name, cell{p.At.X, p.At.Y}})
	}
	return view
}

func cellCharacter(grid *planning.Grid, p planning.Point) byte {
	if !grid.Free(p) {
		return '#'
	}
	exits := 0
	for d := planning.East; d <= planning.South; d++ {
		if grid.Allows(p, d) {
			exits |= 1 << d
		}
	}
	return "0123456789abcdef"[exits]
}

// viewTask reports a task with its times counted from start.
func viewTask(s coordinator.TaskStatus, start time.Duration) TaskStatus {
	since := func(t time.Duration) float64 {
		if t == 0 {
			return 0
		}
		return seconds(t - start)
	}
	return TaskStatus{
		Task: Task(s.Task), State: s.State.String(), Robot: s.Robot, Code: string(s.Code), Reason: s.Reason,
		Submitted: since(s.Submitted), PickedUp: since(s.PickedUp), Finished: since(s.Finished),
	}
}

func viewCounts(c coordinator.Counts) Counts {
	return Counts{
		Waiting: c.Waiting, Assigned: c.Assigned, Carrying: c.Carrying,
		Done: c.Done, Cancelled: c.Cancelled, Failed: c.Failed, Refused: c.Refused,
		ServiceTime: seconds(c.ServiceTime), Delays: c.Delays, Blocked: c.Blocked, Replans: c.Replans,
	}
}

func viewAlerts(alerts []coordinator.Alert) []Alert {
	return convert(alerts, func(a coordinator.Alert) Alert {
		return Alert{string(a.Code), a.Severe, a.Robot, a.Message, a.Remedy}
	})
}

func viewFloor(floor coordinator.FloorRecord) floorView {
	return floorView{floor.Paused, convert(floor.Closed, func(p planning.Point) cell { return cell{p.X, p.Y} })}
}

func cellsOf(plan coordinator.Plan) []planning.Point {
	return convert(plan.Waypoints, func(w coordinator.Waypoint) planning.Point { return w.At })
}

// corners shortens a path to its ends and the cells where it turns.
func corners(path []planning.Point) []cell {
	out := []cell{}
	var heading cell
	for i, p := range path {
		if i == 0 {
			out = append(out, cell{p.X, p.Y})
			continue
		}
		step := cell{p.X - path[i-1].X, p.Y - path[i-1].Y}
		switch step {
		case cell{}:
		case heading:
			out[len(out)-1] = cell{p.X, p.Y}
		default:
			out, heading = append(out, cell{p.X, p.Y}), step
		}
	}
	return out
}

// length returns the number of moves that the first n cells of a path take.
func length(path []planning.Point, n int) int {
	moves := 0
	for i := 1; i < min(n, len(path)); i++ {
		dx, dy := path[i].X-path[i-1].X, path[i].Y-path[i-1].Y
		moves += max(dx, -dx) + max(dy, -dy)
	}
	return moves
}

// convert maps a slice. The result is never nil, so that JSON has [] and not null.
func convert[From, To any](from []From, f func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = f(value)
	}
	return to
}

// seconds rounds to the millisecond, to keep JSON short.
func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

// finite replaces what JSON cannot hold with zero.
func finite(value float64) float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	return value
}
