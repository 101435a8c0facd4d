package localize

import (
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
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
	// news counts the transforms that were news.
	news uint64
}

// Edge is one transform of a TF message.
type Edge struct {
	Parent, Child string
	Stamp         time.Duration
	Transform
}

type link struct {
	parent, child string
	transform     Transform
	static        bool
	stamp         time.Duration
	// arrived is when the link last had news, and news the tree's count then. A stamp that repeats is no news:
	// slam_toolbox goes on publishing with its last scan's stamp when the lidar is dead.
	arrived time.Duration
	news    uint64
	heard   time.Duration // when it last arrived at all

	flips flips
	robot r3.Vec // where a robot that uses the link last was, in the child frame
}

// chain is the transform along a run of links.
type chain struct {
	Transform
	oldest    *link  // the one that has gone longest without news, or nil if all are static
	contested *link  // the one that has flipped last
	news      uint64 // changes whenever one of them has news
}

func newTree() *tree { return &tree{links: map[string]*link{}, users: map[string]*robot{}} }

// frameName drops the leading slash of ROS 1's frame names, as tf2 does.
func frameName(frame string) string { return strings.TrimPrefix(frame, "/") }

// SameFrame reports whether two names are of one frame.
func SameFrame(a, b string) bool { return frameName(a) == frameName(b) }

func (t *tree) set(now time.Duration, e Edge, static bool, tolerance float64) {
	l := t.links[e.Child]
	isNews := l == nil || l.static || e.Stamp == 0 || e.Stamp > l.stamp
	if l == nil {
		if len(t.links) >= maxFrames {
			return
		}
		l = &link{child: e.Child}
		t.links[e.Child] = l
	}
	if isNews {
		t.news++
		l.arrived, l.news = now, t.news
	}
	l.parent, l.transform, l.static, l.stamp, l.heard = e.Parent, e.Transform, static, e.Stamp, now
	l.flips.take(now, e.Transform, l.robot, tolerance)
}

// lookup returns the transform from target to source.
func (t *tree) lookup(target, source string) (chain, bool) {
	toTarget := chain{Transform: identity}
	for range maxDepth {
		if result, ok := t.descend(target, source); ok {
			result.Transform = toTarget.inverse().compose(result.Transform)
			result.note(toTarget.oldest)
			result.note(toTarget.contested)
			return result, true
		}
		up := t.links[target]
		if up == nil {
			break
		}
		target = up.parent
		toTarget.climb(up)
	}
	return chain{}, false
}

// descend is lookup for a frame that lies below the other.
func (t *tree) descend(ancestor, frame string) (chain, bool) {
	result := chain{Transform: identity}
	for range maxDepth {
		if frame == ancestor {
			return result, true
		}
		up := t.links[frame]
		if up == nil {
			break
		}
		frame = up.parent
		result.climb(up)
	}
	return chain{}, false
}

// mark tells the links above a frame where in it a robot is.
func (t *tree) mark(frame string, at r3.Vec) {
	for range maxDepth {
		up := t.links[frame]
		if up == nil {
			return
		}
		up.robot, frame, at = at, up.parent, up.transform.apply(at)
	}
}

func (c *chain) climb(up *link) {
	c.Transform = up.transform.compose(c.Transform)
	c.note(up)
}

func (c *chain) note(l *link) {
	if l == nil {
		return
	}
	if !l.static && (c.oldest == nil || l.arrived < c.oldest.arrived) {
		c.oldest = l
	}
	if l.flips.count >= contestedFlips && (c.contested == nil || l.flips.flipped > c.contested.flips.flipped) {
		c.contested = l
	}
	c.news = max(c.news, l.news)
}
