// Package soak simulates a working shift in continuous time, and injects faults into it.
//
// The fleet service, its journal and the robots' controller are the real code. The robots' bases, the network, the
// warehouse system and the operator are simulated. A checker watches the robots' true positions, and shares no logic
// with the coordinator. The same Config always gives the same shift.
package soak

import (
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Config describes one shift.
type Config struct {
	Seed     uint64
	SiteName string
	Site     *planning.Site
	Settings model.Settings

	// Tasks arrive, and faults begin, at random times within Length. The shift
	// then goes on until every fault is over and every task has ended.
	Length time.Duration
	Tasks  int
	Faults []Fault
	// Backlog keeps so many tasks open instead, and ends the shift at Length.
	Backlog int

	// The robots' bases.
	Omni                    bool
	Acknowledges, Unstamped bool // they acknowledge plans; their odometry's stamp is always zero
	DeadBand, Noise, Slip   float64
	Stalls, Slowdowns       body.Mishap

	// Nav2 is the share of the robots that run a path controller like Nav2's, and Jump the error of their localisers.
	Nav2, Jump float64

	// SlowStaff has some confirmations take up to a minute and a half.
	SlowStaff bool

	// Folder holds the journal while the shift runs. Without one there is no journal, and no fault may need it.
	Folder string
	// Record is the path of a recording to make, if any.
	Record      string
	RecordLimit int64
	// Story receives a line for everything that happens, if it is set.
	Story io.Writer
	// BreakRelease makes the link tell every robot that its whole plan is released, to show that the checker notices.
	BreakRelease bool
}

func (c Config) String() string {
	s := c.Settings
	rule := map[model.Algorithm]string{model.KTP: fmt.Sprint(" k=", s.K), model.PTP: fmt.Sprint(" p=", s.P)}
	return fmt.Sprintf("%s, %d robots, %s %s%s", c.SiteName, len(c.Site.Robots), s.Mode, s.Algorithm, rule[s.Algorithm])
}

// Draw returns the shift of a seed on a grid: its site, fleet, mode, algorithm, bases and faults.
func Draw(seed uint64) (Config, error) { return draw(seed, newDice(seed, 0), drawSite) }

// DrawLanes returns the shift of a seed on lanes, or on a grid with several kinds of robot.
func DrawLanes(seed uint64) (Config, error) { return draw(seed, newDice(seed, 6), drawLaneSite) }

func draw(seed uint64, d dice, site func(dice) (string, *planning.Site, error)) (Config, error) {
	c := Config{Seed: seed, Settings: drawSettings(d), Length: time.Minute}
	var err error
	if c.SiteName, c.Site, err = site(d); err != nil {
		return c, err
	}
	c.Settings.RobotRadius, c.Settings.Tolerance = 0.3*c.Site.CellSize, 0.15*c.Site.CellSize
	if len(c.Site.Kinds) > 0 {
		c.Settings.RobotRadius, c.Settings.Tolerance = c.Site.Kinds[0].RobotRadius, c.Site.Kinds[0].Tolerance
	}
	c.Tasks = 2 + len(c.Site.Robots) + d.IntN(4)
	c.Omni, c.Noise, c.Slip = d.chance(0.15), d.between(0, 0.02), pick(d, 0, 0.02, 0.04)
	c.Acknowledges, c.Unstamped, c.SlowStaff = d.chance(0.5), d.chance(0.1), d.chance(0.15)
	c.DeadBand = pick(d, 0, 0, 0, 0.05, 0.13)
	c.Stalls = body.Mishap{Rate: pick(d, 0, 0.02, 0.05), Mean: d.seconds(1, 4)}
	c.Slowdowns = body.Mishap{Rate: pick(d, 0, 0.02), Mean: 4 * time.Second}
	if d := newDice(seed, nav2Stream); d.chance(0.25) && !c.Omni {
		c.Nav2, c.Jump = pick(d, 0.5, 1), d.between(0, 0.03)
	}
	for range 4 + d.IntN(12) {
		c.Faults = append(c.Faults, pick(d, Faults()...))
	}
	if d.chance(0.25) { // a storm of a few kinds, for what goes wrong only when they meet
		kinds := []Fault{pick[Fault](d, "kill", "bad link", "full disk"), pick(d, Faults()...), pick(d, Faults()...), pick(d, Faults()...)}
		for range 30 {
			c.Faults = append(c.Faults, pick(d, kinds...))
		}
	}
	return c, nil
}

func drawSettings(d dice) model.Settings {
	s := model.Defaults()
	s.Mode = pick(d, model.Fleet, model.Fleet, model.Classic)
	s.Algorithm = pick(d, model.TP, model.KTP, model.PTP)
	s.K, s.P, s.PD = pick(d, 1, 1, 2), pick(d, 0.1, 0.25, 0.5, 1), pick(d, model.AutoPD, 0.02, 0.1)
	s.Speed, s.Acceleration, s.TurnRate = pick(d, 1, 1, 1.5), pick(d, 1, 1, 2.0), pick(d, 2, 2, 3.0)
	s.Lookahead = pick(d, 0, 0, 0, 1, 6)
	s.Seed = d.Int64()
	if d.chance(0.1) {
		s.Without = model.PlanTurns
	}
	return s
}

// dice is a seeded source of chance. Each part of a shift has its own, so that one does not disturb another.
type dice struct{ *rand.Rand }

func newDice(seed, stream uint64) dice {
	return dice{rand.New(rand.NewPCG(rand.NewPCG(seed, stream).Uint64(), stream))}
}

func (d dice) chance(p float64) bool { return p > 0 && d.Float64() < p }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) seconds(low, high float64) time.Duration {
	return time.Duration(d.between(low, high) * float64(time.Second))
}

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }
