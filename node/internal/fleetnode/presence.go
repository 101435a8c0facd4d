//go:build ros

package fleetnode

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const codeSecondCoordinator model.Code = "second_coordinator"

const (
	// A starting coordinator listens for shortListen, or up to longListen while the graph shows another.
	shortListen, longListen = time.Second, 3 * time.Second
	// Of two that both drive, one stays only if it is the older by this much, so that both never do.
	seniority = 0.5 // s
	// rivalMemory is how long the survivor warns of a rival that has driven.
	rivalMemory = time.Minute
)

// presence keeps two coordinators from driving one fleet. The graph alone cannot: it lists a killed
// predecessor for 20 s. Only a living process hands over its latched message, so that is what counts.
type presence struct {
	ros          *rcl.Node
	own          msg.Presence
	publisher    *rcl.Publisher[msg.Presence]
	drivingSince time.Time
	rival        msg.Presence
	rivalHeard   time.Time
}

func announce(ros *rcl.Node) (*presence, error) {
	const topic = "fleet/coordinator"
	host, _ := os.Hostname() // only for messages, where none will do
	p := &presence{ros: ros, own: msg.Presence{Instance: rand.Text(), Host: host, PID: uint32(os.Getpid())}}
	var err error
	if p.publisher, err = rcl.NewPublisher[msg.Presence](ros, topic, rcl.Latched(1)); err != nil {
		return nil, err
	}
	ros.WallTimer(time.Second/4, p.publish)
	p.publish()
	_, err = rcl.Subscribe(ros, topic, rcl.Latched(10), p.hear)
	return p, err
}

func (p *presence) current() *msg.Presence {
	m := p.own
	if m.Driving = -1; !p.drivingSince.IsZero() {
		m.Driving = time.Since(p.drivingSince).Seconds()
	}
	return &m
}

func (p *presence) publish() { p.publisher.Queue(p.current()) }

// listen returns an error if another coordinator has the fleet. Otherwise this one now has it.
func (p *presence) listen(ctx context.Context) error {
	for start := time.Now(); ctx.Err() == nil; {
		listened, alone := time.Since(start), p.ros.CountPublishers(p.publisher.Topic()) <= 1
		if listened >= longListen || listened >= shortListen && alone {
			break
		}
		moment, cancel := context.WithTimeout(ctx, shortListen/10)
		err := p.ros.Spin(moment)
		cancel()
		if err != nil {
			return err
		}
	}
	p.drivingSince = time.Now()
	p.publish()
	return nil
}

func (p *presence) hear(other *msg.Presence) {
	switch {
	case other.Instance == p.own.Instance:
	case yields(p.current(), other):
		p.ros.Stop(fmt.Errorf("another coordinator, process %d on %s, has this fleet (%s), so this one will not drive it; "+
			"stop that one first, or give this fleet a namespace or ROS_DOMAIN_ID of its own",
			other.PID, other.Host, p.publisher.Topic()))
	case other.Driving >= 0:
		p.rival, p.rivalHeard = *other, time.Now()
	}
}

// yields reports whether own must leave the fleet to other. Of any two, at least one does.
func yields(own, other *msg.Presence) bool {
	switch {
	case other.Driving >= 0:
		return own.Driving < other.Driving+seniority
	case own.Driving >= 0:
		return false
	}
	return own.Instance > other.Instance
}

func (p *presence) alerts() []model.Alert {
	if p.rivalHeard.IsZero() || time.Since(p.rivalHeard) > rivalMemory {
		return nil
	}
	return []model.Alert{{
		Code: codeSecondCoordinator, Severe: true,
		Message: fmt.Sprintf("a second coordinator, process %d on %s, drove this fleet before it heard this one", p.rival.PID, p.rival.Host),
		Remedy:  "keep that one from starting again; robots that heard it ignore this one's lower plan versions until their followers are restarted",
	}}
}
