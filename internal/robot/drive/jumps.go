package drive

import (
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
)

// Jumps doubts a pose that is further from the last one than the robot can have driven or been shoved.
//
// The doubt ends when the pose returns, or when the coordinator shows that it believes the new one.
type Jumps struct {
	config Config

	last     plane.Pose
	hasLast  bool
	repeat   odometry.Repeat
	believed plane.Pose // the newest pose that was not in doubt

	doubting bool
	small    bool          // the coordinator takes the jump for a shove, and will not say so
	lasted   time.Duration // since the jump
	first    uint64        // the index that the plan began with then
}

// Gap says that poses are missing, so that the next one may be anywhere. A doubt that has begun goes on.
func (j *Jumps) Gap() { j.hasLast = false }

// Doubts takes each pose before the route does, with the time since the last one.
func (j *Jumps) Doubts(r *Route, pose plane.Pose, dt time.Duration) bool {
	c := &j.config
	step, usual := plane.Distance(pose, j.last), c.Speed*max(dt, 0).Seconds()
	unexplained := step - usual
	if caughtUp := j.repeat.CatchUp(c.Speed, c.CellSize); caughtUp > 0 && r.near(pose) {
		unexplained -= caughtUp
	}
	j.repeat.Note(step, c.Speed, max(dt, 0))
	switch {
	case r.joining || !r.hasPlan:
		j.doubting = false
	case j.doubting:
		j.lasted += dt
		j.doubting = !j.returned(pose, !j.hasLast || unexplained > c.Tolerance) && !j.confirmed(r, pose)
	case j.hasLast && unexplained > c.CellSize/2:
		small := unexplained <= c.CellSize/2+max(c.Speed, odometry.WalkingPace-c.Speed)*dt.Seconds()
		j.doubting, j.small, j.lasted, j.first = true, small, 0, r.first()
	}
	j.last, j.hasLast = pose, true
	if !j.doubting {
		j.believed = pose
	}
	return j.doubting
}

// returned reports whether the robot can be at pose, if it has braked since it was last believed.
// A pose that has not leapt again gets no allowance for braking: it is still the one that jumped.
func (j *Jumps) returned(pose plane.Pose, leapt bool) bool {
	c := &j.config
	away, braking := plane.Distance(pose, j.believed), c.Speed*c.stoppingTime(c.Speed)
	if j.small && j.lasted >= odometry.Settle {
		return away <= c.CellSize+c.Tolerance+braking
	}
	return away <= c.CellSize/2 || leapt && away <= c.CellSize/2+braking
}

// confirmed reports whether the coordinator has moved the start of the plan up to the pose.
// A start where the robot was before the jump shows nothing: that plan may be older than the jump.
func (j *Jumps) confirmed(r *Route, pose plane.Pose) bool {
	line := r.points[r.kept:]
	return r.first() > j.first && plane.Distance(line[0], j.believed) > 2*r.config.Tolerance &&
		plane.OffLine(pose, line[0], line[min(1, len(line)-1)]) <= r.config.Tolerance
}
