// Package coordinator runs Token Passing for a fleet of robots.
//
// It has no clock, I/O or goroutine: odometry, tasks and the time go in, and
// Tick returns the plans and events that come of them, so a run is a function
// of its inputs. One goroutine owns a Coordinator.
//
// Planned times decide how well the fleet runs. That it is safe rests on the
// release rule alone: a robot drives only to cells released to it, a cell is
// released to one robot at a time, and only odometry that is
// fresh, possible and consistent frees it.
package coordinator

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Coordinator is the fleet's state. Its times are on the caller's clock, which
// may jump: it then carries on as if little time had passed.
type Coordinator struct {
	settings Settings
	site     *planning.Site
	grid     *planning.Grid
	lockstep bool
	motion   motion
	random   *rand.Rand

	token     *planning.Token
	distances *planning.Distances
	search    *planning.Search
	floor     floor
	robots    []*robot // by their number in the token; nil where one was removed
	byName    map[string]*robot
	tasks     taskSet

	clock   clock
	now     time.Duration // the caller's clock
	elapsed time.Duration // the coordinator's own, which never jumps
	lived   time.Duration // the same with its leaps, in which robots may have driven on
	step    planning.Step // the token's time
	epoch   uint64

	budget   budget
	delays   delayModel
	planner  plannerState
	watchdog watchdog

	counts Counts
	out    Output
}

// motion is what the settings come to in steps and cells.
type motion struct {
	step      time.Duration
	headway   planning.Step // steps between two robots in a cell that the release rule needs
	gap       planning.Step // the same, with k-TP's margin
	turn      [2]planning.Step
	lookahead int
	late      time.Duration // the lag that is a delay
}

// New returns a coordinator for a site, carrying on from what its forerunners
// left, if anything. It never changes the site, and nor may the caller.
func New(site *planning.Site, settings Settings, memory Memory) (*Coordinator, error) {
	c, err := newCoordinator(site, settings, false)
	if err != nil {
		return nil, err
	}
	if err := fits(settings, site.CellSize); err != nil {
		return nil, err
	}
	if err := c.restore(memory); err != nil {
		return nil, err
	}
	return c, nil
}

func newCoordinator(site *planning.Site, settings Settings, lockstep bool) (*Coordinator, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if err := site.Validate(); err != nil {
		return nil, err
	}
	c := &Coordinator{
		settings: settings, site: site, grid: site.Grid, lockstep: lockstep,
		motion: motion{step: time.Second}, random: rand.New(rand.NewPCG(uint64(settings.Seed), 0)),
		token: planning.NewToken(site.Grid), distances: planning.NewDistances(site.Grid),
		floor: newFloor(site), byName: map[string]*robot{}, tasks: newTaskSet(),
	}
	c.search = planning.NewSearch(c.token, c.distances)
	if !lockstep {
		c.motion = realMotion(settings, site.CellSize)
	}
	if c.motion.gap = c.motion.headway; settings.Algorithm == KTP {
		c.motion.gap += planning.Step(settings.K)
	}
	c.observeDelays(0, 0)
	return c, nil
}

func realMotion(s Settings, cellSize float64) motion {
	const (
		linkOutage = 1.0 // s that a robot can drive on without a new plan: one lost message
		reaction   = 0.5 // s from a release until odometry shows the robot starting
	)
	step, stopAndStart := cellSize/s.Speed, s.Speed/s.Acceleration
	// A robot may start towards a cell only when the one before it is wholly out, so they pass a step apart.
	m := motion{step: seconds(step), headway: 1, lookahead: s.Lookahead}
	m.late = seconds(max(1.5*step, stopAndStart+reaction))
	if m.lookahead == 0 {
		m.lookahead = 1 + int(math.Ceil((stopAndStart/2+linkOutage)/step))
	}
	if uses(s, PlanTurns) {
		turn := func(angle float64) planning.Step {
			return planning.Step(min(math.Round((angle/s.TurnRate+stopAndStart)/step), 1000))
		}
		m.turn = [2]planning.Step{turn(math.Pi / 2), min(turn(math.Pi), 2*turn(math.Pi/2))}
	}
	return m
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// Tick plans and releases what the inputs so far allow, and returns what has
// changed since the last Tick. Its planning work is bounded, and what is left
// over waits for the next. Call it after each batch of inputs, and at least ten
// times a second.
func (c *Coordinator) Tick(now time.Duration) Output {
	c.setTime(now)
	c.ageRestoredTasks()
	for r := range c.eachRobot {
		if c.gone(r) {
			c.remove(r)
			continue
		}
		c.watch(r)
		c.handle(r)
	}
	c.plan()
	for r := range c.eachRobot {
		c.handle(r)
		c.release(r)
		c.publish(r)
	}
	out := c.out
	c.out = Output{}
	return out
}

// plan is one turn of the token.
func (c *Coordinator) plan() {
	c.excuse()
	if c.settings.Mode == Classic {
		c.passToken()
	} else {
		c.planFleet()
	}
}

// nextStep moves the token's time on, if a step has passed.
func (c *Coordinator) nextStep() bool {
	step := planning.Step(c.elapsed / c.motion.step)
	if step == c.step {
		return false
	}
	c.step = step
	if !c.lockstep {
		driving, delayed := 0, 0
		for r := range c.eachRobot {
			if r.inService && c.token.Held(r.id) > 1 {
				driving++
				if r.delayed {
					delayed++
				}
			}
		}
		c.observeDelays(driving, delayed)
	}
	return true
}

func (c *Coordinator) eachRobot(yield func(*robot) bool) {
	for _, r := range c.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}
