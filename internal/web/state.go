package web

import (
	"net/http"
	"sync"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// stateCache holds the newest snapshot as JSON, so that a hundred browsers cost one encoding.
type stateCache struct {
	sync.Mutex
	snapshot *service.Snapshot
	stalled  bool
	document document
}

func (s *Server) getState(*http.Request) (any, error) {
	cache := &s.state
	cache.Lock()
	defer cache.Unlock()
	snapshot := s.remote.Snapshot()
	stalled := time.Since(snapshot.Taken) > stalledAfter
	if snapshot != cache.snapshot || stalled != cache.stalled {
		state := viewState(s.places, snapshot)
		state.Started, state.Stalled, state.Recent = s.started.UnixMilli(), stalled, s.history.recent(snapshot)
		cache.snapshot, cache.stalled, cache.document = snapshot, stalled, jsonDocument(state)
	}
	return cache.document, nil
}

func viewState(index *places.Index, snapshot *service.Snapshot) api.State {
	state := api.State{
		Time: seconds(snapshot.Now), Mode: string(snapshot.Settings.Mode), Algorithm: string(snapshot.Settings.Algorithm),
		Floor: viewFloor(snapshot.Floor), Counts: viewCounts(snapshot.Counts), Alerts: viewAlerts(snapshot.Alerts),
		Backlog: backlog(snapshot.Open), Robots: make([]api.Robot, len(snapshot.Robots)),
	}
	confirms := map[planning.Point]bool{}
	for _, station := range snapshot.Site.Stations {
		if station.Confirm {
			confirms[station.At] = true
		}
	}
	for i, robot := range snapshot.Robots {
		plan := snapshot.Plans[i]
		state.Robots[i] = viewRobot(index, robot, snapshot.Members[i], plan)
		if robot.State == model.Handling && len(plan.Waypoints) > 0 {
			if confirms[plan.Waypoints[0].At] {
				// A plan does not repeat the action of a stop that was interrupted, so the load tells which it is.
				state.Robots[i].Confirm = map[bool]model.Action{false: model.Pickup, true: model.Deliver}[robot.Loaded].String()
			}
		}
	}
	return state
}

func viewRobot(index *places.Index, robot model.RobotStatus, member service.Member, plan model.Plan) api.Robot {
	view := api.Robot{
		Name: robot.Name, X: short(robot.X), Y: short(robot.Y), Yaw: short(robot.Yaw), State: robot.State.String(),
		Task: robot.Task, WaitingFor: robot.WaitingFor, Lag: seconds(robot.Lag), Loaded: robot.Loaded,
		Kind: member.Kind, Level: index.Levels[member.Level],
	}
	waypoints, released := plan.Waypoints, plan.Released
	if g := index.Graph; g != nil {
		exact := scaledLine(waypoints, [2]float64{}, 1)
		view.Line = convert(exact.corners(), func(i int) [2]float64 { return [2]float64{short(exact[i].X), short(exact[i].Y)} })
		view.ReleasedLength = short(exact.length(released))
		if index.Site.Grid == nil {
			view.Path, view.Released = convert(exact.corners(), func(i int) api.Cell { return viewCell(waypoints[i].At) }), exact.moves(released)
			return view
		}
		if len(waypoints) > 0 && g.IsPiece(g.Cell(waypoints[0].At)) { // a plan to rejoin may begin between two cells
			waypoints, released = waypoints[1:], released-1
		}
	}
	cells := cellLine(waypoints)
	view.Path, view.Released = cells.wholeCorners(), cells.moves(released)
	return view
}

func backlog(open []model.TaskStatus) []string {
	stations, seen := []string{}, map[string]bool{}
	for i := range open {
		if pickup := open[i].Task.Pickup; open[i].State < model.Carrying && !seen[pickup] {
			stations, seen[pickup] = append(stations, pickup), true
		}
	}
	return stations
}
