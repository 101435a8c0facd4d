package doctor

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// plans checks whoever takes the robot's plans and acknowledges them. Nobody need do so yet.
func (x *exam) plans() {
	r, planType := x.robot, msg.Plan{}.ROSType()
	topic, parameter := x.graph[r.plan], x.override("plan_topic")
	if !x.quiet(func() {
		if len(topic.Publishers) > 1 {
			x.fail(codeRivalPublisher, "leave the coordinator as its only publisher", "%s has %d publishers: %s", r.plan, len(topic.Publishers), nodes(topic.Publishers))
		}
		for _, taker := range x.typed(r.plan, topic.Subscribers, planType, parameter) {
			x.connects(r.plan, msg.Endpoint{Node: "the coordinator", Policies: latched}, taker,
				"subscribe as reliable and transient local, with no deadline and the default liveliness")
		}
		for _, sender := range x.typed(r.ack, x.graph[r.ack].Publishers, msg.PlanAck{}.ROSType(), x.override("ack_topic")) {
			x.connects(r.ack, sender, msg.Endpoint{Node: "the coordinator", Policies: latched}, "publish as reliable and transient local")
		}
	}) {
		return
	}
	// A topic on which plans are published is some other robot's.
	strays := keep(x.nearMisses(r.plan, subscribers, planType),
		func(near string) bool { return len(x.graph[near].Publishers) == 0 })
	switch {
	case len(topic.Subscribers) == 0 && len(strays) > 0:
		x.warn(codeNobodyListens, "if that is this robot's follower, check its robot, its namespace and "+parameter,
			"%s has no subscriber, but %s waits for plans on %s", r.plan, nodes(x.graph[strays[0]].Subscribers), strays[0])
	case len(topic.Subscribers) == 0:
		x.pass("%s has no subscriber yet, so no follower runs", r.plan)
	case !slices.ContainsFunc(topic.Subscribers, func(e msg.Endpoint) bool { return e.Reliable && e.TransientLocal }):
		x.warn(codeQoS, "subscribe as reliable and transient local",
			"on %s, %s may get a plan a second late, because the subscription is best effort or volatile", r.plan, nodes(topic.Subscribers))
	default:
		x.pass("%s is taken by %s", r.plan, nodes(topic.Subscribers))
	}
}

// takesPlans reports whether a node subscribes to the robot's plans.
func (x *exam) takesPlans(e msg.Endpoint) bool {
	return hasNode(x.graph[x.robot.plan].Subscribers, e.Node)
}
