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
	TF         string    `xml:"plugin>tf_topic"`
	Scan       string    `xml:"link>sensor>topic"`
}

func write(t *testing.T, site *planning.Site, o Options) (dir string, models []sdfModel, topics []Topic) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "new")
	if err := Write(dir, &maps.Scenario{Site: site}, o); err != nil {
		t.Fatal(err)
	}
	var sdf struct {
		Models []sdfModel `xml:"world>model"`
	}
	if err := xml.Unmarshal(read(t, dir, WorldFile), &sdf); err != nil {
		t.Fatal(err)
	}
	topics, err := ReadBridge(filepath.Join(dir, BridgeFile))
	if err != nil {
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
		{layout.Collisions[1], sdfPart{"shelf 0 solid", "-6 105 0.18 0 0 0", "4 2 0.36"}},
		{layout.Collisions[5], sdfPart{"east wall solid", "0.2 104 0.18 0 0 0", "0.4 8 0.36"}},
		{layout.Visuals[6], sdfPart{"station 0 dock", "-1 107 0.001 0 0 0", "1.6 1.6 0.002"}},
		{layout.Visuals[7], sdfPart{"parking 0 home", "-9 103 0.001 0 0 0", "1.6 1.6 0.002"}},
		{robot.sdfPart, sdfPart{"amr1", "-9 103 0 0 0 1.5", ""}},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
	if len(layout.Collisions) != 6 {
		t.Errorf("%d solid boxes, want the floor, one shelf and four walls", len(layout.Collisions))
	}
}

func TestTheBridgeNamesTheWorldsTopics(t *testing.T) {
	for odometry, source := range map[Odometry]int{Wheels: 0, TF: 0, Exact: 1} {
		o := options
		o.Odometry, o.Lidar = odometry, odometry == TF
		_, models, topics := write(t, smallSite(t), o)
		robot := models[1]
		want := map[string]string{
			"/clock": "/clock GZ_TO_ROS", "amr1/cmd_vel": robot.Commands[0] + " ROS_TO_GZ",
			"amr1/motors": "/model/amr1/enable ROS_TO_GZ", "amr1/odom": robot.Odometry[source] + " GZ_TO_ROS",
			"amr1/true_odom": robot.Odometry[1] + " GZ_TO_ROS", "amr1/load": robot.Commands[1] + " ROS_TO_GZ",
		}
		if odometry == TF {
			want["amr1/tf"], want["amr1/scan"] = robot.TF+" GZ_TO_ROS", robot.Scan+" GZ_TO_ROS"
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

func TestABadBridgeFileIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"":                            "has no topics",
		"topics: 3":                   "must be a list",
		"- {ros_topic_name: a}":       "entry 1 lacks",
		"- {topic_name: a, lazy: no}": "topic_name not found",
	} {
		file := filepath.Join(t.TempDir(), BridgeFile)
		if err := os.WriteFile(file, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadBridge(file); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), file) {
			t.Errorf("%q: got %v, want the file's name and %q", content, err, want)
		}
	}
}

func TestTheSeedPicksTheDrift(t *testing.T) {
	site := smallSite(t)
	robot := func(seed int64) robotModel {
		return newRobotModel(site, site.Robots[0], 0, Options{RobotRadius: 0.3, Drift: 0.02, Seed: seed})
	}
	for seed := range int64(20) {
		m := robot(seed)
		if m != robot(seed) || m == robot(seed+1) {
			t.Errorf("seed %d gives two robots, or the same as the next seed", seed)
		}
		// Per metre, wheels of unequal size turn the robot by their difference over their separation.
		veer, stretch := (m.Right.Radius-m.Left.Radius)/(0.3*m.Radius)/(1.3*m.Radius), m.CountedRadius/m.Radius-1
		for _, drift := range []float64{veer, stretch} {
			if math.Abs(drift) < 0.01 || math.Abs(drift) > 0.02 {
				t.Errorf("seed %d: a drift of %v, want 0.01 to 0.02 either way", seed, drift)
			}
		}
	}
}

func TestTheOpeningViewHasEveryCorner(t *testing.T) {
	for _, size := range [][2]int{{15, 13}, {200, 3}, {3, 200}} {
		grid, err := planning.NewGrid(size[0], size[1])
		if err != nil {
			t.Fatal(err)
		}
		low, high := gridBuilding{&planning.Site{Grid: grid, CellSize: 1, OriginX: -7, OriginY: 40}}.bounds()
		c := openingView(low, high, 0.5)
		sin, cos := math.Sincos(c.Pitch)
		spread := math.Tan(c.Degrees * math.Pi / 360)
		for corner := range 4 {
			x, y := float64(corner%2*size[0])-7-c.X, float64(corner/2*size[1])+40-c.Y
			depth, up := y*cos+c.Z*sin, y*sin-c.Z*cos
			if math.Abs(x) > depth*spread || math.Abs(up) > depth*spread*9/16 || depth > c.Far {
				t.Errorf("%v: corner %d is out of view in a window of 16 by 9", size, corner)
			}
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
	if got := models[0].Visuals[6].Name; got != "station 0 "+name {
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
		"drift is -0.01":    func(_ *planning.Site, o *Options) { o.Drift = -0.01 },
		"time scale is 0":   func(_ *planning.Site, o *Options) { o.TimeScale = 0 },
		`robot "amr 1"`:     func(s *planning.Site, _ *Options) { s.Robots[0].Name = "amr 1" },
	} {
		site, o, dir := smallSite(t), options, filepath.Join(t.TempDir(), "new")
		spoil(site, &o)
		if err := Write(dir, &maps.Scenario{Site: site}, o); err == nil || !strings.Contains(err.Error(), want) {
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
