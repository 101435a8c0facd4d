package web

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// What the page makes of a replay is tested in package browser.

func fill(r *Replay, frames int) *Replay {
	r.Site = webtest.Small()
	for i := range frames {
		robot := model.RobotStatus{Name: "r1", Pose: model.Pose{X: float64(i), Y: math.NaN(), Yaw: math.Inf(1)}}
		r.Add(Frame{Time: time.Duration(i) * time.Second, Robots: []model.RobotStatus{robot}})
	}
	return r
}

func TestTheSameReplayGivesTheSamePage(t *testing.T) {
	var pages [2]bytes.Buffer
	for i := range pages {
		if err := WriteReplay(&pages[i], fill(&Replay{Title: webtest.Markup}, 50)); err != nil {
			t.Fatal(err)
		}
	}
	if page := pages[0].String(); page != pages[1].String() || strings.Contains(page, "<img") {
		t.Error("the pages differ, or hold the title as markup")
	}
	if err := WriteReplay(&pages[0], fill(&Replay{}, 0)); err == nil {
		t.Error("a replay without frames was written")
	}
}

func TestAReplayStopsAtItsLimit(t *testing.T) {
	r := fill(&Replay{limit: 1000}, 100)
	if kept := bytes.Count(r.lines.Bytes(), []byte("\n")); r.lines.Len() > 1000 || kept < 10 || kept+r.Dropped() != 100 {
		t.Errorf("%d frames were kept in %d bytes, and %d dropped", kept, r.lines.Len(), r.Dropped())
	}
}

func TestCornersKeepAPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		path := []planning.Point{{}}
		for _, d := range rapid.SliceOf(rapid.IntRange(0, 4)).Draw(t, "moves") {
			if next := path[len(path)-1]; d == 4 {
				path = append(path, next)
			} else {
				path = append(path, next.Step(planning.Direction(d)))
			}
		}
		walked := []planning.Point{{}}
		cells := cellLine(convert(path, func(p planning.Point) model.Waypoint { return model.Waypoint{At: p} }))
		for _, corner := range cells.wholeCorners() {
			for at := walked[len(walked)-1]; viewCell(at) != corner; walked = append(walked, at) {
				at.X += max(-1, min(1, corner[0]-at.X))
				at.Y += max(-1, min(1, corner[1]-at.Y))
			}
		}
		if moves := cells.moves(len(path)); cells.length(len(path)) != float64(moves) || !slices.Equal(walked, slices.Compact(path)) || moves != len(walked)-1 {
			t.Fatalf("the corners give %v, of %d moves", walked, moves)
		}
	})
}
