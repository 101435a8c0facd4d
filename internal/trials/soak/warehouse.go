package soak

import (
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// warehouse is the system that sends the orders, and the people who load and unload at the stations.
type warehouse struct {
	*world
	dice                dice
	pickups, deliveries []planning.Station
	confirming          map[planning.Point]bool
	sent, backlog       []model.Task
	unsent              int
	absent              *planning.Point // the station that nobody attends
	heard               map[string]bool
	attended            map[string]bool // robots whose load is being seen to
	waiting             int             // confirmations about to be given
	botch               func()          // if set, the next loading or unloading fails, and this is called when it is dealt with
}

func newWarehouse(w *world) warehouse {
	h := warehouse{
		world: w, dice: newDice(w.Seed, 3),
		confirming: map[planning.Point]bool{}, heard: map[string]bool{}, attended: map[string]bool{},
	}
	for _, s := range w.Site.Stations {
		if s.Pickup {
			h.pickups = append(h.pickups, s)
		}
		if s.Delivery {
			h.deliveries = append(h.deliveries, s)
		}
		if s.Confirm {
			h.confirming[s.At] = true
		}
	}
	return h
}

func (h *warehouse) open() {
	for range h.Tasks {
		h.unfinished, h.unsent = h.unfinished+1, h.unsent+1
		h.after(h.dice.seconds(0, h.Length.Seconds()*0.7), func() { h.order(func() { h.unfinished, h.unsent = h.unfinished-1, h.unsent-1 }) })
	}
	if h.Backlog > 0 {
		h.until(step, func() bool {
			for len(h.sent)-h.result.Done < h.Backlog {
				h.order(func() {})
			}
			return false
		})
	}
}

// drawStations returns a pickup and a delivery that some robot can serve.
func (h *warehouse) drawStations() (from, to planning.Station) {
	for {
		if from, to = pick(h.dice, h.pickups...), pick(h.dice, h.deliveries...); h.served(from, to) {
			return from, to
		}
	}
}

func (h *warehouse) order(acknowledged func()) {
	from, to := h.drawStations()
	for from.At == to.At && h.dice.chance(0.9) {
		from, to = h.drawStations()
	}
	task := model.Task{ID: fmt.Sprint("t", len(h.sent)), Pickup: from.Name, Delivery: to.Name}
	if h.Backlog == 0 && h.dice.chance(0.2) {
		task.Priority = int32(h.dice.IntN(5) - 2)
	}
	h.send(task, from, to, acknowledged)
}

// send repeats a task until it is acknowledged, and then never again, so that a lost one stays lost.
func (h *warehouse) send(task model.Task, from, to planning.Station, acknowledged func()) {
	h.sent = append(h.sent, task)
	h.checker.expect(task, from, to)
	h.until(2*time.Second, func() bool {
		if h.heard[task.ID] {
			acknowledged()
			return true
		}
		h.link.send(func() { h.host.submit(task) })
		return false
	})
}

func (h *warehouse) hear(status model.TaskStatus) {
	if status.Code != service.CodeDiskFull {
		h.heard[status.Task.ID] = true
	}
}

// attendStations confirms, after a while, for each robot that waits at a station which asks for that.
func (h *warehouse) attendStations() {
	if len(h.confirming) == 0 {
		return
	}
	for _, status := range h.host.service.Robots() {
		r := h.byName[status.Name]
		if status.State != model.Handling || r == nil || !h.confirming[r.cell()] || h.attended[r.name] ||
			h.absent != nil && *h.absent == r.cell() {
			continue
		}
		action := model.Pickup
		if status.Loaded {
			action = model.Deliver
		}
		h.attended[r.name] = true
		h.waiting++
		wait := h.dice.seconds(0, 3)
		if h.SlowStaff && h.dice.chance(0.25) {
			wait = h.dice.seconds(3, pick(h.dice, 20, 20, 90.0))
		}
		h.after(wait, func() { h.confirm(r.name, status.Task, action) })
	}
}

func (h *warehouse) confirm(robot, task string, action model.Action) {
	botched := h.botch
	h.botch = nil
	h.waiting--
	h.host.ask(request.Confirm(task, action, botched == nil, "the load is jammed"), func(request.Reply) {
		delete(h.attended, robot)
		if botched == nil {
			return
		}
		// A robot whose delivery failed stays paused until someone has taken the load off.
		h.after(h.dice.seconds(2, 10), func() {
			h.host.ask(request.SetPaused(robot, false), func(request.Reply) { botched() })
		})
	})
}
