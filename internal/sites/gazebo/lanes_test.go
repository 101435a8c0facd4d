package gazebo

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
)

func TestALaneWorldsMapShowsItsWallsAndItsRobotsHaveTheirKindsSizes(t *testing.T) {
	scenario, err := maps.Load("angled-6", 0)
	if err != nil {
		t.Fatal(err)
	}
	dir, models, _ := write(t, scenario.Site, options)
	doc, err := textfile.ReadYAML(filepath.Join(dir, MapFile))
	if err != nil {
		t.Fatal(err)
	}
	floor, err := occupancy.Load(doc)
	if err != nil {
		t.Fatal(err)
	}
	for _, node := range scenario.Site.Nodes {
		if floor.At(node.X, node.Y) != occupancy.Free {
			t.Errorf("node %s is not on the map's floor", node.Name)
		}
	}
	for _, wall := range models[0].Collisions[1:] {
		var at plane.Pose
		var ignored, thickness float64
		if _, err := fmt.Sscan(wall.Pose+" "+wall.Size, &at.X, &at.Y, &ignored, &ignored, &ignored, &at.Yaw, &ignored, &thickness); err != nil {
			t.Fatal(err)
		}
		// A beam from the floor meets the map's wall at the box's face.
		hit := 0.1
		for p := plane.Compose(at, plane.Pose{Y: thickness/2 + hit}); hit > -0.1 && floor.At(p.X, p.Y) == occupancy.Free; hit -= 0.005 {
			p = plane.Compose(at, plane.Pose{Y: thickness/2 + hit})
		}
		if math.Abs(hit) > 2*floor.Resolution {
			t.Errorf("the map has %s %.3f m from where the world has it", wall.Name, hit)
		}
	}
	if wide := strings.Count(string(read(t, dir, WorldFile)), "<cylinder><radius>0.5</radius>"); wide != 4 {
		t.Errorf("%d shapes have a tugger's radius; each of the two has a body to see and one to touch", wide)
	}
	if list := string(read(t, dir, RobotsFile)); strings.Count(list, "name:") != 6 || strings.Count(list, "speed: 0.8") != 2 {
		t.Errorf("the list of robots is:\n%s", list)
	}
}
