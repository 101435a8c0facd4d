package follower

import (
	"testing"
	"time"
)

const ms = time.Millisecond

func TestPace(t *testing.T) {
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
		if b, fresh := p.next(step.stamp, step.now, step.now); b.dt != step.dt || fresh != (step.dt > 0) {
			t.Errorf("%s: got %v, %v", step.what, b.dt, fresh)
		}
	}
	if p.stale(5570*ms) || !p.stale(5571*ms) {
		t.Error("the time-out is not counted from the last arrival")
	}
	if !p.stale(0) {
		t.Error("a clock that jumped back put off the time-out")
	}
}

func TestWhichOdometryCountsAsLate(t *testing.T) {
	const epoch, never = 1_700_000_000 * time.Second, 0
	type D = time.Duration
	from := func(now, start D) D { return max(0, now-start) }
	for name, c := range map[string]struct {
		stamp   func(now D) D
		reading func(now D) D // of the node's clock, if that is not now
		late    D             // from when it must count as late
	}{
		"a queue that grows":                     {stamp: func(now D) D { return now - from(now, 10*time.Second)/2 }, late: 10700 * ms},
		"from the first message":                 {stamp: func(now D) D { return now/2 + 50*ms }, late: 800 * ms},
		"slowly":                                 {stamp: func(now D) D { return now - now/100 }, late: 45 * time.Second},
		"and stays full, on another clock":       {stamp: func(now D) D { return time.Hour + now - min(from(now, 5*time.Second)/2, time.Second) }, late: 5700 * ms},
		"a clock that is behind":                 {stamp: func(now D) D { return now }, reading: func(now D) D { return now + 700*ms }, late: never},
		"a clock that drifts":                    {stamp: func(now D) D { return now - now/2000 }, late: never},
		"a slower clock":                         {stamp: func(now D) D { return time.Hour + now/2 }, late: never},
		"a faster clock":                         {stamp: func(now D) D { return time.Hour + now*2 }, late: never},
		"real time, as the simulation speeds up": {stamp: func(now D) D { return epoch + now - from(now, 9*time.Second)*3/4 }, late: never},
		"a clock that is set back a little":      {stamp: func(now D) D { return now - min(from(now, 9*time.Second)*8, 800*ms) }, late: never},
		"a node's clock that leaps":              {stamp: func(now D) D { return now }, reading: func(now D) D { return now + now/time.Minute*time.Hour }, late: never},
		"two publishers of /clock":               {stamp: func(now D) D { return now }, reading: func(now D) D { return now + now/(100*ms)%2*500*ms }, late: never},
	} {
		p := pace{timeout: 300 * ms, simulated: true}
		var first D
		for now := 100 * ms; now < 20*time.Minute; now += 100 * ms {
			reading, realTime := now, max(epoch, c.stamp(now))
			if c.reading != nil {
				reading = c.reading(now)
			}
			b, _ := p.next(c.stamp(now), reading, realTime)
			if late := b.late > p.timeout; late && first == 0 {
				first = now
			} else if !late && first != 0 {
				t.Fatalf("%s: forgiven at %v", name, now)
			}
		}
		if first > c.late || first == 0 && c.late != never {
			t.Errorf("%s: late from %v, want %v", name, first, c.late)
		}
	}
}

func TestStampsOnAnotherClockDoNotSetTheStep(t *testing.T) {
	for _, stampStep := range []time.Duration{10 * ms, 50 * ms, 200 * ms, 500 * ms} {
		p := pace{timeout: 300 * ms, simulated: true}
		for i := range 100 {
			if b, _ := p.next(time.Hour+time.Duration(i)*stampStep, time.Duration(i)*100*ms, 0); i > 0 && b != (beat{dt: 100 * ms}) {
				t.Fatalf("stamps %v apart: message %d gives %+v", stampStep, i, b)
			}
		}
	}
}

func TestAFirstStampThatOvertookTheClockMakesNothingLate(t *testing.T) {
	p := pace{timeout: 300 * ms, simulated: true}
	p.next(200*ms, 0, time.Hour)
	if b, _ := p.next(300*ms, 300*ms, time.Hour); b.late != 0 {
		t.Errorf("got %+v", b)
	}
}
