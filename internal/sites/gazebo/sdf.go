package gazebo

import (
	"cmp"
	"embed"
	"encoding/xml"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"text/template"

	"github.com/tokenfleet/tokenfleet/planning"
)

//go:embed *.sdf.tmpl
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"text": text, "n": numbers, "times": func(a, b float64) float64 { return a * b },
}).ParseFS(templateFiles, "*.sdf.tmpl"))

type robotModel struct {
	Name, Model          string
	OdomFrame, BaseFrame string
	X, Y, Yaw, Radius    float64
	Lidar                bool
	LoadHeight           float64
	Left, Right          wheel
	// CountedRadius is the robot's radius as the drive and its odometry take it.
	CountedRadius float64
	// A moment of inertia is about each axis, in kg m².
	BodyMass, BodyInertia float64
}

type wheel struct{ Radius, Mass, Inertia float64 }

// LoadHeight is the value of ROBOT/load that lifts the crate out of a robot's body. 0 hides it again.
func LoadHeight(robotRadius float64) float64 { return 0.85 * robotRadius }

func writeSDF(w io.Writer, site *planning.Site, house building, o Options) error {
	widest := o.RobotRadius
	robots := make([]robotModel, len(site.Robots))
	for i, robot := range site.Robots {
		robots[i] = newRobotModel(site, robot, i, o)
		widest = max(widest, robots[i].Radius)
	}
	low, high := house.bounds()
	// Racks and walls are as high as a robot: the lidar sees them, and they hide no robot from above.
	return templates.ExecuteTemplate(w, "world.sdf.tmpl", map[string]any{
		"TimeScale": o.TimeScale, "Lidar": o.Lidar, "Boxes": house.boxes(1.2 * widest), "Robots": robots,
		"Camera": openingView(low, high, site.CellSize/2),
	})
}

// newRobotModel makes odometry drift as real odometry does: the wheels differ from each other,
// and from the size that the drive assumes. Each error is from half of Drift to all of it, either way.
func newRobotModel(site *planning.Site, robot planning.Robot, place int, o Options) robotModel {
	r := cmp.Or(kindOf(site, robot).RobotRadius, o.RobotRadius)
	mass := 400 * r * r * r // 11 kg at a radius of 0.3 m
	random := rand.New(rand.NewPCG(uint64(o.Seed), uint64(place)))
	draw := func() float64 { return o.Drift * (1 + random.Float64()) / 2 * float64(1-2*random.IntN(2)) }
	veer, stretch := draw(), draw()
	tyre := func(side float64) wheel {
		return wheel{Radius: 0.3 * r * (1 + side*veer*0.65*r), Mass: mass / 10, Inertia: 0.004 * mass * r * r}
	}
	m := robotModel{
		Name: robot.Name, Model: modelName(robot.Name), OdomFrame: "odom", BaseFrame: "base_link",
		Yaw: robot.Yaw, Radius: r, Lidar: o.Lidar, LoadHeight: LoadHeight(r),
		Left: tyre(-1), Right: tyre(1), CountedRadius: r * (1 + stretch), BodyMass: mass, BodyInertia: 0.4 * mass * r * r,
	}
	m.X, m.Y = site.Centre(robot.Start)
	if o.Odometry != TF {
		m.OdomFrame, m.BaseFrame = robot.Name+"/odom", robot.Name+"/base_link"
	}
	return m
}

// modelName is the robot's name, unless SDF reserves that. No robot's name has a hyphen.
func modelName(robot string) string {
	if robot == "world" || strings.HasPrefix(robot, "__") {
		return "robot-" + robot
	}
	return robot
}

// text escapes a user's words. That also keeps "<%" out of the file, which
// `gz sim` would run as Ruby: never put them in a comment or in CDATA.
func text(s string) (string, error) {
	var escaped strings.Builder
	err := xml.EscapeText(&escaped, []byte(s))
	return escaped.String(), err
}

// numbers writes its arguments without the noise in their last digits.
func numbers(values ...float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strconv.FormatFloat(v, 'g', 12, 64)
	}
	return strings.Join(words, " ")
}
