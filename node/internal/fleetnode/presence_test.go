//go:build ros

package fleetnode

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

func TestTwoCoordinatorsNeverBothStay(t *testing.T) {
	driving := rapid.OneOf(rapid.Just(-1.0), rapid.Float64Range(0, 3))
	rapid.Check(t, func(t *rapid.T) {
		a := &msg.Presence{Instance: "a", Driving: driving.Draw(t, "a")}
		b := &msg.Presence{Instance: "b", Driving: driving.Draw(t, "b")}
		if !yields(a, b) && !yields(b, a) {
			t.Fatal("both stay")
		}
		if yields(a, b) && yields(b, a) && min(a.Driving, b.Driving) < 0 {
			t.Fatal("one that only listens has stopped the other, and itself")
		}
	})
}
