//go:build ros

package gzrelay

import (
	gz "github.com/tokenfleet/tokenfleet/node/internal/gztransport"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// The numbers in this file are those of the fields in Gazebo's definitions, gz/msgs/*.proto.

func timeOf(m gz.Message) msg.Time { return msg.Time{Sec: int32(m.Int(1)), Nanosec: uint32(m.Int(2))} }

// headerOf reads the header of any message. Gazebo keeps the frames in a list of keys and values.
func headerOf(m gz.Message) (header msg.Header, childFrame string) {
	header.Stamp = timeOf(m.Child(1).Child(1))
	for entry := range m.Child(1).Children(2) {
		switch entry.Text(1) {
		case "frame_id":
			header.FrameID = entry.Text(2)
		case "child_frame_id":
			childFrame = entry.Text(2)
		}
	}
	return header, childFrame
}

func vectorOf(m gz.Message) msg.Vector3 {
	return msg.Vector3{X: m.Double(2), Y: m.Double(3), Z: m.Double(4)}
}

func poseOf(m gz.Message) msg.Pose {
	q := m.Child(5)
	return msg.Pose{
		Position:    vectorOf(m.Child(4)),
		Orientation: msg.Quaternion{X: q.Double(2), Y: q.Double(3), Z: q.Double(4), W: q.Double(5)},
	}
}

func clockOf(m gz.Message) *msg.Clock { return &msg.Clock{Clock: timeOf(m.Child(4))} }

func odometryOf(m gz.Message) *msg.Odometry {
	var o msg.Odometry
	o.Header, o.ChildFrameID = headerOf(m)
	o.Pose.Pose = poseOf(m.Child(2))
	o.Twist.Twist = msg.Twist{Linear: vectorOf(m.Child(3).Child(2)), Angular: vectorOf(m.Child(3).Child(3))}
	return &o
}

func transformsOf(m gz.Message) *msg.TFMessage {
	var tf msg.TFMessage
	for link := range m.Children(2) {
		header, child := headerOf(link)
		pose := poseOf(link)
		tf.Transforms = append(tf.Transforms, msg.TransformStamped{
			Header: header, ChildFrameID: child, Transform: msg.Transform{Translation: pose.Position, Rotation: pose.Orientation},
		})
	}
	return &tf
}

// scanOf takes the middle row of a lidar that has several.
func scanOf(m gz.Message) *msg.LaserScan {
	number := func(field gz.Field) float32 { return float32(m.Double(field)) }
	scan := msg.LaserScan{AngleMin: number(4), AngleMax: number(5), AngleIncrement: number(6), RangeMin: number(7), RangeMax: number(8)}
	scan.Header, _ = headerOf(m)
	ranges, rows := m.Doubles(14), max(1, int(uint32(m.Int(13))))
	rays := len(ranges) / rows
	for _, r := range ranges[rows/2*rays:][:rays] {
		scan.Ranges = append(scan.Ranges, float32(r))
	}
	return &scan
}

func fromVector(v msg.Vector3) gz.Message {
	return gz.Message{}.WithDouble(2, v.X).WithDouble(3, v.Y).WithDouble(4, v.Z)
}

func fromTwist(t *msg.Twist) gz.Message {
	return gz.Message{}.WithChild(2, fromVector(t.Linear)).WithChild(3, fromVector(t.Angular))
}

func fromBool(b *msg.Bool) gz.Message {
	if b.Data {
		return gz.Message{}.WithInt(2, 1)
	}
	return nil
}

func fromFloat(f *msg.Float64) gz.Message { return gz.Message{}.WithDouble(2, f.Data) }
