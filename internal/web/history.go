package web

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
)

// These are on the fleet's clock, so that rates hold in simulated time too.
const (
	sampleEvery = 5 * time.Second
	rateWindow  = 5 * time.Minute
	historySpan = time.Hour
)

// history turns the fleet's running totals into recent rates.
type history struct {
	sync.Mutex
	samples []sample // in order of time
}

type sample struct {
	time    time.Duration
	done    int
	service time.Duration
}

func sampleOf(s *service.Snapshot) sample { return sample{s.Now, s.Counts.Done, s.Counts.ServiceTime} }

func (h *history) follow(ctx context.Context, remote *service.Remote) {
	ticker := time.NewTicker(250 * time.Millisecond)
	defer ticker.Stop()
	for {
		if snapshot := remote.Snapshot(); snapshot.Ticks.Count > 0 { // before that it has no time
			h.add(sampleOf(snapshot))
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (h *history) add(s sample) {
	h.Lock()
	defer h.Unlock()
	if n := len(h.samples); n > 0 {
		switch gap := s.time - h.samples[n-1].time; {
		case gap < 0 || gap > rateWindow: // the clock has jumped, and rates across the jump would mean nothing
			h.samples = nil
		case gap < sampleEvery:
			return
		}
	}
	old := func(o sample) bool { return s.time-o.time > historySpan+rateWindow }
	h.samples = append(slices.DeleteFunc(h.samples, old), s)
}

func (h *history) recent(snapshot *service.Snapshot) api.Rates {
	h.Lock()
	defer h.Unlock()
	return h.ratesUpTo(sampleOf(snapshot))
}

// trend returns the rates as they were at each sample of the last hour.
func (h *history) trend() []api.Rates {
	h.Lock()
	defer h.Unlock()
	trend := []api.Rates{}
	for _, s := range h.samples {
		if rates := h.ratesUpTo(s); rates.Window > 0 && h.samples[len(h.samples)-1].time-s.time <= historySpan {
			trend = append(trend, rates)
		}
	}
	return trend
}

func (h *history) ratesUpTo(end sample) api.Rates {
	rates := api.Rates{Time: seconds(end.time)}
	first := sort.Search(len(h.samples), func(i int) bool { return end.time-h.samples[i].time <= rateWindow })
	if first == len(h.samples) || h.samples[first].time >= end.time {
		return rates
	}
	start := h.samples[first]
	window := end.time - start.time
	rates.Window = seconds(window)
	if done := end.done - start.done; done > 0 {
		rates.Throughput = math.Round(10*float64(done)/window.Hours()) / 10
		rates.ServiceTime = seconds((end.service - start.service) / time.Duration(done))
	}
	return rates
}
