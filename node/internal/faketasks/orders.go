// Package faketasks is the node fake_tasks: seeded orders, sent as a warehouse
// system would send them, and a verdict on what became of them.
package faketasks

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
	"github.com/tokenfleet/tokenfleet/sim"
)

type settings struct {
	config.Node
	Tasks    int
	Rate     float64
	Timeout  time.Duration
	IDPrefix string
}

func defaults() settings {
	// The coordinator remembers ids, in its journal too, and would answer a second run with the first one's outcomes.
	prefix := "fake-" + strings.ToLower(rand.Text()[:6]) + "-"
	return settings{Node: config.NodeDefaults(), Tasks: 50, Rate: 1, Timeout: 2 * time.Minute, IDPrefix: prefix}
}

func table() config.Table[settings] {
	type S = settings
	return append(robotconfig.Shared(func(s *S) *config.Node { return &s.Node }, "site", "cell_size", "seed"),
		config.IntSetting("tasks", "how many orders to send", func(s *S) *int { return &s.Tasks }),
		config.MeasureSetting("rate", "Hz", "orders per second, at random times; 0 sends them all at once",
			func(s *S) *float64 { return &s.Rate }),
		config.SecondsSetting("timeout", "seconds of real time without progress, after which the run fails",
			func(s *S) *time.Duration { return &s.Timeout }),
		config.StringSetting("id_prefix", "begins each task's id; by default it is new for each run",
			func(s *S) *string { return &s.IDPrefix }),
	)
}

// Set gives a parameter a value.
func (s *settings) Set(name string, value any) error {
	return robotconfig.Set(table(), s, &s.Node, name, value)
}

// Validate names every parameter that is out of range.
func (s *settings) Validate() error {
	var p robotconfig.Problems
	p.Within("tasks", float64(s.Tasks), 1, sim.MaxTasks)
	p.Require(s.Rate >= 0, "rate is %v; it must be 0 or more", s.Rate)
	p.Require(s.Timeout > 0, "timeout is %v; it must be above 0", s.Timeout.Seconds())
	return p.Err()
}

// order is a task, and what has been heard of it.
type order struct {
	model.TaskStatus
	due          time.Duration // after the run's start
	confirm      [3]bool       // by action: the station wants it confirmed
	acknowledged bool
	furthest     model.TaskState
	asked        time.Time // when it was last sent
}

// draw makes the orders that the simulator makes from the same seed.
func (s *settings) draw(ctx context.Context, scenario *maps.Scenario) (orders []*order, err error) {
	confirms := map[string]bool{}
	for _, station := range scenario.Site.Stations {
		confirms[station.Name] = station.Confirm
	}
	add := func(due time.Duration, pickup, delivery string) {
		o := &order{due: due}
		o.Task = model.Task{ID: s.IDPrefix + strconv.Itoa(len(orders)+1), Pickup: pickup, Delivery: delivery}
		o.confirm[model.Pickup], o.confirm[model.Deliver] = confirms[pickup], confirms[delivery]
		orders = append(orders, o)
	}
	if motion.Needed(scenario.Site) {
		err = s.drawOnLanes(scenario, add)
	} else {
		err = s.drawOnGrid(ctx, scenario, add)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Site, err)
	}
	return orders, nil
}

// drawOnGrid takes a step of the lockstep simulator for a second.
func (s *settings) drawOnGrid(ctx context.Context, scenario *maps.Scenario, add func(due time.Duration, pickup, delivery string)) error {
	const atOnce = 1e12
	workload, err := sim.NewWorkload(ctx, scenario, sim.Demand{Tasks: s.Tasks, Rate: cmp.Or(s.Rate, atOnce), Delays: new(0)})
	if err != nil {
		return err
	}
	names := map[planning.Point]string{}
	for _, station := range scenario.Site.Stations {
		names[station.At] = station.Name
	}
	for _, t := range workload.Draw(s.Seed).Tasks {
		add(time.Duration(t.Step)*time.Second, names[t.Pickup], names[t.Delivery])
	}
	return nil
}

// drawOnLanes draws only tasks that one of the site's robots can do, by its kind and its level.
func (s *settings) drawOnLanes(scenario *maps.Scenario, add func(due time.Duration, pickup, delivery string)) error {
	workload, err := motion.NewWorkload(scenario, motion.Demand{Tasks: s.Tasks, PerHour: s.Rate * time.Hour.Seconds()})
	if err != nil {
		return err
	}
	for due, t := range workload.Tasks(s.Seed) {
		add(due, t.Pickup, t.Delivery)
	}
	return nil
}
