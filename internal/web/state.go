package web

import (
	"math"
	"net/http"
	"sync"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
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
		state := viewState(snapshot)
		state.Started, state.Stalled, state.Recent = s.started.UnixMilli(), stalled, s.history.recent(snapshot)
		cache.snapshot, cache.stalled, cache.document = snapshot, stalled, jsonDocument(state)
	}
	return cache.document, nil
}

func viewState(snapshot *service.Snapshot) api.State {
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
		state.Robots[i] = viewRobot(robot, plan)
		if robot.State == model.Handling && len(plan.Waypoints) > 0 {
			if confirms[plan.Waypoints[0].At] {
				// A plan does not repeat the action of a stop that was interrupted, so the load tells which it is.
				state.Robots[i].Confirm = map[bool]model.Action{false: model.Pickup, true: model.Deliver}[robot.Loaded].String()
			}
		}
	}
	return state
}

func viewRobot(robot model.RobotStatus, plan model.Plan) api.Robot {
	short := func(value float64) float64 { return finite(math.Round(value*1000) / 1000) }
	cells := cellsOf(plan)
	return api.Robot{
		Name: robot.Name, X: short(robot.X), Y: short(robot.Y), Yaw: short(robot.Yaw), State: robot.State.String(),
		Task: robot.Task, WaitingFor: robot.WaitingFor, Lag: seconds(robot.Lag), Loaded: robot.Loaded,
		Path: corners(cells), Released: length(cells, plan.Released),
	}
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
