package fakerobots

import (
	"testing"
	"time"
)

func TestTheClockWaitsForAPeerButNotForEver(t *testing.T) {
	const s = time.Second
	var p peer
	if p.holds(9*s, s, 0) {
		t.Error("waits for a peer that it has never heard")
	}
	if p.heard(9 * s); p.holds(9*s+s/2, s, 0) || !p.holds(10*s, s, 0) {
		t.Error("does not wait from exactly its lead on")
	}
	if p.holds(10*s, s, patience) || p.holds(11*s, s, 0) {
		t.Error("goes on waiting for a peer that has gone")
	}
}
