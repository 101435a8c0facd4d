package localize

import (
	"strings"
	"time"
)

const (
	maxFrames = 100_000 // on one topic, so that a publisher of ever new names cannot fill the memory
	maxDepth  = 32      // ends a walk round a loop of frames
)

// tree is the newest transform to each frame that one TF topic and its static twin have named.
type tree struct {
	links map[string]*link // by child frame
	// users says which robot's odometry is in each frame.
	users map[string]*robot
}

type link struct {
	parent, child string
	transform     Transform
	static        bool
	arrived       time.Duration
}

func newTree() *tree { return &tree{links: map[string]*link{}, users: map[string]*robot{}} }

// frameName drops the leading slash of ROS 1's frame names, as tf2 does.
func frameName(frame string) string { return strings.TrimPrefix(frame, "/") }

// SameFrame reports whether two names are of one frame.
func SameFrame(a, b string) bool { return frameName(a) == frameName(b) }

func (t *tree) set(l link) {
	if known := t.links[l.child]; known != nil {
		*known = l
	} else if len(t.links) < maxFrames {
		kept := l
		t.links[l.child] = &kept
	}
}

// lookup returns the transform from target to source, and the link on the way
// that has gone longest without an update, which is nil if all are static.
func (t *tree) lookup(target, source string) (result Transform, oldest *link, found bool) {
	toTarget := identity
	for range maxDepth {
		if toSource, older, ok := t.descend(target, source); ok {
			return toTarget.inverse().compose(toSource), earlier(oldest, older), true
		}
		up := t.links[target]
		if up == nil {
			break
		}
		target, toTarget, oldest = up.parent, up.transform.compose(toTarget), earlier(oldest, up)
	}
	return Transform{}, nil, false
}

// descend is lookup for a frame that lies below the other.
func (t *tree) descend(ancestor, frame string) (result Transform, oldest *link, found bool) {
	result = identity
	for range maxDepth {
		if frame == ancestor {
			return result, oldest, true
		}
		up := t.links[frame]
		if up == nil {
			break
		}
		frame, result, oldest = up.parent, up.transform.compose(result), earlier(oldest, up)
	}
	return Transform{}, nil, false
}

func earlier(a, b *link) *link {
	if b == nil || b.static || a != nil && a.arrived <= b.arrived {
		return a
	}
	return b
}
