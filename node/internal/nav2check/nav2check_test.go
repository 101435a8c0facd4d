package nav2check

import (
	"maps"
	"os"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"
)

var fleet = Fleet{Tolerance: 0.15, Speed: 0.4}

// shipped returns the parameters in one of the shipped files, as the server would list them.
func shipped(t *testing.T, controller string) map[string]any {
	text, err := os.ReadFile("../../../config/nav2/" + controller + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	var file map[string]map[string]map[string]any
	if err := yaml.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	flat := map[string]any{"use_sim_time": false}
	var add func(prefix string, values map[string]any)
	add = func(prefix string, values map[string]any) {
		for name, value := range values {
			switch value := value.(type) {
			case map[string]any:
				add(prefix+name+".", value)
			case []any:
				var texts []string
				for _, item := range value {
					texts = append(texts, item.(string))
				}
				flat[prefix+name] = texts
			case int:
				flat[prefix+name] = int64(value)
			default:
				flat[prefix+name] = value
			}
		}
	}
	add("", file["/**/controller_server"]["ros__parameters"])
	return flat
}

func TestTheShippedFilesPassAndOnlyPurePursuitRoundsCorners(t *testing.T) {
	for _, controller := range []string{"rpp", "dwb", "mppi"} {
		review := Check(shipped(t, controller), fleet)
		if len(review.Problems) > 0 || review.Controller == "" || review.MayCutCorners != (controller != "rpp") {
			t.Errorf("%s: %+v", controller, review)
		}
	}
}

func TestEachSettingThatCannotWorkIsNamed(t *testing.T) {
	for _, c := range []struct {
		controller, name string
		value            any
		severe           bool
	}{
		{"rpp", "goal_checker.xy_goal_tolerance", 0.25, true},
		{"rpp", "goal_checker.xy_goal_tolerance", 0.075, false},
		{"rpp", "use_sim_time", true, true},
		{"rpp", "controller_plugins", []string{"FollowPath", "Other"}, true},
		{"rpp", "progress_checker_plugins", []string{"a", "b"}, true},
		{"rpp", "FollowPath.use_rotate_to_heading", false, true},
		{"rpp", "FollowPath.desired_linear_vel", int64(1), true},
		{"rpp", "FollowPath.desired_linear_vel", 0.2, false},
		{"dwb", "FollowPath.xy_goal_tolerance", 0.25, true},
		{"dwb", "FollowPath.critics", []string{"PathDist"}, true},
		{"dwb", "FollowPath.min_vel_x", -0.1, false},
		{"dwb", "goal_checker.yaw_goal_tolerance", 3.2, true},
		{"mppi", "goal_checker.plugin", "nav2_controller::PositionGoalChecker", true},
		{"mppi", "FollowPath.vx_min", -0.35, false},
		{"mppi", "FollowPath.vx_max", 1.0, true},
		{"mppi", "FollowPath.motion_model", "Ackermann", true},
	} {
		parameters := shipped(t, c.controller)
		parameters[c.name] = c.value
		got := Check(parameters, fleet).Problems
		if len(got) != 1 || got[0].Severe != c.severe || !strings.Contains(got[0].Message, c.name) || got[0].Remedy == "" {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}

func TestALongLookaheadMeansStoppingAtCorners(t *testing.T) {
	for _, change := range []map[string]any{
		{"FollowPath.lookahead_dist": 0.6},
		{"FollowPath.use_velocity_scaled_lookahead_dist": true, "FollowPath.max_lookahead_dist": 0.9},
	} {
		parameters := shipped(t, "rpp")
		maps.Copy(parameters, change)
		if review := Check(parameters, fleet); !review.MayCutCorners || len(review.Problems) > 0 {
			t.Errorf("%v: %+v", change, review)
		}
	}
}

func TestAServerThatIsNotConfiguredHasNoController(t *testing.T) {
	if review := Check(map[string]any{"controller_plugins": []string{"FollowPath"}}, fleet); review.Controller != "" || len(review.Problems) > 0 {
		t.Errorf("%+v", review)
	}
}

func TestDWBMayAlignWithThePathOnlyIfTheGoalPullsHarder(t *testing.T) {
	for critics, problems := range map[string]int{"GoalDist": 0, "PathAlign GoalDist": 1, "PathAlign GoalDist GoalAlign": 0} {
		parameters := shipped(t, "dwb")
		parameters["FollowPath.critics"] = strings.Fields("RotateToGoal " + critics)
		parameters["FollowPath.PathAlign.scale"], parameters["FollowPath.GoalAlign.scale"] = 32.0, 24.0
		if got := Check(parameters, fleet).Problems; len(got) != problems {
			t.Errorf("%s: %+v", critics, got)
		}
	}
}

func TestTheGoalToleranceMustSuitTheFleetsAndTheStations(t *testing.T) {
	for _, c := range []struct {
		tolerance, goal float64
		severe          bool
		most            string
	}{{0.3, 0.25, true, "0.05"}, {0.3, 0.1, false, "0.05"}, {0.06, 0.04, false, "0.03"}} {
		parameters := shipped(t, "rpp")
		parameters["goal_checker.xy_goal_tolerance"] = c.goal
		got := Check(parameters, Fleet{Tolerance: c.tolerance, Speed: fleet.Speed}).Problems
		if len(got) != 1 || got[0].Severe != c.severe || !strings.Contains(got[0].Remedy, c.most) {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}
