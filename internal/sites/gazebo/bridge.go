package gazebo

import (
	"errors"
	"io"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/planning"
)

// topic is one entry of ros_gz_bridge's config_file.
type topic struct {
	ROS        string `yaml:"ros_topic_name"`
	Gazebo     string `yaml:"gz_topic_name"`
	ROSType    string `yaml:"ros_type_name"`
	GazeboType string `yaml:"gz_type_name"`
	Direction  string `yaml:"direction"`
}

const (
	toROS    = "GZ_TO_ROS"
	toGazebo = "ROS_TO_GZ"
)

// writeBridge keeps the robots' ROS names relative, so that the bridge can run
// in the fleet's namespace. warehouse.launch.py finds the robots by their cmd_vel entries.
func writeBridge(w io.Writer, site *planning.Site, o Options) error {
	topics := []topic{{"/clock", "/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", toROS}}
	for _, robot := range site.Robots {
		ros, gazebo := robot.Name+"/", "/model/"+modelName(robot.Name)+"/"
		odometry := "true_odometry"
		if o.Odometry == Wheels {
			odometry = "wheel_odometry"
		}
		topics = append(topics,
			topic{ros + "cmd_vel", gazebo + "cmd_vel", "geometry_msgs/msg/Twist", "gz.msgs.Twist", toGazebo},
			topic{ros + "motors", gazebo + "enable", "std_msgs/msg/Bool", "gz.msgs.Boolean", toGazebo},
			topic{ros + "odom", gazebo + odometry, "nav_msgs/msg/Odometry", "gz.msgs.Odometry", toROS},
			topic{ros + "true_odom", gazebo + "true_odometry", "nav_msgs/msg/Odometry", "gz.msgs.Odometry", toROS},
		)
	}
	encoder := yaml.NewEncoder(w)
	return errors.Join(encoder.Encode(topics), encoder.Close())
}
