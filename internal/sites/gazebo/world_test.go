package gazebo

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"
	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

var options = Options{RobotRadius: 0.3, Odometry: Exact, TimeScale: 1}

type sdfPart struct {
	Name string `xml:"name,attr"`
	Pose string `xml:"pose"`
	Size string `xml:"geometry>box>size"`
}

type sdfModel struct {
	sdfPart
	Visuals    []sdfPart `xml:"link>visual"`
	Collisions []sdfPart `xml:"link>collision"`
	Commands   []string  `xml:"plugin>topic"`
	Odometry   []string  `xml:"plugin>odom_topic"`
}

func write(t *testing.T, site *planning.Site, o Options) (dir string, models []sdfModel, topics []topic) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "new")
	if err := Write(dir, site, o); err != nil {
		t.Fatal(err)
	}
	var sdf struct {
		Models []sdfModel `xml:"world>model"`
	}
	if err := xml.Unmarshal(read(t, dir, WorldFile), &sdf); err != nil {
		t.Fatal(err)
	}
	if err := yaml.Unmarshal(read(t, dir, BridgeFile), &topics); err != nil {
		t.Fatal(err)
	}
	return dir, sdf.Models, topics
}

func read(t *testing.T, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// smallSite has cells of 2 m, an origin that is not zero, and one shelf of 2 x 1 cells.
func smallSite(t *testing.T) *planning.Site {
	t.Helper()
	grid, err := planning.NewGrid(5, 4)
	if err != nil {
		t.Fatal(err)
	}
	grid.Block(planning.Point{X: 1, Y: 2})
	grid.Block(planning.Point{X: 2, Y: 2})
	return &planning.Site{
		Grid: grid, CellSize: 2, OriginX: -10, OriginY: 100,
		Stations: []planning.Station{{Name: "dock", At: planning.Point{X: 4, Y: 3}}},
		Parking:  []planning.Parking{{Name: "home", At: planning.Point{X: 0, Y: 1}}},
		Robots:   []planning.Robot{{Name: "amr1", Start: planning.Point{X: 0, Y: 1}, Yaw: 1.5}},
	}
}

// validate returns what `ign sdf -k` has against a world. The tool says "Valid." after some errors.
func validate(t *testing.T, file string) error {
	t.Helper()
	if _, err := exec.LookPath("ign"); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal("ign is missing: install ignition-tools and libsdformat-dev")
		}
		t.Skip("ign is missing: install ignition-tools and libsdformat-dev")
	}
	out, err := exec.Command("ign", "sdf", "-k", file).CombinedOutput()
	if err != nil || !strings.HasSuffix(string(out), "Valid.\n") || regexp.MustCompile("Error|Warning").Match(out) {
		return fmt.Errorf("ign sdf -k: %v\n%s", err, out) //nolint:errorlint // err may be nil
	}
	return nil
}

