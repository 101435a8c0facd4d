package soak

import (
	"fmt"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
)

// The faults here have no time limit. Each lasts until all the work that it need not hold up is done,
// so a fleet that waits for its end fails the shift.

// outlast calls end once every order has been sent, and every one that is not spared has ended.
func (w *world) outlast(spared func(*taskRecord) bool, end func()) {
	w.after(w.Length, func() {
		w.until(time.Second, func() bool {
			if w.warehouse.unsent > 0 || slices.ContainsFunc(w.warehouse.sent, func(task model.Task) bool {
				t := w.checker.tasks[task.ID]
				return !t.status.State.Ended() && !w.checker.excused(t) && !spared(t)
			}) {
				return false
			}
			end()
			return true
		})
	})
}

// closeForGood closes cells that leave the site well-formed and in one piece.
func (w *world) closeForGood(over func()) bool {
	cells := w.floor.closeForGood()
	if cells == nil {
		return false
	}
	w.closedForGood = true
	w.host.ask(request.SetClosed(cells, true), func(request.Reply) {
		w.outlast(func(*taskRecord) bool { return false }, over)
	})
	return true
}

// leaveStation has the worker at a station that asks for confirmation go away. A robot that waits on a through
// lane must hold up others, so there the worker returns after a while.
func (w *world) leaveStation(over func()) bool {
	station := pick(w.dice, w.Site.Stations...)
	if !station.Confirm || w.warehouse.absent != nil {
		return false
	}
	w.story.say("nobody attends station %s", station.Name)
	w.warehouse.absent = &station.At
	end := func() {
		w.story.say("station %s is attended again", station.Name)
		w.warehouse.absent = nil
		over()
	}
	if w.floor.inTheWay(station.At) {
		w.after(w.dice.seconds(20, 120), end)
	} else {
		w.outlast(w.checker.allTied, end)
	}
	return true
}

// flood sends a deep backlog of orders of low priority, and more every step. Those that are accepted are cancelled once
// the fleet has served some of them and all the others. Classic mode may starve those, so there it ends by itself.
func (w *world) flood(over func()) bool {
	if w.warehouse.backlog != nil || !w.host.listening() {
		return false
	}
	h, size := &w.warehouse, 50
	if w.dice.chance(0.04) {
		size = pick(w.dice, 1000, 1000, 5000, 5000, 30_000)
	}
	w.story.say("a backlog of %d orders arrives", size)
	send := func() {
		from, to := h.drawStations()
		task := model.Task{ID: fmt.Sprint("b", len(h.backlog)), Pickup: from.Name, Delivery: to.Name, Priority: -3 - h.dice.Int32N(2)}
		h.backlog = append(h.backlog, task)
		w.checker.expect(task, from, to).backlog = true
		w.host.submit(task)
	}
	for range size {
		send()
	}
	ending, done, began := false, w.result.Done, w.now
	w.until(step, func() bool {
		if !ending && w.now < began+20*time.Second && (size > 50 || w.now%time.Second == 0) {
			send()
		}
		return ending
	})
	w.outlast(func(*taskRecord) bool { return w.Settings.Mode == model.Classic && w.now > began+3*time.Minute }, func() {
		w.until(time.Second, func() bool {
			if ending = w.result.Done >= done+2 || w.warehouse.absent != nil || w.checker.open == 0; ending {
				w.withdrawBacklog(over)
			}
			return ending
		})
	})
	return true
}

func (w *world) withdrawBacklog(over func()) {
	w.story.say("the backlog is cancelled")
	w.until(time.Second, func() bool {
		left := false
		for _, task := range w.warehouse.backlog {
			if t := w.checker.tasks[task.ID]; t.acknowledged && t.status.State < model.Carrying && !t.cancelled {
				if left = true; w.host.listening() {
					ask := request.Cancel(task.ID)
					w.host.service.Do(w.host.clock(), ask, func(reply request.Reply) { w.checker.noteRequest(ask, reply) })
				}
			}
		}
		if !left {
			over()
		}
		return !left
	})
}
