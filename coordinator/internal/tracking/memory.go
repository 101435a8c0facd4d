package tracking

import (
	"cmp"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Memory is what a tracker needs to carry on after a restart.
type Memory struct {
	Located bool
	Stamp   time.Duration
	Near    []planning.Cell
	Doubted *model.Pose
}

// Memory returns what must be stored.
func (t *Tracker) Memory() Memory {
	m := Memory{Located: t.located, Stamp: t.stamps.newest, Near: t.near}
	if t.mayBeAsDoubted() {
		m.Doubted = new(*cmp.Or(t.doubt.earlier, &t.doubt.pose))
	}
	return m
}

// TakeUnsaved reports whether Memory has changed, apart from its stamp, since the last call.
func (t *Tracker) TakeUnsaved() (unsaved bool) {
	unsaved, t.unsaved = t.unsaved, false
	return unsaved
}

// Restore sets up a new tracker. Until the robot is heard, it may be anywhere on its line or near.
func (t *Tracker) Restore(m Memory, line layout.Line) {
	t.located, t.stamps.newest, t.near = m.Located, m.Stamp, m.Near
	known := t.layout.Cell(line.Known)
	t.pose, t.sure, t.level = t.layout.Centre(known), t.layout.Centre(known), t.layout.Level(known)
	if line.Released > 0 {
		t.progress = -t.settings.Tolerance
	} else if t.located {
		t.sure = t.layout.Centre(slices.Concat(t.near, line.Withdrawn)[0])
	}
	t.tether, t.pacer, t.astray = t.sure, t.sure, t.located && len(t.near) > 0
	if m.Doubted != nil {
		t.doubt = doubt{jumps: 1, pose: *m.Doubted, latest: true, cause: TooFar}
		if plane.Length(m.Doubted.X, m.Doubted.Y) <= t.settings.Tolerance {
			t.doubt.cause = AtOrigin
		}
	}
	if t.astray || m.Doubted != nil {
		t.mistrust(settle)
	}
}
