//go:build ros

package fleetnode

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/internal/sites/sitecheck"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

const codeObstructed model.Code = "obstructed"

// sourceCheck compares the site with the map that it was made from. A large map takes seconds, so the fleet does not wait for it.
type sourceCheck struct {
	log   *zap.Logger
	done  chan comparison
	found []model.Alert
}

type comparison struct {
	problems []maps.Problem
	err      error
}

func checkSource(log *zap.Logger, scenario *maps.Scenario) *sourceCheck {
	c := &sourceCheck{log: log, done: make(chan comparison, 1)}
	go func() {
		problems, err := sitecheck.Obstructions(scenario)
		c.done <- comparison{problems, err}
	}()
	return c
}

func (c *sourceCheck) alerts() []model.Alert {
	select {
	case result := <-c.done:
		c.report(result)
	default:
	}
	return c.found
}

func (c *sourceCheck) report(result comparison) {
	if result.err != nil {
		c.log.Warn("the site was not compared with its source: " + result.err.Error())
	}
	if len(result.problems) == 0 {
		return
	}
	// The first problem is logged with the alert.
	message, others := result.problems[0].Error(), result.problems[1:]
	if len(others) > 0 {
		message += fmt.Sprintf(" (and %d more)", len(others))
	}
	for _, problem := range others[:min(len(others), logLines)] {
		c.log.Warn(problem.Error())
	}
	c.found = []model.Alert{{
		Code: codeObstructed, Message: "the site sends robots through obstacles of its map: " + message,
		Remedy: "close those places now; tokenfleet check lists them all. Then correct the site or the map, and restart the coordinator",
	}}
}
