package sim

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Limits on what is drawn.
const (
	MaxTasks  = 1_000_000
	MaxDelays = 10_000_000 // of all robots together
)

// What is drawn if neither the demand nor the scenario says.
const (
	defaultTasks = 50
	defaultRate  = 1
)

// Each kind of draw has a stream of its own, so that changing the delays leaves the tasks as they were.
const (
	taskStream = iota
	delayStream
	streamsPerRun
)

// Demand says what to draw. A zero field leaves the choice to the scenario.
type Demand struct {
	// Tasks, or a Rate in tasks per step, replaces a scenario's fixed tasks with drawn ones.
	Tasks int
	Rate  float64
	// Delays, per robot, replaces its fixed delays.
	Delays *int
	// Window is the last step that a drawn delay may fall on. If it is zero, it is
	// the length of the longest of four trial runs of classic TP.
	Window int
}

// Workload draws the runs of one scenario and demand. Many goroutines may use it.
type Workload struct {
	scenario            *maps.Scenario
	tasks               int // 0 keeps the fixed ones
	rate                float64
	pickups, deliveries []planning.Point
	drawDelays          bool
	delays, window      int
}

// NewWorkload checks the demand and, if it needs one, finds the window for its delays.
func NewWorkload(ctx context.Context, scenario *maps.Scenario, demand Demand) (*Workload, error) {
	if motion.Needed(scenario.Site) {
		return nil, motion.ErrNeeded
	}
	w := &Workload{scenario: scenario}
	if scenario.Tasks == nil || demand.Tasks != 0 || demand.Rate != 0 {
		w.tasks = cmp.Or(demand.Tasks, scenario.Draw.Tasks, len(scenario.Tasks), defaultTasks)
		w.rate = cmp.Or(demand.Rate, scenario.Draw.Rate, defaultRate)
		if err := errors.Join(w.checkTasks(), w.findStations()); err != nil {
			return nil, err
		}
	}
	w.drawDelays, w.delays = scenario.Delays == nil, scenario.Draw.Delays
	if demand.Delays != nil {
		w.drawDelays, w.delays = true, *demand.Delays
	}
	if !w.drawDelays || w.delays == 0 {
		return w, nil
	}
	if most := MaxDelays / max(1, len(scenario.Site.Robots)); w.delays < 0 || w.delays > most {
		return nil, fmt.Errorf("delays is %d; it must be from 0 to %d", w.delays, most)
	}
	if demand.Window == 0 {
		return w, w.findWindow(ctx)
	}
	if w.window = demand.Window; w.window < w.delays || w.window > MaxStep {
		return nil, fmt.Errorf("the delay window is %d; it must be from %d, the number of delays, to %d", w.window, w.delays, MaxStep)
	}
	return w, nil
}

func (w *Workload) checkTasks() error {
	switch {
	case w.tasks < 1 || w.tasks > MaxTasks:
		return fmt.Errorf("tasks is %d; it must be from 1 to %d", w.tasks, MaxTasks)
	case !(w.rate > 0):
		return fmt.Errorf("rate is %v; it must be above 0", w.rate)
	case float64(w.tasks)/w.rate > MaxStep:
		return fmt.Errorf("%d tasks at a rate of %v would pass the limit of %d steps; raise the rate", w.tasks, w.rate, MaxStep)
	}
	return nil
}

func (w *Workload) findStations() error {
	for _, station := range w.scenario.Site.Stations {
		if station.Pickup {
			w.pickups = append(w.pickups, station.At)
		}
		if station.Delivery {
			w.deliveries = append(w.deliveries, station.At)
		}
	}
	if len(w.pickups) == 0 || len(w.deliveries) == 0 || len(w.pickups) == 1 && slices.Equal(w.pickups, w.deliveries) {
		return errors.New("tasks cannot be drawn without a station for pickups and another for deliveries; add them to the site")
	}
	return nil
}

// findWindow makes the thesis's four trial runs, each with delays over the longest so far. They depend
// on neither seed nor settings, so that every setting meets the same delays at the same density.
func (w *Workload) findWindow(ctx context.Context) error {
	baseline := model.Defaults()
	baseline.Mode, baseline.Algorithm, baseline.MaxTasks = model.Classic, model.TP, MaxTasks
	for trial := range uint64(4) {
		result, err := Run(ctx, w.draw(trial, streamsPerRun), baseline)
		if err != nil && !errors.Is(err, ErrStuck) { // the run itself will say if it is stuck too
			return err
		}
		w.window = max(w.window, result.Makespan, w.delays)
	}
	return nil
}

// Window returns the last step that a drawn delay may fall on, or 0 if none is drawn.
func (w *Workload) Window() int { return w.window }

// Draw returns the scenario with the tasks and delays of one seed as its fixed ones.
func (w *Workload) Draw(seed int64) *maps.Scenario { return w.draw(uint64(seed), 0) }

func (w *Workload) draw(seed uint64, firstStream byte) *maps.Scenario {
	drawn := *w.scenario
	if w.tasks > 0 {
		drawn.Tasks = w.drawTasks(newRandom(seed, firstStream+taskStream))
	}
	if w.drawDelays {
		drawn.Delays = map[string][]int{}
		random := newRandom(seed, firstStream+delayStream)
		for _, robot := range drawn.Site.Robots {
			drawn.Delays[robot.Name] = sample(random, min(w.delays, w.window), w.window)
		}
	}
	return &drawn
}

// newRandom uses ChaCha8, whose streams are unrelated even for neighbouring seeds.
func newRandom(seed uint64, stream byte) *rand.Rand {
	key := [32]byte{8: stream}
	binary.LittleEndian.PutUint64(key[:], seed)
	return rand.New(rand.NewChaCha8(key))
}

// drawTasks makes a Poisson process, with each arrival rounded down to a whole step.
func (w *Workload) drawTasks(random *rand.Rand) []maps.Task {
	tasks := make([]maps.Task, w.tasks)
	arrival := 0.0
	for i := range tasks {
		arrival += random.ExpFloat64() / w.rate
		task := maps.Task{Name: "task" + strconv.Itoa(i), Step: int(arrival)}
		for task.Pickup == task.Delivery {
			task.Pickup = w.pickups[random.IntN(len(w.pickups))]
			task.Delivery = w.deliveries[random.IntN(len(w.deliveries))]
		}
		tasks[i] = task
	}
	return tasks
}

// sample returns n distinct steps from 1 to last, in order, by Floyd's algorithm.
func sample(random *rand.Rand, n, last int) []int {
	steps, chosen := make([]int, 0, n), make(map[int]bool, n)
	for top := last - n + 1; top <= last; top++ {
		step := 1 + random.IntN(top)
		if chosen[step] {
			step = top
		}
		steps, chosen[step] = append(steps, step), true
	}
	slices.Sort(steps)
	return steps
}
