//go:build ros

package gzrelay

import (
	"math"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/node/internal/gztest"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
	"github.com/tokenfleet/tokenfleet/planning"
)

// toObstacle walks along a ray until it leaves the site's free cells.
func toObstacle(site *planning.Site, from plane.Pose, angle float64) (distance float64) {
	for ; ; distance += 0.005 {
		if x, y := plane.Rotate(distance, 0, from.Yaw+angle); !site.Grid.Free(site.Locate(from.X+x, from.Y+y)) {
			return distance
		}
	}
}

func TestARobotInGazeboDrivesDriftsAndSeesTheSite(t *testing.T) {
	const drift = 0.04
	w := rostest.New(t)
	gztest.Start(t, w, "--robots", "1", "--lidar", "--odometry", "tf", "--drift", "0.04")
	site, probe := rostest.Must(maps.Load(gztest.Site(), 0)).Site, w.Node("probe")
	fleet := gztest.Watch(t, w, probe, gztest.Site())
	robot := fleet.Robots[0]
	scans := rostest.Collect[msg.LaserScan](probe, "agent0/scan", rcl.BestEffort(1))
	tf := rostest.Collect[msg.TFMessage](probe, "agent0/tf", rcl.BestEffort(1))
	commands := rostest.Must(rcl.NewPublisher[msg.Twist](probe, "agent0/cmd_vel", rcl.Reliable(1)))
	drive := func(speed float64, what string, done func() bool) {
		fleet.Until(what, func() bool {
			return commands.Publish(&msg.Twist{Linear: msg.Vector3{X: speed}}) == nil && done()
		})
	}
	fleet.Until("a scan and a pose", func() bool { return len(*scans) > 0 && fleet.Now > 0 })
	start := robot.Pose
	drive(-0.3, "a drive backwards", func() bool { return plane.Distance(start, robot.Pose) > 1 })
	drive(0, "a stop", func() bool { return robot.Speed < 0.001 })
	*scans, *tf = nil, nil
	fleet.Until("new scans", func() bool { return len(*scans) > 2 && len(*tf) > 2 })

	link, driven := (*tf)[len(*tf)-1].Transforms[0], plane.Distance(start, robot.Pose)
	if link.Header.FrameID != "odom" || link.ChildFrameID != "base_link" {
		t.Errorf("the transform is from %q to %q", link.Header.FrameID, link.ChildFrameID)
	}
	stretch, veer := -link.Transform.Translation.X/driven-1, (link.Transform.Rotation.Yaw()-robot.Pose.Yaw)/driven
	for _, got := range []float64{stretch, veer} {
		if math.Abs(got) < 0.4*drift || math.Abs(got) > 1.2*drift {
			t.Errorf("odometry drifts by %.3f m and %.3f rad per m, want half of %v to all of it", stretch, veer, drift)
		}
	}

	scan, fitting := (*scans)[len(*scans)-1], 0
	for i, got := range scan.Ranges {
		want := func(ray int) float64 {
			return toObstacle(site, robot.Pose, float64(scan.AngleMin+float32(ray)*scan.AngleIncrement))
		}
		if math.Abs(float64(got)-want(i)) < 0.05 {
			fitting++
		}
		if float64(got) < min(want(i-1), want(i), want(i+1))-0.1 {
			t.Errorf("ray %d sees something at %.2f m, in free space", i, got)
		}
	}
	// Rays that graze a face or pass a corner are allowed to differ.
	if scan.Header.FrameID != "base_link" || len(scan.Ranges) != 240 || fitting < 216 {
		t.Errorf("%d of %d rays in the frame %q fit the site", fitting, len(scan.Ranges), scan.Header.FrameID)
	}

	odometry := rostest.Collect[msg.Odometry](probe, "agent0/odom", rcl.BestEffort(1))
	fleet.Until("odometry that shows a turn to the left", func() bool {
		turn := &msg.Twist{Angular: msg.Vector3{Z: 1}}
		return commands.Publish(turn) == nil && len(*odometry) > 0 && (*odometry)[len(*odometry)-1].Twist.Twist.Angular.Z > 0.9
	})
}

func TestATypeThatItCannotCarryIsNamed(t *testing.T) {
	w := rostest.New(t)
	file := w.Write("bridge.yaml", "- {ros_topic_name: camera, gz_topic_name: /camera, ros_type_name: sensor_msgs/msg/Image, "+
		"gz_type_name: gz.msgs.Image, direction: GZ_TO_ROS}")
	p := w.Exec("env", "GZ_IP=127.0.0.1", rostest.Program(t, "gazebo_relay"), "--ros-args", "-p", "config_file:="+file)
	if p.Wait() != 1 || !p.Says(`topic "camera"`) || !p.Says("use ros_gz_bridge") {
		t.Error("it does not fail with the topic and a remedy")
	}
}
