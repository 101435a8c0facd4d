package tracking

import "time"

const (
	// usualPeriod stands for the time between two poses whose stamps do not tell it.
	usualPeriod = 100 * time.Millisecond
	// maxLateness is the most that stamps can go back by and still be taken for late messages.
	maxLateness = 10 * time.Second
)

// stamps puts one robot's poses in order. The stamps are on the robot's own clock, which may run at
// another rate, be set back, or always read zero.
type stamps struct {
	newest  time.Duration
	arrived time.Duration // when that one did
	lagging time.Duration // how far the stamps have fallen behind their arrivals, and so may catch up

	behind    int // messages in a row that were older, yet in order among themselves
	last      time.Duration
	lastSince time.Duration
}

// accept reports whether a stamp is news, and how much time the robot has had since the last.
// Older stamps that keep coming in order are accepted in the end, and back says how far they went back.
func (s *stamps) accept(stamp, now time.Duration) (dt, back time.Duration, ok bool) {
	const messages, lasting, jitter = 5, time.Second, time.Second / 2
	if stamp < s.newest {
		if s.behind == 0 || stamp < s.last-lasting {
			s.behind, s.last, s.lastSince = 0, stamp, now
		}
		if s.behind > 0 && stamp <= s.last {
			return 0, 0, false
		}
		if s.behind, s.last = s.behind+1, stamp; s.behind < messages || now-s.lastSince < lasting {
			return 0, 0, false
		}
	}
	dt, byStamp := now-s.arrived, stamp-s.newest
	switch {
	case byStamp <= 0:
		dt, back = max(dt, usualPeriod), -byStamp
	case byStamp <= dt+s.lagging+jitter:
		dt, s.lagging = max(dt, byStamp), min(max(0, s.lagging+dt-byStamp), time.Minute)
	}
	s.newest, s.arrived, s.behind = stamp, now, 0
	return dt, back, true
}
