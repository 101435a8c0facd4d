package doctor

import (
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// The qualities of service of tokenfleet's own endpoints.
var (
	reliable = msg.Policies{Reliable: true}
	latched  = msg.Policies{Reliable: true, TransientLocal: true}
)

// mismatch says why DDS does not connect a publisher to a subscription, or returns "" if it does.
func mismatch(publisher, subscription msg.Policies) string {
	exceeds := func(offered, asked time.Duration) bool { return asked > 0 && (offered == 0 || offered > asked) }
	switch {
	case subscription.Reliable && !publisher.Reliable:
		return "the subscription is reliable, and the publisher is best effort"
	case subscription.TransientLocal && !publisher.TransientLocal:
		return "the subscription is transient local, and the publisher is volatile"
	case exceeds(publisher.Deadline, subscription.Deadline):
		return fmt.Sprintf("the subscription asks for a deadline of %v, which the publisher does not offer", subscription.Deadline)
	case subscription.ManualLiveliness && !publisher.ManualLiveliness:
		return "the subscription asks for manual liveliness, which the publisher does not offer"
	case exceeds(publisher.Lease, subscription.Lease):
		return fmt.Sprintf("the subscription asks for a liveliness lease of %v, which the publisher does not offer", subscription.Lease)
	}
	return ""
}

// connects checks that a subscription hears a publisher. The remedy is for the end that is not tokenfleet's.
func (x *exam) connects(topic string, publisher, subscription msg.Endpoint, remedy string) {
	if why := mismatch(publisher.Policies, subscription.Policies); why != "" {
		x.fail(codeQoS, remedy, "on %s, %s cannot hear %s: %s", topic, subscription.Node, publisher.Node, why)
	}
}

// typed returns the endpoints that have the right type, and reports the others.
func (x *exam) typed(topic string, endpoints []msg.Endpoint, want, parameter string) []msg.Endpoint {
	for _, e := range endpoints {
		if e.Type != want {
			x.fail(codeWrongType, fmt.Sprintf("change that node's type, or set %s to a topic that has the right one", parameter),
				"on %s, %s uses the type %s, not %s", topic, e.Node, e.Type, want)
		}
	}
	return ofType(endpoints, want)
}

// nearMisses returns the topics that this robot may use in place of the wanted one.
func (x *exam) nearMisses(wanted string, of side, types ...string) []string {
	return x.graph.nearMisses(wanted, x.robot.name, x.fleet.names(), of, types...)
}

// orRename adds to a remedy the names that may have been meant.
func orRename(remedy, parameter string, near []string) string {
	if len(near) == 0 {
		return fmt.Sprintf("%s, and check its namespace and %s", remedy, parameter)
	}
	return fmt.Sprintf("%s; or, if one of these is this robot's, set %s to it: %s", remedy, parameter, some(near, 3))
}

// override names the parameter that sets a topic or frame for this robot alone.
func (x *exam) override(parameter string) string { return "robots." + x.robot.name + "." + parameter }
