package motion

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Limits on what is drawn.
const (
	MaxTasks = 1_000_000
	maxHours = 1000 // over which tasks arrive
)

// How many tasks are drawn if the demand does not say: enough that the start and the end of a run count for little.
const (
	leastTasks    = 200
	tasksPerRobot = 20
)

// openPerRobot is how many tasks are kept open for each robot when there is no rate: one at work, and one waiting.
const openPerRobot = 2

// Demand says what to simulate. A zero field leaves the choice to the scenario.
type Demand struct {
	Robots int
	// Tasks or PerHour replaces a scenario's fixed tasks with drawn ones.
	Tasks int
	// PerHour is the mean rate at which tasks arrive. Without it, they arrive as fast as the fleet does them.
	PerHour float64
}

// Workload is a site with its fleet, and the way to draw its tasks. Many goroutines may use it.
type Workload struct {
	Site   *planning.Site
	demand Demand
	fixed  []order
	places int // cells, or waypoints and pieces

	pickups, deliveries []int    // stations
	ranges              [][]bool // the different sets of stations that some robot can reach
}

// order is a task between two of the site's stations, by their numbers.
type order struct {
	name             string
	arrives          time.Duration
	pickup, delivery int
}

// NewWorkload checks the demand, and gives the site the robots that it asks for.
func NewWorkload(scenario *maps.Scenario, demand Demand) (*Workload, error) {
	site := scenario.Site
	fixed := scenario.Tasks != nil && demand.Tasks == 0 && demand.PerHour == 0
	demand.Robots = cmp.Or(demand.Robots, len(site.Robots))
	demand.Tasks = cmp.Or(demand.Tasks, max(leastTasks, tasksPerRobot*min(demand.Robots, MaxTasks/tasksPerRobot)))
	if err := errors.Join(demand.validate(), site.Validate()); err != nil {
		return nil, err
	}
	graph, err := site.Graph()
	if err != nil {
		return nil, err
	}
	reach := &reach{site: site, graph: graph, known: map[planning.Robot][]bool{}}
	w := &Workload{demand: demand}
	if w.Site, err = withRobots(site, demand.Robots, reach); err != nil {
		return nil, err
	}
	if len(w.Site.Robots) == 0 {
		return nil, errors.New("the site has no robots; add some to it, or give a number of robots to start on its parking")
	}
	if graph != nil {
		w.places = graph.Size()
	} else {
		w.places = site.Grid.Size()
	}
	if fixed {
		return w, w.fix(scenario.Tasks)
	}
	return w, w.findStations(reach)
}

func (d Demand) validate() error {
	switch tasks := d.Tasks; {
	case d.Robots < 0:
		return fmt.Errorf("robots is %d; it must be at least 1", d.Robots)
	case tasks < 1 || tasks > MaxTasks:
		return fmt.Errorf("tasks is %d; it must be from 1 to %d", tasks, MaxTasks)
	case !(d.PerHour >= 0):
		return fmt.Errorf("the rate is %v tasks an hour; it must be above 0", d.PerHour)
	case d.PerHour > 0 && float64(tasks)/d.PerHour > maxHours:
		return fmt.Errorf("%d tasks at %v an hour would pass the limit of %d hours; raise the rate", tasks, d.PerHour, maxHours)
	}
	return nil
}

// fix takes a thesis scenario's own tasks, with a second for each step.
func (w *Workload) fix(tasks []maps.Task) error {
	if len(tasks) == 0 {
		return errors.New("there are no tasks to run")
	}
	station := map[planning.Point]int{}
	for i, s := range w.Site.Stations {
		station[s.At] = i
	}
	for _, t := range tasks {
		if t.Step > maxHours*3600 {
			return fmt.Errorf("task %q arrives at second %d, after the limit of %d hours", t.Name, t.Step, maxHours)
		}
		w.fixed = append(w.fixed, order{t.Name, time.Duration(t.Step) * time.Second, station[t.Pickup], station[t.Delivery]})
	}
	slices.SortStableFunc(w.fixed, func(a, b order) int { return cmp.Compare(a.arrives, b.arrives) })
	return nil
}

func (w *Workload) findStations(reach *reach) error {
	for _, r := range w.Site.Robots {
		if reached := reach.stations(r); !slices.ContainsFunc(w.ranges, func(known []bool) bool { return slices.Equal(known, reached) }) {
			w.ranges = append(w.ranges, reached)
		}
	}
	for i, s := range w.Site.Stations {
		if s.Pickup && w.serves(i, i) {
			w.pickups = append(w.pickups, i)
		}
		if s.Delivery && w.serves(i, i) {
			w.deliveries = append(w.deliveries, i)
		}
	}
	for _, from := range w.pickups {
		if slices.ContainsFunc(w.deliveries, func(to int) bool { return to != from && w.serves(from, to) }) {
			return nil
		}
	}
	return errors.New("tasks cannot be drawn without a station for pickups and another for deliveries that one robot can reach; add them to the site")
}

func (w *Workload) serves(from, to int) bool {
	return slices.ContainsFunc(w.ranges, func(reached []bool) bool { return reached[from] && reached[to] })
}

// paced reports whether tasks arrive by the clock, and not as the fleet does them.
func (w *Workload) paced() bool { return w.fixed != nil || w.demand.PerHour > 0 }

// draw returns a seed's tasks, as a Poisson process. Their stations depend on neither the rate nor the settings.
func (w *Workload) draw(seed int64) []order {
	if w.fixed != nil {
		return w.fixed
	}
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], uint64(seed))
	random, orders, hours := rand.New(rand.NewChaCha8(key)), make([]order, w.demand.Tasks), 0.0
	for i := range orders {
		o := order{name: "task" + strconv.Itoa(i)}
		if gap := random.ExpFloat64(); w.paced() {
			hours += gap / w.demand.PerHour
			o.arrives = time.Duration(hours * float64(time.Hour))
		}
		for o.pickup == o.delivery || !w.serves(o.pickup, o.delivery) {
			o.pickup, o.delivery = w.pickups[random.IntN(len(w.pickups))], w.deliveries[random.IntN(len(w.deliveries))]
		}
		orders[i] = o
	}
	return orders
}

func (w *Workload) task(o order) model.Task {
	name := func(s planning.Station) string { return cmp.Or(s.Name, maps.CellName(s.At)) }
	return model.Task{ID: o.name, Pickup: name(w.Site.Stations[o.pickup]), Delivery: name(w.Site.Stations[o.delivery])}
}
