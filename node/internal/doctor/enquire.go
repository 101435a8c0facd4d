//go:build ros

package doctor

import (
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// askPeriod is how often other nodes are asked. A request may be lost while discovery goes on, and Nav2 may be starting.
const askPeriod = time.Second

// enquiries ask Nav2's servers for their state and parameters, and the nodes on the plans' topics for their parameters.
// A node that cannot be asked counts as one that does not answer.
type enquiries struct {
	node      *rcl.Node
	evidence  *evidence
	questions map[string]func() // by node
}

func enquire(n *rcl.Node, f *fleet, into *evidence) {
	e := &enquiries{node: n, evidence: into, questions: map[string]func(){}}
	for _, r := range f.robots {
		if r.server != "" {
			state, parameters := e.state(r.server), e.parameters(r.server)
			e.questions[r.server] = func() { state(); parameters() }
		}
	}
	n.WallTimer(askPeriod, func() {
		for _, r := range f.robots {
			e.notice(withoutOnlookers(n.Endpoints(r.plan), n.FullName()))
		}
		for _, ask := range e.questions {
			ask()
		}
	})
}

// notice adds the nodes on a topic. Their parameters are read only once.
func (e *enquiries) notice(topic msg.Topic) {
	for _, endpoint := range slices.Concat(topic.Publishers, topic.Subscribers) {
		if name := endpoint.Node; e.questions[name] == nil {
			read := e.parameters(name)
			e.questions[name] = func() {
				if e.evidence.parameters[name] == nil {
					read()
				}
			}
		}
	}
}

func (e *enquiries) parameters(name string) (ask func()) {
	remote, err := rcl.NewRemoteParameters(e.node, name)
	if err != nil {
		e.node.Logger().Warn("cannot ask for a node's parameters", zap.String("node", name), zap.Error(err))
		return func() {}
	}
	return func() { remote.Read(func(values map[string]any) { e.evidence.parameters[name] = values }) }
}

func (e *enquiries) state(name string) (ask func()) {
	client, err := rcl.NewClient[msg.GetStateRequest, msg.GetStateResponse](e.node, name+"/get_state")
	if err != nil {
		e.node.Logger().Warn("cannot ask for a node's state", zap.String("node", name), zap.Error(err))
		return func() {}
	}
	return func() {
		if client.Ready() { // a call that fails is one more that is not answered
			_, _ = client.Call(&msg.GetStateRequest{}, func(r *msg.GetStateResponse) { e.evidence.states[name] = r.CurrentState })
		}
	}
}
