package localize

import "time"

// Clock turns the readings of a node's clock into a time that never goes back.
//
// Two publishers of /clock make the readings alternate between two timelines. Counting each step forwards would
// make time run fast, so the clock remembers the timeline that it has left, and recognises a return to it.
type Clock struct {
	now           time.Duration
	offset, other time.Duration // from a reading to now, on the present timeline and on the one before
}

// Read takes a reading, and returns the time.
func (c *Clock) Read(reading time.Duration) time.Duration {
	if (reading + c.other - c.now).Abs() < (reading + c.offset - c.now).Abs() {
		c.offset, c.other = c.other, c.offset
	}
	if reading+c.offset < c.now {
		c.offset, c.other = c.now-reading, c.offset
	}
	c.now = reading + c.offset
	return c.now
}
