package web

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/model"
)

func metricsHandler(remote *service.Remote) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		fleetCollector{remote},
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
}

// fleetCollector reads each scrape from one snapshot. No label holds a name, so the series are few whatever the fleet's size.
type fleetCollector struct{ remote *service.Remote }

// Describe announces nothing, since the series of alerts come and go.
func (fleetCollector) Describe(chan<- *prometheus.Desc) {}

func (c fleetCollector) Collect(out chan<- prometheus.Metric) {
	snapshot, m := c.remote.Snapshot(), metrics{out}
	m.tasks(snapshot.Counts)
	m.robots(snapshot.Robots)
	m.alerts(snapshot.Alerts)
	paused := 0.0
	if snapshot.Floor.Paused {
		paused = 1
	}
	m.gauge("paused", "1 while the whole fleet is paused.", paused, nil)
	m.gauge("closed_cells", "Cells that an operator has closed.", float64(len(snapshot.Floor.Closed)), nil)
	m.counter("delays_total", "Times that a robot was free to move and fell behind.", snapshot.Counts.Delays, nil)
	m.counter("blocked_total", "Times that a robot stood for another, beyond its plan.", snapshot.Counts.Blocked, nil)
	m.counter("replans_total", "Paths replaced because of a delay.", snapshot.Counts.Replans, nil)
	m.counter("replaced_total", "Paths replaced for any reason.", snapshot.Counts.Replaced, nil)
	ticks := snapshot.Ticks
	m.summary("planning_seconds", "Wall-clock time of the coordinator's ticks.", ticks.Count, ticks.Planning)
	m.summary("storing_seconds", "Wall-clock time of the journal's writes.", ticks.Stores, ticks.Storing)
	m.gauge("longest_tick_seconds", "The longest tick since the start.", ticks.Longest.Seconds(), nil)
	m.gauge("state_age_seconds", "Time since the coordinator last renewed these figures.", time.Since(snapshot.Taken).Seconds(), nil)
}

type metrics struct{ out chan<- prometheus.Metric }

func (m metrics) tasks(c model.Counts) {
	for state, n := range []int{c.Waiting, c.Assigned, c.Carrying, c.Done, c.Cancelled, c.Failed, c.Refused} {
		state := model.TaskState(state)
		if labels := (prometheus.Labels{"state": state.String()}); state.Ended() {
			m.counter("tasks_ended_total", "Tasks that have ended, by outcome.", n, labels)
		} else {
			m.gauge("tasks_open", "Tasks that have not ended, by state.", float64(n), labels)
		}
	}
	m.summary("service_seconds", "Time from submission to delivery.", c.Done, c.ServiceTime)
}

func (m metrics) robots(robots []model.RobotStatus) {
	var inState [model.Silent + 1]float64
	var lag time.Duration
	for _, robot := range robots {
		inState[robot.State]++
		lag = max(lag, robot.Lag)
	}
	for state, n := range inState {
		m.gauge("robots", "Robots, by state.", n, prometheus.Labels{"state": model.RobotState(state).String()})
	}
	m.gauge("greatest_lag_seconds", "The lag of the robot that is furthest behind its plan.", lag.Seconds(), nil)
}

func (m metrics) alerts(alerts []model.Alert) {
	counts := map[[2]string]float64{}
	for _, alert := range alerts {
		severity := "warning"
		if alert.Severe {
			severity = "error"
		}
		counts[[2]string{string(alert.Code), severity}]++
	}
	for key, n := range counts {
		m.gauge("alerts", "Conditions that need attention.", n, prometheus.Labels{"code": key[0], "severity": key[1]})
	}
}

func describe(name, help string, labels prometheus.Labels) *prometheus.Desc {
	return prometheus.NewDesc("tokenfleet_"+name, help, nil, labels)
}

func (m metrics) gauge(name, help string, value float64, labels prometheus.Labels) {
	m.out <- prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.GaugeValue, value)
}

func (m metrics) counter(name, help string, value int, labels prometheus.Labels) {
	m.out <- prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.CounterValue, float64(value))
}

func (m metrics) summary(name, help string, count int, sum time.Duration) {
	m.out <- prometheus.MustNewConstSummary(describe(name, help, nil), uint64(count), sum.Seconds(), nil)
}
