package recording

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Run is an unbroken stretch of one coordinator's life.
type Run struct {
	Site     *planning.Site
	Settings model.Settings
	From, To time.Duration // the first and last tick, on the coordinator's clock
	Ticks    int
	// FromStart is set if the recording holds the coordinator's start. Only then is the run computed again.
	FromStart bool
	// Older is set if that start is in format 1. That coordinator decided otherwise, so the run is only shown.
	Older bool
	// Mismatch says where computing it again went otherwise than the recording has it. It is nil if nothing did.
	Mismatch error
}

// Replay reads a recording, oldest part first. It feeds each run whose start it holds in the current format to a new
// coordinator, and compares every tick's output with the recorded one. It calls show with every recorded frame.
func Replay(ctx context.Context, path string, show func(*Run, Frame)) ([]*Run, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p := player{show: show}
	if err := p.play(ctx, &ring{file: file}); err != nil {
		return nil, fmt.Errorf("recording %s: %w", path, err)
	}
	return p.runs, nil
}

type player struct {
	show func(*Run, Frame)
	runs []*Run

	setup   setup
	run     *Run                     // nil at the beginning and after a gap
	core    *coordinator.Coordinator // nil unless the run is being reproduced
	showing bool                     // there has been a whole frame
	outcome uint32                   // of the last tick, as computed again
	scratch codec.Coder
}

func (p *player) play(ctx context.Context, r *ring) error {
	if err := r.readHeader(); err != nil {
		return err
	}
	order, err := r.filled()
	if err != nil {
		return err
	}
	var next uint64
	for _, slot := range order {
		var malformed error
		err := r.scan(slot, func(serial uint64, payload []byte) bool {
			if serial != next {
				p.run, p.core, p.showing = nil, nil, false
			}
			next, malformed = serial+1, p.block(codec.Reader(payload))
			return malformed == nil && ctx.Err() == nil
		})
		if err := errors.Join(err, malformed, ctx.Err()); err != nil {
			return err
		}
	}
	if len(p.runs) == 0 {
		return errors.New("it holds nothing")
	}
	return nil
}

func (p *player) block(c *codec.Coder) error {
	for c.More() {
		var k kind
		if codec.Uint(c, &k); k != setupEntry && k != setup1Entry && p.setup.site == nil {
			c.Fail()
		}
		p.entry(k, c)
	}
	return c.Err()
}

func (p *player) entry(k kind, c *codec.Coder) {
	switch k {
	case setup1Entry:
		codeSetup1(c, &p.setup)
	case setupEntry:
		codeSetup(c, &p.setup)
	case start1Entry:
		if codec.Memory1(c, new(model.Memory)); c.Err() == nil {
			p.begin().Older = true
		}
	case startEntry:
		var m model.Memory
		if codec.Memory(c, &m); c.Err() == nil {
			run := p.begin()
			p.core, run.Mismatch = coordinator.New(p.setup.site, p.setup.settings, m)
		}
	case observeEntry:
		var o observation
		codeObservation(c, &o)
		p.again(func() { p.core.Observe(o.now, o.robot, o.pose, o.stamp) })
	case loseEntry:
		var l loss
		codeLoss(c, &l)
		p.again(func() { p.core.Lose(l.now, l.robot) })
	case acknowledgeEntry:
		var a acknowledgement
		codeAcknowledgement(c, &a)
		p.again(func() { p.core.Acknowledge(a.now, a.robot, a.version) })
	case requestEntry:
		var t timedRequest
		codeRequest(c, &t)
		p.again(func() { t.request.Apply(p.core, t.now) })
	case tickEntry:
		var now time.Duration
		if codec.Int(c, &now); c.Err() == nil {
			p.tick(now)
		}
	case outcomeEntry:
		var recorded uint32
		if codec.Uint(c, &recorded); p.core != nil && recorded != p.outcome {
			p.mismatch(errors.New("the output is not the recorded one"))
		}
	case frame1Entry:
		p.frame(c, codeFrame1)
	case frameEntry:
		p.frame(c, codeFrame)
	default:
		c.Fail()
	}
}

func (p *player) current() *Run {
	if p.run == nil {
		p.run = &Run{Site: p.setup.site, Settings: p.setup.settings}
		p.runs = append(p.runs, p.run)
	}
	return p.run
}

// begin opens the run of a coordinator that starts.
func (p *player) begin() *Run {
	p.run, p.core = nil, nil
	p.current().FromStart = true
	return p.run
}

func (p *player) tick(now time.Duration) {
	run := p.current()
	if run.Ticks == 0 {
		run.From = now
	}
	run.Ticks, run.To = run.Ticks+1, now
	p.again(func() {
		out := p.core.Tick(now)
		p.outcome = digest(&p.scratch, &out)
	})
}

// again repeats a call of the coordinator. A recorded crash happens again, and is reported.
func (p *player) again(call func()) {
	if p.core == nil {
		return
	}
	defer func() {
		if cause := recover(); cause != nil {
			p.mismatch(fmt.Errorf("the coordinator crashed: %v\n%s", cause, debug.Stack()))
		}
	}()
	call()
}

func (p *player) mismatch(err error) {
	p.core, p.run.Mismatch = nil, fmt.Errorf("at tick %d, %v into the run, %w", p.run.Ticks, p.run.To-p.run.From, err)
}

func (p *player) frame(c *codec.Coder, code func(*codec.Coder, *Frame, *planning.Site)) {
	var whole bool
	var f Frame
	codec.Bool(c, &whole)
	code(c, &f, p.setup.site)
	if p.showing = p.showing || whole; !p.showing || c.Err() != nil {
		return
	}
	p.show(p.current(), f)
}
