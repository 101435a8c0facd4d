package importer

import (
	"github.com/tokenfleet/tokenfleet/internal/sites/routegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// importGraph reads another tool's route graph, if the file is one.
func importGraph(path string, text []byte, o Options) (result *Result, recognised bool, err error) {
	graph, err := routegraph.Read(path, text, o.Graph)
	if graph == nil {
		return nil, err != nil, err
	}
	result = &Result{Format: Format(graph.Format)}
	robot := result.graphRobot(o)
	site, notes, err := graph.Site(routegraph.Options{Robot: robot, Robots: o.Robots, Stations: o.Stations})
	if err != nil {
		return nil, true, err
	}
	result.Scenario = &maps.Scenario{Site: site, RobotRadius: robot.RobotRadius, Tolerance: robot.Tolerance}
	result.Warnings = append(result.Warnings, notes...)
	if o.CellSize > 0 || o.UnexploredIsFloor {
		result.warnf("--cell-size and --unexplored-is-floor are ignored: a route graph has no map")
	}
	if flaws := site.Flaws(); len(flaws) > 0 {
		result.warnf(`the site cannot be run as it is, and "tokenfleet check" lists what to change. The first of %d: %s`, len(flaws), flaws[0].Message)
	}
	return result, true, nil
}

// readText is textfile.Read, but decodes an XML file by the code page that it declares.
func readText(path string) ([]byte, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxYAMLBytes)
	if err != nil {
		return nil, err
	}
	if text, err := routegraph.DecodeXML(path, data); text != nil || err != nil {
		return text, err
	}
	return textfile.Decode(path, data)
}

// graphRobot returns the default kind of robot.
func (r *Result) graphRobot(o Options) model.Kind {
	robot := model.Kind{Name: model.DefaultKind, RobotRadius: o.RobotRadius, Tolerance: o.Tolerance}
	if o.Tolerance == 0 && !o.ToleranceGiven {
		robot.Tolerance = model.Defaults().Tolerance
	}
	if o.RobotRadius == 0 {
		robot.RobotRadius = model.Defaults().RobotRadius
		r.warnf("the site is for the default robot, of radius %v m; give yours with --robot-radius", robot.RobotRadius)
	}
	return robot
}
