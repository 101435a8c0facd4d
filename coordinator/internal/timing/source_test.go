package timing

import (
	"math/rand/v2"
	"testing"
	"time"
)

const tick = 100 * time.Millisecond

func TestTwoSourcesOfTimeCountOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, apart := range []time.Duration{20 * time.Millisecond, 150 * time.Millisecond, 7 * time.Second, time.Hour} {
		var k source
		var passed time.Duration
		k.read(1000 * time.Hour) // and then the simulation was reset
		k.read(2 * time.Hour)
		for now := 2 * time.Hour; now < 2*time.Hour+time.Minute; now += tick {
			readings := []time.Duration{now, now - apart}
			random.Shuffle(2, func(i, j int) { readings[i], readings[j] = readings[j], readings[i] })
			for _, reading := range readings {
				passed += k.read(reading)
			}
		}
		if (passed - time.Minute).Abs() > time.Second {
			t.Errorf("with clocks %v apart, a minute took %v", apart, passed)
		}
	}
}
