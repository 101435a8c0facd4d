package soak

import "time"

// link is the network between the coordinator and everyone else.
type link struct {
	*world
	dice dice
	// While it is bad, it loses and repeats a share of the messages, and holds each back for up to latency.
	bad            int
	loss, repeats  float64
	latency        time.Duration
	partitionUntil time.Duration
}

// sound reports whether messages arrive once and at once.
func (l *link) sound() bool { return l.bad == 0 && l.now >= l.partitionUntil }

// send has a message arrive never, once or several times.
func (l *link) send(arrive func()) {
	if l.sound() {
		arrive()
		return
	}
	if l.now < l.partitionUntil || l.dice.chance(l.loss) {
		return
	}
	for copies := true; copies; copies = l.dice.chance(l.repeats) {
		if delay := time.Duration(l.dice.Float64() * float64(l.latency)); delay < step {
			arrive()
		} else {
			l.after(delay, arrive)
		}
	}
}
