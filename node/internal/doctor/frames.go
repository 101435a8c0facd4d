package doctor

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// frames checks the topics of TF, and reports why the localiser could not bring the odometry onto the map.
func (x *exam) frames() {
	h := x.heard()
	topicsAreFine := x.robot.tf == "" || x.quiet(x.tfTopics)
	switch problem := h.problem; {
	case problem == nil && h.lapse != nil:
		x.warn(h.lapse.Code, h.lapse.Remedy, "for a while, %s", h.lapse.Message)
	case problem == nil:
	case problem.Code != localize.CodeNoTransform:
		x.add(*problem)
	case topicsAreFine:
		x.fail(problem.Code, problem.Remedy, "%s; %s", problem.Message, x.knownLinks())
	}
	for _, suspect := range h.suspects {
		if suspect.Code != localize.CodeLateOdometry { // the check of the stamps has a better cause, or reports this
			x.add(suspect)
		}
	}
}

func (x *exam) tfTopics() {
	r, tfType, parameter := x.robot, msg.TFMessage{}.ROSType(), x.override("tf_topic")
	// Static transforms alone may place a robot.
	if _, placed := x.heard().pose(); !placed && len(x.graph[r.tf].Publishers) == 0 {
		near := keep(x.nearMisses(r.tf, publishers, tfType), func(name string) bool { return !strings.HasSuffix(name, localize.Static("")) })
		x.fail(codeNoTopic, orRename("start the robot's localisation", parameter, near), "%s has no publisher", r.tf)
	}
	x.typed(r.tf, x.graph[r.tf].Publishers, tfType, parameter)
	static := localize.Static(r.tf)
	for _, publisher := range x.typed(static, x.graph[static].Publishers, tfType, parameter) {
		x.connects(static, publisher, msg.Endpoint{Node: "the follower", Policies: latched},
			"publish static transforms as reliable and transient local, as tf2's static broadcaster does")
	}
}

// knownLinks describes the transforms that did arrive. Those that may be part of the missing chain come first.
func (x *exam) knownLinks() string {
	var links []string
	for child, parent := range x.links[x.robot.tf] {
		links = append(links, textfile.Quote(parent)+" to "+textfile.Quote(child))
	}
	if len(links) == 0 {
		return "no other has arrived either"
	}
	relevance := func(link string) int {
		return len(keep([]string{x.robot.name + "/", x.robot.follower.MapFrame, "odom"}, func(word string) bool { return strings.Contains(link, word) }))
	}
	slices.SortFunc(links, func(a, b string) int { return cmp.Or(cmp.Compare(relevance(b), relevance(a)), cmp.Compare(a, b)) })
	return "these have: " + some(links, 4)
}
