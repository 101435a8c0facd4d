package localize

import (
	"strings"
	"time"
)

const (
	// trailLength odometry messages are kept, to find the one that a transform's stamp belongs to.
	trailLength = 32
	// basePatience is how long TF has to bring the base's transform, before the topic alone is believed.
	basePatience = 500 * time.Millisecond
)

// baseFinder finds a robot's base in its odometry frame, as TF has it.
//
// The odometry topic need not agree with TF: a filter such as robot_localization owns that transform, and
// the topic may be the wheels' or a sensor's. TF has the last word. The topic only adds the motion since TF's stamp.
type baseFinder struct {
	trail []sample // a ring, whose next place is at count
	count int

	correction Transform // from TF's odometry frame to the topic's
	news       uint64    // of the links that the correction was made from

	inTF        bool // the last pose came from TF
	sought      bool
	soughtSince time.Duration
}

type sample struct {
	stamp time.Duration
	pose  Transform
}

// baseFrames returns the names that a robot's base may have, the likeliest first.
func baseFrames(odomFrame, baseFrame string) [2]string {
	prefix := odomFrame[:strings.LastIndexByte(odomFrame, '/')+1]
	return [2]string{prefix + baseFrame, baseFrame}
}

// mounted returns the base's pose by the topic alone, whose own frame may be a sensor's that is fixed to the base.
func (r *robot) mounted(m *Odometry) Transform {
	r.baseKnown = false
	for _, base := range r.bases {
		if base == m.Child {
			break
		}
		if mount, found := r.tree.lookup(m.Child, base); found && mount.oldest == nil {
			r.baseKnown = true
			return m.Pose.compose(mount.Transform)
		}
	}
	return m.Pose
}

// find returns the base's pose in the odometry frame, and the links of TF that it rests on.
func (b *baseFinder) find(r *robot, m *Odometry, broken bool) (Transform, chain) {
	pose := r.mounted(m)
	if broken || len(b.trail) > 0 && m.Stamp < b.back(0).stamp {
		b.trail, b.count, b.news = b.trail[:0], 0, 0
	}
	b.add(sample{m.Stamp, pose})
	for _, base := range [...]string{r.bases[0], r.bases[1], m.Child} {
		inTF, found := r.tree.descend(r.frame, base)
		if !found || inTF.oldest == nil {
			continue
		}
		if !b.inTF {
			b.inTF, r.resets = true, resets{} // the topic's positions, up to now, may have had another origin
		}
		r.baseKnown = r.baseKnown || base != m.Child
		if inTF.news != b.news {
			b.correction, b.news = inTF.compose(b.at(inTF.oldest.stamp).inverse()), inTF.news
		}
		return b.correction.compose(pose), inTF
	}
	b.inTF = false
	return pose, chain{}
}

// awaits reports whether TF has no transform to the base, and may be about to bring one.
func (b *baseFinder) awaits(now time.Duration) bool {
	if !b.sought {
		b.sought, b.soughtSince = true, now
	}
	return !b.inTF && now-b.soughtSince < basePatience
}

func (b *baseFinder) add(s sample) {
	if len(b.trail) < trailLength {
		b.trail = append(b.trail, s)
	}
	b.trail[b.count%trailLength] = s
	b.count++
}

// back returns the sample that came n before the newest.
func (b *baseFinder) back(n int) sample { return b.trail[(b.count-1-n)%trailLength] }

// at returns the topic's pose at a stamp, or the newest pose if the trail does not cover that stamp.
func (b *baseFinder) at(stamp time.Duration) Transform {
	for n := 1; n < len(b.trail) && stamp != 0 && stamp < b.back(0).stamp; n++ {
		if before, after := b.back(n), b.back(n-1); before.stamp <= stamp {
			return before.pose.towards(after.pose, float64(stamp-before.stamp)/float64(after.stamp-before.stamp))
		}
	}
	return b.back(0).pose
}
