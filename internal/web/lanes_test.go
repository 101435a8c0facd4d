package web

import (
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/internal/web/console"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
)

func TestTheAPIOnLanes(t *testing.T) {
	b := benchOn(t, webtest.Storeys(), Options{ExactStarts: true}, model.Defaults())
	site := get[api.Site](b, "/api/v1/site")
	if len(site.Nodes) != 10 || len(site.Levels) != 2 || site.Kinds[1].RobotRadius != 0.6 || site.Stations[0].Yaw == nil || site.Stations[1].Yaw != nil {
		t.Errorf("the site is %+v", site)
	}
	lane := site.Lanes[3]
	if cells := get[api.Cells](b, "/api/v1/cells?place=west:south").Cells; !lane.OneWay || len(cells) != 9 || !slices.Equal(cells, lane.Cells) {
		t.Errorf("the lane %+v has the cells %v", lane, cells)
	}
	b.expect("POST /api/v1/set_closed", `{"places": ["south:west"], "closed": true}`, 200, "{}")
	if closed := get[api.State](b, "/api/v1/state").Closed; len(closed) != 9 || !slices.Contains(closed, lane.Cells[0]) {
		t.Errorf("%v are closed", closed)
	}
	b.expect("POST /api/v1/set_closed", `{"places": ["689990m,9299990m:690020m,9300010m@L1"], "closed": false}`, 200, "{}")
	b.expect("GET /api/v1/state", "", 200, `"closed":[]`)

	b.expect("POST /api/v1/set_closed", `{"places": ["soutg"], "closed": true}`, 400, `did you mean \"south\"?`)
	b.expect("GET /api/v1/cells?place="+url.QueryEscape("690004m,9300003m"), "", 400, "needs a level")
	b.expect("GET /api/v1/cells", "", 400, "must have place")
	b.expect("POST /api/v1/set_closed", `{"closed": true, "places": [`+strings.Repeat(`"p1",`, api.MaxCells)+`"p1"]}`, 413, "too_large")
	b.expect("POST /api/v1/add_robot", `{"robot": "new", "place": "p3", "cell": [0, 0]}`, 400, "either place, or cell")
	b.expect("POST /api/v1/add_robot", `{"robot": "new", "place": "690008m,9299996.2m@L1"}`, 400, `move it to \"690008.00m,9299996.00m@L1\"`)
	b.expect("POST /api/v1/add_robot", `{"robot": "new", "place": "690008.00m,9299996.00m@L1", "yaw": 1}`, 200, "{}")
	b.expect("POST /api/v1/remove_robot", `{"robot": "new"}`, 200, "{}")

	b.expect("POST /api/v1/tasks", `{"id": "t", "pickup": "shelf", "delivery": "dock"}`, 201, "")
	var state api.State
	b.fleet.Await(t, "a robot to set off", func(s *service.Snapshot) bool {
		state = viewState(b.places, s)
		return state.Robots[0].ReleasedLength > 0
	})
	small, big, above := state.Robots[0], state.Robots[1], state.Robots[2]
	if !slices.Contains(small.Line, [2]float64{webtest.East + 16, webtest.North + 6}) || len(small.Path) != len(small.Line) || small.Released == 0 {
		t.Errorf("the robot that has the task is %+v", small)
	}
	if small.Kind != "" || big.Kind != webtest.Markup || big.Level != "L1" || above.Level != webtest.Upstairs {
		t.Errorf("the robots are %+v", state.Robots)
	}
	var text strings.Builder
	if err := console.State(&text, state); err != nil || !strings.Contains(strings.Join(strings.Fields(text.String()), " "), "LAG LEVEL KIND WAITS FOR") {
		t.Errorf("the status is %s, %v", &text, err)
	}
}

func TestAPathOnAGridWithKindsHasOnlyCells(t *testing.T) {
	index, err := places.New(testsite.MixedGrid(rand.New(rand.NewPCG(1, 2)), 3, 3))
	if err != nil {
		t.Fatal(err)
	}
	g := index.Graph
	move := g.Moves(g.Cell(index.Site.Robots[0].Start))[0]
	plan := model.Plan{Released: 2, Waypoints: []model.Waypoint{{At: g.Point(move.Piece), Pose: g.At(move.Piece)}, {At: g.Point(move.To), Pose: g.At(move.To)}}}
	got := viewRobot(index, model.RobotStatus{}, service.Member{}, plan)
	if !slices.Equal(got.Path, []api.Cell{viewCell(g.Point(move.To))}) || got.Released != 0 || len(got.Line) != 2 || got.ReleasedLength != short(move.Length/2) {
		t.Errorf("a robot that rejoins is %+v", got)
	}
}