func TestEveryShippedSiteGivesAValidWorld(t *testing.T) {
	files, _ := filepath.Glob("../../../maps/*.yaml")
	if len(files) == 0 {
		t.Fatal("no shipped sites found")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			scenario, err := maps.Load(file, 1)
			if err != nil {
				t.Fatal(err)
			}
			dir, models, _ := write(t, scenario.Site, options)
			if want := 1 + len(scenario.Site.Robots); len(models) != want {
				t.Errorf("%d models, want the layout and each robot: %d", len(models), want)
			}
			if sdf := string(read(t, dir, WorldFile)); strings.Contains(sdf, "<uri") || strings.Contains(sdf, "://") {
				t.Error("the world refers to something outside it")
			}
			if err := validate(t, filepath.Join(dir, WorldFile)); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestTheValidatorRefusesABrokenWorld(t *testing.T) {
	dir, _, _ := write(t, smallSite(t), options)
	broken := strings.Replace(string(read(t, dir, WorldFile)), "<child>left_wheel", "<child>no_wheel", 1)
	file := filepath.Join(dir, "broken.sdf")
	if err := os.WriteFile(file, []byte(broken), 0o644); err != nil {
		t.Fatal(err)
	}
	if validate(t, file) == nil {
		t.Error("a joint to a missing link was accepted")
	}
}

func TestThingsStandWhereTheSiteHasThem(t *testing.T) {
	_, models, _ := write(t, smallSite(t), options)
	layout, robot := models[0], models[1]
	for _, c := range []struct{ got, want sdfPart }{
		{layout.Collisions[0], sdfPart{"floor solid", "-5 104 -0.5 0 0 0", "14 12 1"}},
		{layout.Collisions[1], sdfPart{"shelf 0 solid", "-6 105 1 0 0 0", "4 2 2"}},
		{layout.Visuals[2], sdfPart{"station 0 dock", "-1 107 0.001 0 0 0", "1.6 1.6 0.002"}},
		{layout.Visuals[3], sdfPart{"parking 0 home", "-9 103 0.001 0 0 0", "1.6 1.6 0.002"}},
		{robot.sdfPart, sdfPart{"amr1", "-9 103 0 0 0 1.5", ""}},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
	if len(layout.Collisions) != 2 {
		t.Errorf("%d solid boxes, want the floor and one shelf", len(layout.Collisions))
	}
}

func TestTheBridgeNamesTheWorldsTopics(t *testing.T) {
	for odometry, source := range map[Odometry]int{Wheels: 0, Exact: 1} {
		o := options
		o.Odometry = odometry
		_, models, topics := write(t, smallSite(t), o)
		robot := models[1]
		want := map[string]string{
			"/clock": "/clock GZ_TO_ROS", "amr1/cmd_vel": robot.Commands[0] + " ROS_TO_GZ",
			"amr1/motors": "/model/amr1/enable ROS_TO_GZ", "amr1/odom": robot.Odometry[source] + " GZ_TO_ROS",
			"amr1/true_odom": robot.Odometry[1] + " GZ_TO_ROS",
		}
		for _, topic := range topics {
			if got := topic.Gazebo + " " + topic.Direction; got != want[topic.ROS] {
				t.Errorf("%s: %s is bridged as %q, want %q", odometry, topic.ROS, got, want[topic.ROS])
			}
		}
		if len(topics) != len(want) {
			t.Errorf("%s: %d topics, want %d", odometry, len(topics), len(want))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	site := smallSite(t)
	name := `"/><plugin filename='x'/> & <%= 1 %> --> ]]> 倉庫`
	site.Stations[0].Name = name
	site.Parking[0].Name = "a::b\x00\n"
	site.Robots[0].Name = "world"
	dir, models, _ := write(t, site, options)
	if got := models[0].Visuals[2].Name; got != "station 0 "+name {
		t.Errorf("the station reads back as %q", got)
	}
	if strings.Contains(string(read(t, dir, WorldFile)), "<%") {
		t.Error("gz sim would run part of a name as Ruby")
	}
	if err := validate(t, filepath.Join(dir, WorldFile)); err != nil {
		t.Error(err)
	}
}

func TestBadInputIsNamedAndWritesNothing(t *testing.T) {
	for want, spoil := range map[string]func(*planning.Site, *Options){
		"radius is 1.1 m":   func(_ *planning.Site, o *Options) { o.RobotRadius = 1.1 },
		"radius is NaN m":   func(_ *planning.Site, o *Options) { o.RobotRadius = math.NaN() },
		`odometry is "gps"`: func(_ *planning.Site, o *Options) { o.Odometry = "gps" },
		"time scale is 0":   func(_ *planning.Site, o *Options) { o.TimeScale = 0 },
		`robot "amr 1"`:     func(s *planning.Site, _ *Options) { s.Robots[0].Name = "amr 1" },
	} {
		site, o, dir := smallSite(t), options, filepath.Join(t.TempDir(), "new")
		spoil(site, &o)
		if err := Write(dir, site, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if _, err := os.Stat(dir); err == nil {
			t.Errorf("%s: the folder was made all the same", want)
		}
	}
}

func TestShelvesCoverEachObstacleOnceAndNoFloor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		grid, err := planning.NewGrid(rapid.IntRange(1, 9).Draw(t, "width"), rapid.IntRange(1, 9).Draw(t, "height"))
		if err != nil {
			t.Fatal(err)
		}
		uncovered := map[planning.Point]bool{}
		for cell := range planning.Cell(grid.Size()) {
			if rapid.Bool().Draw(t, "blocked") {
				grid.Block(grid.Point(cell))
				uncovered[grid.Point(cell)] = true
			}
		}
		for _, b := range shelves(grid) {
			for i := range b.width * b.height {
				p := planning.Point{X: b.x + i%b.width, Y: b.y + i/b.width}
				if !uncovered[p] {
					t.Fatalf("%v is floor, or covered twice", p)
				}
				delete(uncovered, p)
			}
		}
		if len(uncovered) > 0 {
			t.Fatalf("not covered: %v", uncovered)
		}
	})
}

func TestEachRackIsOneBox(t *testing.T) {
	grid, err := planning.NewGrid(60, 40)
	if err != nil {
		t.Fatal(err)
	}
	for cell := range planning.Cell(grid.Size()) {
		if p := grid.Point(cell); p.X%12 < 10 && p.Y%4 < 2 {
			grid.Block(p)
		}
	}
	if got := len(shelves(grid)); got != 50 {
		t.Errorf("%d boxes for 50 racks", got)
	}
}
