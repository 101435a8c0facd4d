package web

import (
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
)

func TestRatesFollowTheLastFiveMinutes(t *testing.T) {
	var h history
	var now sample
	run := func(span, taskEvery, service time.Duration) {
		for end := now.time + span; now.time < end; h.add(now) {
			if now.time += time.Second; now.time%taskEvery == 0 {
				now.done, now.service = now.done+1, now.service+service
			}
		}
	}
	h.add(now)
	run(2*time.Hour, 10*time.Second, time.Minute)
	run(5*time.Minute, 2*time.Second, 20*time.Second)
	if got, want := h.ratesUpTo(now), (api.Rates{Time: 7500, Window: 300, Throughput: 1800, ServiceTime: 20}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	trend := h.trend()
	if want := (api.Rates{Time: 3900, Window: 300, Throughput: 360, ServiceTime: 60}); len(trend) != 721 || trend[0] != want {
		t.Errorf("the trend has %d points from %+v", len(trend), trend[0])
	}

	now.time = 0
	h.add(now)
	run(10*time.Second, time.Hour, 0)
	if got, want := h.ratesUpTo(now), (api.Rates{Time: 10, Window: 10}); got != want || len(h.trend()) != 2 {
		t.Errorf("after the clock went back: got %+v, want %+v", got, want)
	}
}
