package web

import (
	"context"
	"errors"
	"net/http"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// action is the body of an operator's request. Its flags are pointers, since
// one that was left out must not pass for false and set robots moving.
type action interface {
	request(*Server) (request.Request, error)
}

// operator returns the endpoint that carries out actions of one type, and logs who asked.
func operator[A action](s *Server) endpoint {
	return func(r *http.Request) (any, error) {
		req, err := readAction[A](s, r)
		if err != nil {
			return nil, err
		}
		ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
		defer cancel()
		answer, err := s.remote.Do(ctx, req)
		if err != nil {
			return nil, err
		}
		if answer.Refusal != nil {
			return nil, answer.Refusal
		}
		s.log.Info("dashboard request", zap.String("from", r.RemoteAddr), zap.Stringer("request", req))
		if req.Kind == request.KindCancel || req.Kind == request.KindUnload {
			return viewTask(answer.Status, 0), nil
		}
		return struct{}{}, nil
	}
}

func readAction[A action](s *Server, r *http.Request) (request.Request, error) {
	var a A
	body, err := readBody(r)
	if err == nil {
		err = decode(body, &a)
	}
	if err != nil {
		return request.Request{}, err
	}
	return a.request(s)
}

type cancelTask struct {
	ID string `json:"id"`
}

func (a cancelTask) request(*Server) (request.Request, error) {
	return request.Cancel(a.ID), require(a.ID != "", "id")
}

type unloadTask cancelTask

func (a unloadTask) request(*Server) (request.Request, error) {
	return request.Unload(a.ID), require(a.ID != "", "id")
}

type confirm struct {
	ID     string `json:"id"`
	Action string `json:"action"`
	OK     *bool  `json:"ok"`
	Reason string `json:"reason"`
}

func (a confirm) request(*Server) (request.Request, error) {
	if err := require(a.ID != "" && a.OK != nil, "id, action and ok"); err != nil {
		return request.Request{}, err
	}
	for _, action := range []model.Action{model.Pickup, model.Deliver} {
		if a.Action == action.String() {
			return request.Confirm(a.ID, action, *a.OK, a.Reason), nil
		}
	}
	return request.Request{}, invalid("action must be %q or %q", model.Pickup, model.Deliver)
}

type setPaused struct {
	Robot  string `json:"robot"`
	Paused *bool  `json:"paused"`
}

func (a setPaused) request(*Server) (request.Request, error) {
	if err := require(a.Paused != nil, "paused"); err != nil {
		return request.Request{}, err
	}
	return request.SetPaused(a.Robot, *a.Paused), nil
}

type addRobot struct {
	Robot string   `json:"robot"`
	Cell  []int    `json:"cell"`
	Place string   `json:"place"`
	Yaw   *float64 `json:"yaw"`
}

func (a addRobot) request(s *Server) (request.Request, error) {
	var cell planning.Point
	var err error
	switch {
	case a.Robot != "" && len(a.Cell) == 2 && a.Place == "":
		cell = planning.Point{X: a.Cell[0], Y: a.Cell[1]}
	case a.Robot != "" && a.Cell == nil && a.Place != "":
		cell, err = s.places.Start(a.Robot, a.Place, s.exact)
	default:
		return request.Request{}, invalid("the body must have robot, and either place, or cell as [x, y]")
	}
	if err != nil {
		return request.Request{}, placeRefusal(err)
	}
	if a.Yaw != nil {
		return request.AddRobotFacing(a.Robot, cell, *a.Yaw), nil
	}
	return request.AddRobot(a.Robot, cell), nil
}

type removeRobot struct {
	Robot string `json:"robot"`
}

func (a removeRobot) request(*Server) (request.Request, error) {
	return request.RemoveRobot(a.Robot), require(a.Robot != "", "robot")
}

type clearRobot struct {
	Robot string     `json:"robot"`
	Alert model.Code `json:"alert"`
}

func (a clearRobot) request(*Server) (request.Request, error) {
	return request.ClearRobot(a.Robot, a.Alert), require(a.Robot != "" && a.Alert != "", "robot and alert")
}

type setClosed struct {
	Cells  [][]int  `json:"cells"`
	Places []string `json:"places"`
	Closed *bool    `json:"closed"`
}

func (a setClosed) request(s *Server) (request.Request, error) {
	if err := require(len(a.Cells)+len(a.Places) > 0 && a.Closed != nil, "cells and closed, or places and closed"); err != nil {
		return request.Request{}, err
	}
	if len(a.Cells) > api.MaxCells {
		return request.Request{}, refusal(codeTooLarge, "%d cells are more than the %d that one request may have", len(a.Cells), api.MaxCells)
	}
	cells := make([]planning.Point, len(a.Cells))
	for i, cell := range a.Cells {
		if len(cell) != 2 {
			return request.Request{}, invalid("cells[%d] must be [x, y]", i)
		}
		cells[i] = planning.Point{X: cell[0], Y: cell[1]}
	}
	if len(a.Places) > 0 {
		named, err := s.places.Cells(a.Places, api.MaxCells-len(cells))
		if err != nil {
			return request.Request{}, placeRefusal(err)
		}
		cells = append(cells, named...)
	}
	return request.SetClosed(cells, *a.Closed), nil
}

func placeRefusal(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, places.ErrTooMany):
		return refusal(codeTooLarge, "%v", err)
	}
	return invalid("%v", err)
}

func require(present bool, fields string) error {
	if !present {
		return invalid("the body must have %s", fields)
	}
	return nil
}
