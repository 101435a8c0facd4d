package experiment

import (
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

// Results holds the finished cases, in the plan's order.
type Results []CaseResult

// CaseResult is every setting's runs in one case.
type CaseResult struct {
	Case
	Series []Series // in the order of the plan's settings
}

// Series is one setting's runs. Those at the same index in other settings met the same tasks and delays.
type Series struct {
	Settings model.Settings
	Runs     []Run
}

// Run is one simulation. Giving its scenario, seed, demand and settings to tokenfleet sim repeats it.
type Run struct {
	sim.Result               // in lockstep
	Motion     motion.Result // with real motion
	Scenario   string
	Seed       int64
	Stuck      error
}

// Run makes the runs, jobs at a time, and shows its progress. The results do not depend on jobs.
// After an error or an interruption it returns the cases that it had finished.
func (p *Plan) Run(ctx context.Context, jobs int, progress io.Writer) (Results, error) {
	if err := p.checkFleets(); err != nil {
		return nil, err
	}
	bar := newProgress(progress, p.size())
	defer bar.close()
	var results Results
	for _, c := range p.Cases {
		result, err := p.runCase(ctx, c, jobs, bar)
		if err != nil {
			return results, fmt.Errorf("%s: %w", c.Title(), err)
		}
		results = append(results, result)
	}
	return results, nil
}

// checkFleets finds, before any long run, a fleet that its site has no parking for.
func (p *Plan) checkFleets() error {
	for _, c := range p.Cases {
		if c.Robots == 0 {
			continue
		}
		if _, err := c.prepareReal(c.Scenarios[0]); err != nil {
			return fmt.Errorf("%s: %w", c.Site, err)
		}
	}
	return nil
}

func (p *Plan) runCase(ctx context.Context, c Case, jobs int, bar *progress) (CaseResult, error) {
	runners := make([]runner, min(len(c.Scenarios), c.Runs))
	err := inParallel(ctx, jobs, len(runners), func(ctx context.Context, i int) (err error) {
		runners[i], err = c.prepare(ctx, c.Scenarios[i])
		return err
	})
	if err != nil {
		return CaseResult{}, err
	}
	result := CaseResult{Case: c}
	for _, settings := range p.Settings {
		result.Series = append(result.Series, Series{settings, make([]Run, c.Runs)})
	}
	return result, inParallel(ctx, jobs, len(p.Settings)*c.Runs, func(ctx context.Context, job int) (err error) {
		series, i := result.Series[job/c.Runs], job%c.Runs
		settings := series.Settings
		settings.Seed = p.Seed + int64(i)
		series.Runs[i], err = runners[i%len(runners)](ctx, settings)
		bar.add()
		return err
	})
}

// runner makes the run of the settings' seed.
type runner func(context.Context, model.Settings) (Run, error)

func (c Case) prepare(ctx context.Context, scenario *maps.Scenario) (runner, error) {
	if c.Real {
		return c.prepareReal(scenario)
	}
	workload, err := sim.NewWorkload(ctx, scenario, c.Demand)
	return func(ctx context.Context, settings model.Settings) (Run, error) {
		result, err := sim.Run(ctx, workload.Draw(settings.Seed), settings)
		run := Run{Result: result, Scenario: scenario.Name, Seed: settings.Seed}
		if errors.Is(err, sim.ErrStuck) {
			run.Stuck, err = err, nil
		}
		return run, err
	}, err
}

// inParallel calls work for 0 to n-1, and stops at the first error.
func inParallel(ctx context.Context, jobs, n int, work func(context.Context, int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for i := range n {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return work(ctx, i)
		})
	}
	return group.Wait()
}

// Stuck returns an error that counts the runs that could not finish and describes the first, if there is one.
func (results Results) Stuck() error {
	var first error
	count := 0
	for _, c := range results {
		for _, series := range c.Series {
			for _, run := range series.Runs {
				if run.Stuck == nil {
					continue
				}
				if count++; first == nil {
					first = fmt.Errorf("%s, %s, seed %d: %w", c.Title(), Label(series.Settings), run.Seed, run.Stuck)
				}
			}
		}
	}
	if first == nil {
		return nil
	}
	return fmt.Errorf("%d runs got stuck and are left out of the means; the first is %w", count, first)
}
