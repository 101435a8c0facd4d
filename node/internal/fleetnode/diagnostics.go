//go:build ros

package fleetnode

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const (
	// logGrace is the time that robots have to be discovered before their silence is logged.
	logGrace = 5 * time.Second
	// logLines is how many alerts are logged each second. The rest wait their turn.
	logLines = 10
)

// diagnostics shows each alert on /diagnostics while it lasts, and logs its beginning and its end.
type diagnostics struct {
	node    *node
	prefix  string
	started time.Time
	shown   map[string]bool // by status name: whether it has been logged
}

func (n *node) startDiagnostics() error {
	publisher, err := rcl.NewPublisher[msg.DiagnosticArray](n.ros, "/diagnostics", rcl.Reliable(10))
	if err != nil {
		return err
	}
	d := &diagnostics{node: n, prefix: strings.TrimPrefix(n.ros.FullName(), "/") + ": ", started: time.Now()}
	n.ros.WallTimer(time.Second, func() {
		publisher.Queue(&msg.DiagnosticArray{Header: msg.Header{Stamp: n.header().Stamp}, Status: d.update(n.service.Alerts())})
	})
	return nil
}

func (d *diagnostics) update(alerts []model.Alert) []msg.DiagnosticStatus {
	statuses := []msg.DiagnosticStatus{d.summary(alerts)}
	shown, lines := map[string]bool{}, 0
	for _, a := range alerts {
		status := d.status(a)
		statuses = append(statuses, status)
		logged := d.shown[status.Name]
		if early := a.Code == model.CodeNeverHeard && time.Since(d.started) < logGrace; !logged && !early && lines < logLines {
			d.log(a)
			logged, lines = true, lines+1
		}
		shown[status.Name] = logged
	}
	// An aggregator would keep an ended alert on show, as stale, unless it is cleared.
	for name, logged := range d.shown {
		if _, lasts := shown[name]; lasts {
			continue
		}
		statuses = append(statuses, msg.DiagnosticStatus{Name: name, Message: "cleared"})
		if logged {
			d.node.log.Info("cleared", zap.String("alert", strings.TrimPrefix(name, d.prefix)))
		}
	}
	d.shown = shown
	return statuses
}

func (d *diagnostics) log(a model.Alert) {
	level, fields := zap.WarnLevel, []zap.Field{zap.String("code", string(a.Code)), zap.String("remedy", a.Remedy)}
	if a.Severe {
		level = zap.ErrorLevel
	}
	if a.Robot != "" {
		fields = append([]zap.Field{zap.String("robot", a.Robot)}, fields...)
	}
	d.node.log.Log(level, a.Message, fields...)
}

func (d *diagnostics) status(a model.Alert) msg.DiagnosticStatus {
	return msg.DiagnosticStatus{
		Level: levelOf(a), Name: d.prefix + strings.TrimSpace(a.Robot+" "+string(a.Code)), Message: a.Message, HardwareID: a.Robot,
		Values: []msg.KeyValue{{Key: "code", Value: string(a.Code)}, {Key: "remedy", Value: a.Remedy}},
	}
}

func levelOf(a model.Alert) uint8 {
	if a.Severe {
		return msg.DiagnosticError
	}
	return msg.DiagnosticWarn
}

func (d *diagnostics) summary(alerts []model.Alert) msg.DiagnosticStatus {
	snapshot := d.node.service.Snapshot()
	status := msg.DiagnosticStatus{Name: d.prefix + "fleet", Message: "all is well", Values: []msg.KeyValue{
		{Key: "robots", Value: strconv.Itoa(len(snapshot.Robots))},
		{Key: "open tasks", Value: strconv.Itoa(len(snapshot.Open))},
		{Key: "clock", Value: d.node.clock.state()},
		{Key: "longest tick", Value: snapshot.Ticks.Longest.String()},
	}}
	for _, a := range alerts {
		status.Level, status.Message = max(status.Level, levelOf(a)), fmt.Sprintf("alerts: %d", len(alerts))
	}
	return status
}
