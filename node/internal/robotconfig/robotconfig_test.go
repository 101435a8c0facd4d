package robotconfig

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTheSiteGivesTheRobotsSizeUnlessAParameterDoes(t *testing.T) {
	r := Defaults()
	r.Site, r.Tolerance = filepath.Join(t.TempDir(), "site.yaml"), 0.08
	const site = "tokenfleet_site: 1\ncell_size: 0.5\nrobot_radius: 0.12\ntolerance: 0.1\ngrid: |\n  ..\nrobots: [{name: a, at: [0, 0]}]\n"
	if err := os.WriteFile(r.Site, []byte(site), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := LoadSite(&r.Node, func(parameter string) bool { return parameter == "tolerance" }); err != nil {
		t.Fatal(err)
	}
	if r.RobotRadius != 0.12 || r.Tolerance != 0.08 {
		t.Errorf("robot_radius %v, tolerance %v", r.RobotRadius, r.Tolerance)
	}
}
