package doctor

import (
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

var twist, twistStamped = msg.Twist{}.ROSType(), msg.TwistStamped{}.ROSType()

const multiplexer = "stop that node, or put a multiplexer such as twist_mux in front of the base and give each publisher an input of its own"

// commands checks that the follower's velocity commands would reach the base, and that no others do.
func (x *exam) commands() {
	name := x.robot.cmdVel
	topic := x.graph[name]
	if drivers := x.ownDrivers(); len(drivers) > 0 && len(topic.Publishers)+len(topic.Subscribers) == 0 {
		x.pass("%s is not needed, because %s follows the plans by itself", name, nodes(drivers))
		return
	}
	followers := keep(topic.Publishers, x.takesPlans)
	if len(followers) > 1 {
		x.fail(codeRivalPublisher, "run one follower for each robot; one that was killed is listed for up to 20 s more",
			"%s has %d followers that publish on it: %s", name, len(followers), nodes(followers))
	}
	if rivals := keep(topic.Publishers, func(e msg.Endpoint) bool { return !x.takesPlans(e) }); len(rivals) > 0 {
		x.fail(codeRivalPublisher, multiplexer+"; if Nav2 is to drive, set the follower's output to nav2",
			"%s is published by %s, whose commands would mix with the follower's", name, nodes(rivals))
	}
	bases := x.bases(name)
	if len(bases) == 0 {
		return
	}
	sender := msg.Endpoint{Node: "the follower", Type: x.commandType(bases), Policies: reliable}
	if len(followers) > 0 {
		sender = followers[0]
	}
	x.reaches(name, sender, bases, fmt.Sprintf("set the follower's stamped to %t, or leave it out", sender.Type == twist))
}

// ownDrivers returns the nodes that take the robot's plans and are the robot itself, which shows in its odometry.
func (x *exam) ownDrivers() []msg.Endpoint {
	return keep(x.graph[x.robot.odom].Publishers, x.takesPlans)
}

// bases returns the subscriptions that take velocity commands from a topic, and reports it if there are none.
func (x *exam) bases(topic string) []msg.Endpoint {
	all := x.graph[topic].Subscribers
	bases := ofType(all, twist, twistStamped)
	if len(all) == 0 {
		x.fail(codeNobodyListens, orRename("start the base's driver", "the follower's cmd_vel_topic", x.nearMisses(topic, subscribers, twist, twistStamped)),
			"%s has no subscriber, so no base would hear the commands", topic)
	} else if len(bases) == 0 {
		x.fail(codeWrongType, "put a node in between that converts the commands, and set cmd_vel_topic to its input",
			"on %s, %s takes the type %s, not Twist or TwistStamped", topic, all[0].Node, all[0].Type)
	}
	return bases
}

// commandType returns the type that a follower would send.
func (x *exam) commandType(bases []msg.Endpoint) string {
	s := x.robot.follower
	if s.Stamped || !s.isGiven("stamped") && len(ofType(bases, twist)) == 0 {
		return twistStamped
	}
	return twist
}

// reaches checks that the subscriptions hear a publisher of velocity commands. retype says how to change its type.
func (x *exam) reaches(topic string, sender msg.Endpoint, bases []msg.Endpoint, retype string) {
	hearers, deaf := ofType(bases, sender.Type), keep(bases, func(e msg.Endpoint) bool { return e.Type != sender.Type })
	const wrongType = "on %s, %s takes %s, and does not hear the %s that %s sends"
	if x.quiet(func() {
		if len(hearers) == 0 {
			x.fail(codeWrongType, retype, wrongType, topic, nodes(deaf), deaf[0].Type, sender.Type, sender.Node)
		} else if len(deaf) > 0 {
			x.warn(codeWrongType, "give the topic one type; if that node is the base, "+retype,
				wrongType, topic, nodes(deaf), deaf[0].Type, sender.Type, sender.Node)
		}
		for _, base := range hearers {
			x.connects(topic, sender, base, "subscribe as volatile, with no deadline and the default liveliness, and publish as reliable")
		}
	}) {
		x.pass("%s takes %s from %s to %s", topic, sender.Type, sender.Node, nodes(hearers))
	}
}

// nav2Commands checks both ends of the way from Nav2's controller to the base. A smoother or a collision monitor may lie between.
func (x *exam) nav2Commands(controller string) {
	const retype = "change enable_stamped_cmd_vel in Nav2's parameters, or the type that the subscriber takes"
	last, direct := x.robot.cmdVel, false
	for _, name := range x.velocityTopicsOf(controller) {
		topic := x.graph[name]
		sender := topic.Publishers[slices.IndexFunc(topic.Publishers, func(e msg.Endpoint) bool { return e.Node == controller })]
		if next := ofType(topic.Subscribers, twist, twistStamped); name == last {
			direct = true
		} else if len(next) > 0 {
			x.reaches(name, sender, next, retype)
		} else {
			x.fail(codeNobodyListens, "start the node that passes Nav2's commands on, or remap them to "+last,
				"%s has no subscriber, so nothing hears the commands of %s", name, controller)
			return
		}
	}
	senders := ofType(x.graph[last].Publishers, twist, twistStamped)
	if len(senders) == 0 {
		x.warn(codeNoTopic, "set cmd_vel_topic to the topic that the base takes, so that the doctor can check it",
			"%s has no publisher, so Nav2's commands were not traced to the base", last)
		return
	}
	if followers := keep(senders, x.takesPlans); len(followers) > 0 {
		x.fail(codeRivalPublisher, "set that follower's output to nav2", "%s is published by %s, whose commands would mix with Nav2's", last, nodes(followers))
	} else if rivals := keep(senders, func(e msg.Endpoint) bool { return e.Node != controller }); direct && len(rivals) > 0 || !direct && len(senders) > 1 {
		x.warn(codeRivalPublisher, "if one of them can send commands while the fleet drives, "+multiplexer, "%s has several publishers: %s", last, nodes(senders))
	}
	if bases := x.bases(last); len(bases) > 0 {
		if direct {
			senders = keep(senders, func(e msg.Endpoint) bool { return e.Node == controller })
		}
		for _, sender := range senders {
			x.reaches(last, sender, bases, retype)
		}
	}
}

func (x *exam) velocityTopicsOf(node string) (topics []string) {
	for name, topic := range x.graph {
		if hasNode(ofType(topic.Publishers, twist, twistStamped), node) {
			topics = append(topics, name)
		}
	}
	slices.Sort(topics)
	return topics
}
