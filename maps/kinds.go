package maps

import (
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/model"
)

// readFleet reads the size of the site's robot, and the kinds of robot. A grid that lists no kinds has none.
func (b *builder) readFleet(top textfile.Fields, hasLanes bool) {
	radius, tolerance := top.Get("robot_radius"), top.Get("tolerance")
	b.lines.radius = radius.Line()
	var entries []textfile.Fields
	for _, v := range top.Get("kinds").List("a kind") {
		entries = append(entries, v.Fields("name", "robot_radius", "tolerance", "speed", "turn_rate", "acceleration"))
	}
	if !hasLanes && len(entries) == 0 {
		var robot model.Kind
		readSize(&robot, radius, tolerance, 0)
		b.RobotRadius, b.Tolerance = robot.RobotRadius, robot.Tolerance
		if tolerance.Given() && !radius.Given() {
			tolerance.Problemf("tolerance means nothing without robot_radius; give both or neither")
		}
		return
	}

	if i := slices.IndexFunc(entries, func(f textfile.Fields) bool { return f.Get("name").Scalar() == model.DefaultKind }); i >= 0 {
		radius, tolerance = once(radius, entries[i].Get("robot_radius")), once(tolerance, entries[i].Get("tolerance"))
		b.lines.radius = radius.Line()
	}
	base := model.Kind{Name: model.DefaultKind, RobotRadius: model.Defaults().RobotRadius, Tolerance: model.Defaults().Tolerance}
	readSize(&base, radius, tolerance, lanegraph.LeastTolerance)
	if radius.Given() || tolerance.Given() {
		b.RobotRadius, b.Tolerance = base.RobotRadius, base.Tolerance
	}
	b.Site.Kinds = []model.Kind{base}
	for _, fields := range entries {
		b.readKind(fields, base)
	}
}

// once returns the site's value or the default kind's, which say the same thing and so may not differ.
func once(site, kind textfile.Value) textfile.Value {
	if !site.Given() && kind.Given() {
		return kind
	}
	if kind.Given() {
		ours, _ := unit.Length.Parse(site.Scalar()) // the caller reports a bad one
		if theirs, ok := kind.Measure(unit.Length, 0, maxRobot); ok && theirs != ours {
			kind.Problemf("the default kind's %s differs from the site's, on line %d; keep one", kind.Name(), site.Line())
		}
	}
	return site
}

func readSize(kind *model.Kind, radius, tolerance textfile.Value, leastTolerance float64) {
	if x, ok := radius.Measure(unit.Length, 0.001, maxRobot); ok {
		kind.RobotRadius = x
	}
	if x, ok := tolerance.Measure(unit.Length, leastTolerance, maxRobot); ok {
		kind.Tolerance = x
	}
}

func (b *builder) readKind(fields textfile.Fields, kind model.Kind) {
	name := fields.Need("name")
	kind.Name = strings.TrimSpace(name.Text())
	if kind.Name != model.DefaultKind {
		readSize(&kind, fields.Get("robot_radius"), fields.Get("tolerance"), lanegraph.LeastTolerance)
	}
	kind.Speed, _ = fields.Get("speed").Measure(unit.Speed, minSpeed, maxSpeed)
	kind.TurnRate, _ = fields.Get("turn_rate").Measure(unit.TurnRate, 0.01, 1e4)
	kind.Acceleration, _ = fields.Get("acceleration").Measure(unit.Acceleration, 0.01, 1e4)
	switch {
	case !name.Given() || !b.named(name, "kind", kind.Name):
	case kind.Name == model.DefaultKind:
		b.Site.Kinds[0] = kind
	case len(b.Site.Kinds) == lanegraph.MaxKinds:
		name.Problemf("kind %q is one too many: a site may have %d kinds, with the default kind; let similar robots share a kind",
			kind.Name, lanegraph.MaxKinds)
	default:
		b.Site.Kinds = append(b.Site.Kinds, kind)
	}
}

// kind returns the number of the kind that a value names, or -1.
func (b *builder) kind(v textfile.Value) int {
	names := []string{model.DefaultKind}
	for _, kind := range b.Site.Kinds[min(1, len(b.Site.Kinds)):] {
		names = append(names, kind.Name)
	}
	i := slices.Index(names, v.Scalar())
	if i < 0 {
		b.unknown(v, "kind", names, `add it to "kinds", or use one of `+strings.Join(names, ", "))
	}
	return i
}
