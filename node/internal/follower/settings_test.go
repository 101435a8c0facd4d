package follower

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
)

func TestSettings(t *testing.T) {
	for given, want := range map[string]string{
		"robot=a algorithm=k-tp dashboard=off odom_topic=odom robots.a.tf_topic=/tf": "<nil>",
		"robot=a localization=start_pose start=1,2,0.5":                              "<nil>",
		"robot=agent1 localization=start_pose site=small-4":                          "<nil>",
		"robot=a localization=start_pose site=small-4":                               `the start of "a" is unknown`,
		"speed=1":             "robot is not set",
		"robot=a stampd=true": "did you mean stamped?",
		"robot=a base=tank":   "differential, omni",
		"robot=a lag=-1":      "lag is -1",
		"robot=a start=1,2":   "three numbers",
		"robot=a k=many":      "whole number",
	} {
		s := defaults()
		var err error
		for pair := range strings.FieldsSeq(given) {
			name, value, _ := strings.Cut(pair, "=")
			err = cmp.Or(err, s.Set(name, value))
		}
		if err = cmp.Or(err, s.Validate()); err == nil {
			_, err = s.place(func(string) bool { return false })
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", given, err, want)
		}
	}
}
