package web

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func viewSite(site *planning.Site, robotRadius float64) api.Site {
	view := api.Site{
		Rows: []string{}, CellSize: site.CellSize,
		Origin: [2]float64{site.OriginX, site.OriginY}, RobotRadius: robotRadius,
		Stations: []api.Station{}, Parking: []api.Place{},
	}
	if site.Grid != nil {
		view.Width, view.Height = site.Grid.Width(), site.Grid.Height()
	}
	row := make([]byte, view.Width)
	for y := range view.Height {
		for x := range row {
			row[x] = cellCharacter(site.Grid, planning.Point{X: x, Y: y})
		}
		view.Rows = append(view.Rows, string(row))
	}
	for _, s := range site.Stations {
		view.Stations = append(view.Stations, api.Station{
			Place: api.Place{Name: s.Name, Cell: viewCell(s.At)}, Dwell: seconds(s.Dwell), Confirm: s.Confirm,
		})
	}
	for _, p := range site.Parking {
		view.Parking = append(view.Parking, api.Place{Name: p.Name, Cell: viewCell(p.At)})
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
func viewTask(s model.TaskStatus, start time.Duration) api.TaskStatus {
	since := func(t time.Duration) float64 {
		if t == 0 {
			return 0
		}
		return seconds(t - start)
	}
	return api.TaskStatus{
		Task: api.Task(s.Task), State: s.State.String(), Robot: s.Robot, Code: string(s.Code), Reason: s.Reason,
		Submitted: since(s.Submitted), PickedUp: since(s.PickedUp), Finished: since(s.Finished),
	}
}

func viewCounts(c model.Counts) api.Counts {
	return api.Counts{
		Waiting: c.Waiting, Assigned: c.Assigned, Carrying: c.Carrying,
		Done: c.Done, Cancelled: c.Cancelled, Failed: c.Failed, Refused: c.Refused,
		ServiceTime: seconds(c.ServiceTime), Delays: c.Delays, Blocked: c.Blocked, Replans: c.Replans, Replaced: c.Replaced,
	}
}

func viewAlerts(alerts []model.Alert) []api.Alert {
	return convert(alerts, func(a model.Alert) api.Alert {
		return api.Alert{Code: string(a.Code), Severe: a.Severe, Robot: a.Robot, Message: a.Message, Remedy: a.Remedy}
	})
}

func viewFloor(floor model.FloorRecord) api.Floor {
	return api.Floor{Paused: floor.Paused, Closed: convert(floor.Closed, viewCell)}
}

func viewCell(p planning.Point) api.Cell { return api.Cell{p.X, p.Y} }

func cellsOf(plan model.Plan) []planning.Point {
	return convert(plan.Waypoints, func(w model.Waypoint) planning.Point { return w.At })
}

// corners shortens a path to its ends and the cells where it turns.
func corners(path []planning.Point) []api.Cell {
	out := []api.Cell{}
	var heading api.Cell
	for i, p := range path {
		if i == 0 {
			out = append(out, viewCell(p))
			continue
		}
		step := api.Cell{p.X - path[i-1].X, p.Y - path[i-1].Y}
		switch step {
		case api.Cell{}:
		case heading:
			out[len(out)-1] = viewCell(p)
		default:
			out, heading = append(out, viewCell(p)), step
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
