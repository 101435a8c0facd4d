// Package timing keeps the coordinator's time, and says how long robots take to move.
// Only the coordinator and routing move the clock. The other packages read it.
package timing

import (
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Clock follows the caller's clock, which may jump.
type Clock struct {
	Motion Motion // of the default kind of robot

	kinds               []Motion
	source              source
	longest             time.Duration // that one reading may add
	now, elapsed, lived time.Duration
	step                planning.Step
}

// NewClock returns a clock at zero, for robots of some kinds. The default kind comes first.
func NewClock(kinds []model.Settings, cellSize float64, floor Floor) *Clock {
	c := &Clock{longest: min(max(kinds[0].SilentAfter, time.Second), time.Hour) / 2}
	for _, s := range kinds {
		c.kinds = append(c.kinds, newMotion(s, kinds[0].Speed, cellSize, floor))
	}
	if c.Motion = c.kinds[0]; floor == Lockstep {
		c.step = -1 // so that step 0 is new
	}
	return c
}

// Of returns how a kind of robot moves. All kinds have the same Step, Beat, Headway and Gap.
func (c *Clock) Of(kind int) *Motion { return &c.kinds[kind] }

// Now returns the caller's time.
func (c *Clock) Now() time.Duration { return c.now }

// Elapsed returns the coordinator's own time, which never jumps.
func (c *Clock) Elapsed() time.Duration { return c.elapsed }

// Lived is Elapsed with the leaps added, because robots may have driven on in those.
func (c *Clock) Lived() time.Duration { return c.lived }

// Step returns the token's time.
func (c *Clock) Step() planning.Step { return c.step }

// Set takes the caller's time, and returns how much Elapsed has grown. A leap means that the process
// was stopped or, if it is long, that the clock was set. It does not mean that every robot fell silent.
func (c *Clock) Set(now time.Duration) time.Duration {
	passed := c.source.read(now)
	c.now, c.lived = now, c.lived+min(passed, time.Hour)
	if passed >= 20*c.longest {
		return 0
	}
	passed = min(passed, c.longest)
	c.elapsed += passed
	return passed
}

// PassStep lets one step of the lockstep model pass.
func (c *Clock) PassStep() {
	c.now += c.Motion.Step
	c.elapsed = c.now
}

// NextStep moves the token's time on, and reports whether it has. It moves by whole beats.
func (c *Clock) NextStep() bool {
	was := c.step
	c.step = planning.Step(c.elapsed/c.Motion.Step) / c.Motion.Beat * c.Motion.Beat
	return c.step != was
}
