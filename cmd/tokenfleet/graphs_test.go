package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/maps"
)

// importRoutes imports a route graph, and returns the site that was written and the warnings.
func importRoutes(t *testing.T, source, flags string) (*maps.Scenario, string) {
	t.Helper()
	site := filepath.Join(t.TempDir(), "site.yaml")
	_, warnings, err := runLine(t, fmt.Sprintf("import %s --output %s %s", source, site, flags))
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := maps.Load(site, 0)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return scenario, warnings
}

func TestImportARouteGraph(t *testing.T) {
	source := filepath.Join(t.TempDir(), "model.xml")
	text := "<?xml version='1.0' encoding='ISO-8859-2'?>\r\n<model version='7.0.0'>" +
		"<point name='P\xf8\xedjem' positionX='0' positionY='0'/><point name='B' positionX='9000' positionY='0'/>" +
		"<path sourcePoint='P\xf8\xedjem' destinationPoint='B' maxVelocity='900' maxReverseVelocity='900'/></model>"
	if err := os.WriteFile(source, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	s, warnings := importRoutes(t, source, "--robots 2 --stations 2")
	if s.Site.Nodes[0].Name != "Příjem" || len(s.Site.Robots) != 2 || len(s.Site.Stations) != 2 || len(s.Flaws()) > 0 || !strings.Contains(warnings, "default robot") {
		t.Errorf("got %+v\n%s", s.Site, warnings)
	}
	s, warnings = importRoutes(t, source, "--robot-radius 0.5 --tolerance 0.1")
	if s.RobotRadius != 0.5 || s.Tolerance != 0.1 || strings.Contains(warnings, "default robot") {
		t.Errorf("got %+v\n%s", s, warnings)
	}
}

func TestPublishedRouteGraphsImport(t *testing.T) {
	var sources []string
	for _, pattern := range []string{"nav2/*.geojson", "rmf/*.yaml", "rmf/nav_graphs/*/*.yaml", "lif/*.json", "opentcs/*.xml"} {
		sources = slices.Concat(sources, testfiles.Files(t, "graphs/"+pattern))
	}
	for _, source := range sources {
		if s, warnings := importRoutes(t, source, ""); len(s.Flaws()) > 0 != strings.Contains(warnings, "cannot be run as it is") {
			t.Errorf("%s has the flaws %v, and the warnings\n%s", source, s.Flaws(), warnings)
		}
	}
}

func TestPublishedRouteGraphsTakeAFleet(t *testing.T) {
	for _, c := range []struct {
		file, flags string
		robots      int
	}{
		{"rmf/office.building.yaml", "", 4},
		{"nav2/warehouse_graph.geojson", "--stations 10", 10},
		{"rmf/airport_terminal.building.yaml", "--graph 2", 20},
		{"opentcs/Demo-01.xml", "", 4},
	} {
		s, _ := importRoutes(t, testfiles.Files(t, "graphs/"+c.file)[0], fmt.Sprintf("--robots %d %s", c.robots, c.flags))
		if len(s.Site.Robots) != c.robots || len(s.Site.Stations) < 2 || len(s.Flaws()) > 0 {
			t.Errorf("%s: %d robots, %d stations, flaws %v", c.file, len(s.Site.Robots), len(s.Site.Stations), s.Flaws())
		}
	}
}
