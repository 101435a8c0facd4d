package web

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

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

// short rounds to three decimals, such as to the millimetre.
func short(value float64) float64 { return finite(math.Round(value*1000) / 1000) }

// whole rounds to a number that fits in 32 bits, and so does the difference of two.
func whole(value float64) int { return int(max(-1e9, min(1e9, math.Round(finite(value))))) }

// finite replaces what JSON cannot hold with zero.
func finite(value float64) float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	return value
}
