package localize

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

const s = time.Second

func at(x, y, yaw float64) Transform { return Lift(plane.Pose{X: x, Y: y, Yaw: yaw}) }

// fleet has robots a and b, which start at (10, 20) facing +y.
type fleet struct {
	*Localizer
	t      *testing.T
	topics []string
}

func newFleet(t *testing.T, parameters ...string) *fleet {
	c := config.NodeDefaults()
	for _, p := range parameters {
		name, value, _ := strings.Cut(p, "=")
		if err := c.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	f := &fleet{Localizer: New(&c), t: t}
	for _, name := range []string{"a", "b"} {
		f.topics = append(f.topics, f.Add(name, plane.Pose{X: 10, Y: 20, Yaw: math.Pi / 2}))
	}
	return f
}

func (f *fleet) puts(now time.Duration, robot, frame string, odometry Transform, x, y, yaw float64) {
	f.t.Helper()
	got, problem := f.Pose(now, robot, Odometry{Frame: frame, Pose: odometry})
	if problem != nil || plane.Distance(got, plane.Pose{X: x, Y: y}) > 1e-9 || math.Abs(plane.Wrap(got.Yaw-yaw)) > 1e-9 {
		f.t.Errorf("got %+v and %+v, want (%v, %v, %v)", got, problem, x, y, yaw)
	}
}

func (f *fleet) refuses(now time.Duration, robot, frame string, odometry Transform, code model.Code, words string) {
	f.t.Helper()
	_, problem := f.Pose(now, robot, Odometry{Frame: frame, Pose: odometry})
	if problem == nil || problem.Code != code || problem.Robot != robot || !strings.Contains(problem.Message+problem.Remedy, words) {
		f.t.Errorf("got %+v, want %s with %q", problem, code, words)
	}
}

func TestOdometryInTheMapFrame(t *testing.T) {
	f := newFleet(t)
	f.puts(0, "a", "/map", at(1, 2, 3), 1, 2, 3)
	f.refuses(0, "b", "odom", at(0, 0, 0), CodeWrongFrame, "set localization to tf or start_pose")
	for _, bad := range []Transform{at(math.NaN(), 0, 0), at(0, math.Inf(1), 0), at(0, 0, math.NaN()), {}} {
		f.refuses(0, "a", "map", bad, model.CodeBadOdometry, "a/odom")
	}
	if alerts := f.Alerts(); len(alerts) != 2 || alerts[0].Robot != "a" {
		t.Errorf("alerts: %+v", alerts)
	}
	f.puts(0, "a", "map", Transform{Rotation: quat.Number{Real: 3, Kmag: 3}}, 0, 0, math.Pi/2)
	if f.Remove("b"); len(f.Alerts()) != 0 {
		t.Errorf("alerts are left: %+v", f.Alerts())
	}
}

func TestStartPose(t *testing.T) {
	f := newFleet(t, "localization=start_pose")
	f.puts(0, "a", "odom", at(0, 0, 0), 10, 20, math.Pi/2)
	f.puts(s, "a", "odom", at(3, 1, 1), 9, 23, math.Pi/2+1)
	f.puts(9*s, "a", "odom", at(0.004, 0, 0), 10, 20.004, math.Pi/2) // driven home during a silence
	f.refuses(0, "b", "map", at(10, 20, 0), CodeWrongFrame, "set localization to none")
}

func TestStartPoseIsLostWhenOdometryResets(t *testing.T) {
	f := newFleet(t, "localization=start_pose")
	f.puts(0, "a", "odom", at(3, 0, 0), 10, 23, math.Pi/2)
	f.refuses(s, "a", "odom", at(0, 0, 0), CodeOdometryReset, "stand the robot on its start")
	f.refuses(2*s, "a", "odom", at(0.1, 0, 0), CodeOdometryReset, "")
	f.Add("a", plane.Pose{X: 4})
	f.puts(3*s, "a", "odom", at(0, 0, 0), 4, 0, 0)
}

func TestATransformIsMissingThenFreshThenStale(t *testing.T) {
	f := newFleet(t, "localization=tf")
	f.refuses(0, "a", "a/odom", at(1, 0, 0), CodeNoTransform, `from "map" to "a/odom" has arrived on /tf or /tf_static`)
	f.SetTransform(100*s, "/tf", false, Edge{"map", "/a/odom", 0, at(5, 5, math.Pi)})
	f.puts(102*s, "a", "a/odom", at(1, 0, 0), 4, 5, math.Pi)
	f.SetTransform(102*s, "/tf", false, Edge{"map", "a/odom", 0, at(math.NaN(), 5, 0)})
	f.refuses(103*s, "a", "a/odom", at(1, 0, 0), CodeStaleTransform, "tf_timeout")
	f.refuses(s, "a", "a/odom", at(1, 0, 0), CodeStaleTransform, "") // a clock that jumps back freshens nothing
	f.SetTransform(s, "/tf", false, Edge{"map", "a/odom", 0, at(5, 6, 0)})
	f.puts(2*s, "a", "a/odom", at(1, 0, 0), 6, 6, 0)
	f.puts(2*s, "b", "map", at(1, 2, 0), 1, 2, 0)
}

func TestChainsAndStaticTransforms(t *testing.T) {
	f := newFleet(t, "localization=tf")
	f.SetTransform(0, "/tf", true, Edge{"world", "map", 0, at(100, 0, math.Pi/2)})
	f.SetTransform(0, "/tf", true, Edge{"world", "b/odom", 0, at(100, 7, math.Pi/2)})
	f.puts(999*s, "b", "b/odom", at(1, 0, 0), 8, 0, 0)

	upsideDown := Transform{Rotation: quat.Number{Imag: 1}}
	f.SetTransform(999*s, "/tf", true, Edge{"map", "a/ceiling", 0, upsideDown})
	f.SetTransform(999*s, "/tf", false, Edge{"a/ceiling", "a/odom", 0, at(1, 2, 0).compose(upsideDown)})
	f.puts(999*s, "a", "a/odom", at(0, 1, 0.5), 1, -1, 0.5)
	f.refuses(1002*s, "a", "a/odom", at(0, 0, 0), CodeStaleTransform, `from "a/ceiling" to "a/odom"`)

	f.SetTransform(1002*s, "/tf", true, Edge{"a/odom", "a/ceiling", 0, identity})
	f.refuses(1002*s, "a", "a/odom", at(0, 0, 0), CodeNoTransform, "") // a loop
}

func TestTopicsAndFramesByPatternAndOverride(t *testing.T) {
	f := newFleet(t, "localization=tf", "tf_topic=/{robot}/tf", "robots.b.odom_frame={robot}_wheels")
	if got := strings.Join(f.topics, " "); got != "/a/tf /b/tf" {
		t.Fatalf("topics: %s", got)
	}
	f.SetTransform(0, "/a/tf", false, Edge{"map", "odom", 0, at(1, 0, 0)})
	f.SetTransform(0, "/b/tf", false, Edge{"map", "odom", 0, at(2, 0, 0)})
	f.SetTransform(0, "/b/tf", false, Edge{"map", "b_wheels", 0, at(3, 0, 0)})
	f.puts(0, "a", "odom", identity, 1, 0, 0)
	f.puts(0, "b", "odom", identity, 3, 0, 0)
}

func TestTwoRobotsCannotShareAMovingFrame(t *testing.T) {
	f := newFleet(t, "localization=tf")
	if f.topics[0] != "/tf" || f.topics[1] != "" {
		t.Fatalf("topics: %q", f.topics)
	}
	f.SetTransform(0, "/tf", false, Edge{"map", "odom", 0, at(1, 0, 0)})
	f.puts(0, "a", "odom", identity, 1, 0, 0)
	f.refuses(0, "b", "odom", identity, CodeSharedFrame, "/{robot}/tf")
	f.refuses(0, "a", "odom", identity, CodeSharedFrame, "b's")
	f.Remove("b")
	f.puts(0, "a", "odom", identity, 1, 0, 0)
}
