package gazebo

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Topic is one entry of ros_gz_bridge's config_file.
type Topic struct {
	ROS        string `yaml:"ros_topic_name"`
	Gazebo     string `yaml:"gz_topic_name"`
	ROSType    string `yaml:"ros_type_name"`
	GazeboType string `yaml:"gz_type_name"`
	Direction  string `yaml:"direction"`
}

// The directions of a Topic.
const (
	ToROS    = "GZ_TO_ROS"
	ToGazebo = "ROS_TO_GZ"
)

// writeBridge keeps the robots' ROS names relative, so that the bridge can run
// in the fleet's namespace.
func writeBridge(w io.Writer, site *planning.Site, o Options) error {
	topics := []Topic{{"/clock", "/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", ToROS}}
	for _, robot := range site.Robots {
		ros, gazebo := robot.Name+"/", "/model/"+modelName(robot.Name)+"/"
		odometry := "wheel_odometry"
		if o.Odometry == Exact {
			odometry = "true_odometry"
		}
		topics = append(topics,
			Topic{ros + "cmd_vel", gazebo + "cmd_vel", "geometry_msgs/msg/Twist", "gz.msgs.Twist", ToGazebo},
			Topic{ros + "motors", gazebo + "enable", "std_msgs/msg/Bool", "gz.msgs.Boolean", ToGazebo},
			Topic{ros + "load", gazebo + "load", "std_msgs/msg/Float64", "gz.msgs.Double", ToGazebo},
			Topic{ros + "odom", gazebo + odometry, "nav_msgs/msg/Odometry", "gz.msgs.Odometry", ToROS},
			Topic{ros + "true_odom", gazebo + "true_odometry", "nav_msgs/msg/Odometry", "gz.msgs.Odometry", ToROS},
		)
		if o.Odometry == TF {
			topics = append(topics, Topic{ros + "tf", gazebo + "wheel_tf", "tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V", ToROS})
		}
		if o.Lidar {
			topics = append(topics, Topic{ros + "scan", gazebo + "scan", "sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan", ToROS})
		}
	}
	encoder := yaml.NewEncoder(w)
	return errors.Join(encoder.Encode(topics), encoder.Close())
}

// ReadBridge reads a file such as BridgeFile. It refuses the keys of ros_gz_bridge that Write does not use.
func ReadBridge(path string) ([]Topic, error) {
	text, err := textfile.Read(path, textfile.MaxYAMLBytes)
	if err != nil {
		return nil, err
	}
	var topics []Topic
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	const form = "it must be a list of topics, each with ros_topic_name, gz_topic_name, ros_type_name, gz_type_name and direction"
	if err := decoder.Decode(&topics); err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w; %s", path, err, form)
	}
	if len(topics) == 0 {
		return nil, fmt.Errorf("%s has no topics; %s", path, form)
	}
	for i, t := range topics {
		if t.ROS == "" || t.Gazebo == "" {
			return nil, fmt.Errorf("%s: entry %d lacks a topic's name; %s", path, i+1, form)
		}
	}
	return topics, nil
}
