package follower

import (
	"testing"
	"time"
)

func TestPace(t *testing.T) {
	const ms = time.Millisecond
	p := pace{timeout: 300 * ms}
	if !p.stale(0) {
		t.Error("fresh before any odometry")
	}
	for _, step := range []struct {
		what           string
		stamp, now, dt time.Duration // dt is 0 for a message that is dropped
	}{
		{"the first", 9000 * ms, 100 * ms, usualPeriod},
		{"delayed by the link", 9020 * ms, 190 * ms, 20 * ms},
		{"repeated", 9020 * ms, 200 * ms, 0},
		{"overtaken", 9010 * ms, 210 * ms, 0},
		{"after the robot's clock was reset", 5 * ms, 220 * ms, 30 * ms},
		{"after a silence", 5000 * ms, 5220 * ms, usualPeriod},
		{"without a stamp", 0, 5260 * ms, 40 * ms},
		{"without a stamp again", 0, 5270 * ms, 10 * ms},
	} {
		if dt, fresh := p.next(step.stamp, step.now); dt != step.dt || fresh != (step.dt > 0) {
			t.Errorf("%s: got %v, %v", step.what, dt, fresh)
		}
	}
	if p.stale(5570*ms) || !p.stale(5571*ms) {
		t.Error("the time-out is not counted from the last arrival")
	}
	if p.stale(0); !p.stale(301 * ms) {
		t.Error("a clock that jumped back put off the time-out")
	}
}
