package doctor

import (
	"strings"
	"testing"
	"time"
)

func TestBadParametersAreRefused(t *testing.T) {
	for want, sections := range map[string]map[string]values{
		`has no robot "amr_2"; add it there, or name one such as amr2`: {"": {"only": []string{"amr_2"}}},
		"site is not set":              {"": {"site": ""}},
		"duration is 1; it must be":    {"doctor": {"duration": 1.0}},
		"did you mean stamped?":        {"follower_amr2": {"stampd": true}},
		"odom_timeout is 0; it must":   {"follower_amr1": {"odom_timeout": 0.0}},
		"start is [1 x 2 3]; it must ": {"follower_amr1": {"start": []string{"1", "x", "2", "3"}}},
	} {
		if _, err := readSections(t, twoRobots, sections); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAFollowerHasTheSitesToleranceOnlyIfItHasTheSite(t *testing.T) {
	f, err := readSections(t, twoRobots+"robot_radius: 0.25\ntolerance: 0.2\n", map[string]values{"follower_amr2": {"site": ""}})
	if err != nil {
		t.Fatal(err)
	}
	if got := [...]float64{f.coordinator.Tolerance, f.robots[0].follower.Tolerance, f.robots[1].follower.Tolerance}; got != [...]float64{0.2, 0.2, 0.15} {
		t.Errorf("the tolerances are %v", got)
	}
}

func TestListeningOutlastsATransform(t *testing.T) {
	for timeout, want := range map[float64]time.Duration{2: 5 * time.Second, 8: 9 * time.Second, 1e9: 31 * time.Second} {
		f := newScene(t, map[string]values{"": {"localization": "tf", "tf_timeout": timeout}}).fleet
		if got := f.listeningTime(5 * time.Second); got != want {
			t.Errorf("with a tf_timeout of %v it listens for %v", timeout, got)
		}
	}
}
