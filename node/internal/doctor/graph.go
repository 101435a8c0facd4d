package doctor

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// graph is the ROS graph by topic, without the doctor and other onlookers.
type graph map[string]msg.Topic

// onlookers are how the names of the usual tools begin. They subscribe to a topic without acting on it.
var onlookers = []string{"_ros2cli", "rosbag2_recorder", "rqt_gui", "rviz", "foxglove_bridge", "plotjuggler"}

// withoutOnlookers keeps what such a tool publishes, since that does reach the robot.
func withoutOnlookers(topic msg.Topic, doctor string) msg.Topic {
	topic.Publishers = keep(topic.Publishers, func(e msg.Endpoint) bool { return e.Node != doctor })
	topic.Subscribers = keep(topic.Subscribers, func(e msg.Endpoint) bool {
		return e.Node != doctor && !slices.ContainsFunc(onlookers, func(name string) bool { return strings.HasPrefix(path.Base(e.Node), name) })
	})
	return topic
}

func (g graph) empty() bool {
	for _, topic := range g {
		if len(topic.Publishers)+len(topic.Subscribers) > 0 {
			return false
		}
	}
	return true
}

// side picks the publishers or the subscribers of a topic.
type side func(msg.Topic) []msg.Endpoint

func publishers(t msg.Topic) []msg.Endpoint  { return t.Publishers }
func subscribers(t msg.Topic) []msg.Endpoint { return t.Subscribers }

// nearMisses returns the topics that may have been meant in place of the wanted one, the likeliest first.
// They have an endpoint of one of the types, and name no other robot.
func (g graph) nearMisses(wanted, robot string, robots []string, of side, types ...string) []string {
	names := func(topic, robot string) bool { return strings.Contains(topic+"/", "/"+robot+"/") }
	unlikeness := map[string]int{}
	for topic, endpoints := range g {
		if topic == wanted || len(ofType(of(endpoints), types...)) == 0 ||
			!names(topic, robot) && slices.ContainsFunc(robots, func(other string) bool { return names(topic, other) }) {
			continue
		}
		unlikeness[topic] = 0
		for _, alike := range []bool{
			names(topic, robot), path.Base(topic) == path.Base(wanted), textfile.Suggest(wanted, []string{topic}) != "",
		} {
			if !alike {
				unlikeness[topic]++
			}
		}
	}
	return slices.SortedFunc(maps.Keys(unlikeness), func(a, b string) int {
		return cmp.Or(cmp.Compare(unlikeness[a], unlikeness[b]), cmp.Compare(a, b))
	})
}

func keep[T any](all []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !wanted(item) })
}

func ofType(endpoints []msg.Endpoint, types ...string) []msg.Endpoint {
	return keep(endpoints, func(e msg.Endpoint) bool { return slices.Contains(types, e.Type) })
}

func hasNode(endpoints []msg.Endpoint, node string) bool {
	return slices.ContainsFunc(endpoints, func(e msg.Endpoint) bool { return e.Node == node })
}

// nodes lists the nodes of some endpoints, for a message.
func nodes(endpoints []msg.Endpoint) string {
	var names []string
	for _, e := range endpoints {
		names = append(names, e.Node)
	}
	slices.Sort(names)
	return some(slices.Compact(names), 4)
}

// some lists the first few of many names.
func some(names []string, most int) string {
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
