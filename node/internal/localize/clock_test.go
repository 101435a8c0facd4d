package localize

import (
	"testing"
	"time"
)

func TestTwoClocksDoNotMakeTimeRunFast(t *testing.T) {
	for _, apart := range []time.Duration{20 * ms, 5 * s, time.Hour} {
		var c Clock
		began := c.Read(apart)
		for now := time.Duration(0); now <= 10*s; now += 10 * ms {
			c.Read(now)
			c.Read(now + apart)
		}
		if passed := c.Read(10*s) - began; passed != 10*s {
			t.Errorf("%v apart: %v passed", apart, passed)
		}
	}
}

func TestTimeGoesOnAfterAReset(t *testing.T) {
	var c Clock
	c.Read(5 * s)
	for now := time.Duration(0); now <= 10*s; now += 100 * ms {
		if got := c.Read(now); got != 5*s+now {
			t.Fatalf("at %v it is %v", now, got)
		}
	}
}
