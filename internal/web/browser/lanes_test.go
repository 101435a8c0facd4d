package browser

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
)

// storeysAt turns a position of the site Storeys into what spot and painted take. The site's origin is at (0, -4).
func storeysAt(x, y float64) (float64, float64) { return x - 0.5, y + 4 - 0.5 }

func (p tab) clickAt(view string, x, y float64) {
	p.t.Helper()
	x, y = storeysAt(x, y)
	p.do(chromedp.MouseClickXY(p.spot(view, x, y)))
}

func (p tab) paintedAt(view, layer string, x, y float64, colour string) {
	p.t.Helper()
	x, y = storeysAt(x, y)
	p.painted(view, layer, x, y, colour)
}

func TestDashboardOnLanes(t *testing.T) {
	const view = "dashboard.map"
	f := webtest.Run(t, webtest.Storeys(), model.Defaults(), 25)
	index, _ := f.Service.Places()
	closed := func(want ...string) {
		t.Helper()
		f.Await(t, fmt.Sprint(want, " to be closed"), func(s *service.Snapshot) bool { return slices.Equal(index.Names(s.Floor.Closed), want) })
	}
	page := open(t, serve(t, f, web.Options{}).URL())
	page.sees("#link", "Live")
	page.paintedAt(view, "robots", -0.45, 6, "idle") // only the big robot reaches so far
	page.paintedAt(view, "robots", -0.15, 0, "idle")
	page.check(`%s.robots.radiusOf(%[1]s.scene.byName.get("small"), %[1]s.camera) === 0.3 * %[1]s.camera.scale`, view)

	page.clickAt(view, 8, 3)
	page.sees("#details-title", webtest.Markup+" → west")
	page.sees("#details", "0.5 m/s")
	page.press("#details", "Close lane")
	closed("west:" + webtest.Markup)
	page.paintedAt(view, "floor", 10.5, 3, "danger")
	page.sees("#details", "one-way lane, closed")
	page.sound()
	page.screenshot("lanes-closed")
	page.press("#details", "Reopen lane")
	closed()

	page.click("#details-close")
	page.click("#tab-floor")
	page.click("#aisle-mark")
	fromX, fromY := page.spot(view, 7, -0.9)
	toX, toY := page.spot(view, 8, 0.4)
	page.do(chromedp.DragAndDropXY(fromX, fromY, toX, toY, 3))
	page.paintedAt(view, "robots", 8, -3.5, "delayed")
	page.screenshot("lanes-marked")
	page.click("#aisle-close")
	f.Await(t, "the area to be closed", func(s *service.Snapshot) bool { return slices.Contains(index.Names(s.Floor.Closed), "p3") })
	page.click("#aisle-reopen-all")
	closed()
	page.fill("#aisle-from", "wesd")
	page.click("#aisle-close")
	page.sees("#toast.error", `did you mean "west"?`)
	page.click("#toast")

	page.clickAt(view, 8, -4)
	page.press("#details", "Add a robot here")
	page.do(chromedp.KeyEvent("fourth" + kb.Enter))
	page.sees("#alerts", `"fourth" has not been heard from`)
	f.SwitchOn("fourth", webtest.Storeys().Parking[2].At)
	page.paintedAt(view, "robots", 8, -4, "idle")

	page.submit("t", "shelf", "dock")
	page.sees("#alerts .request", "pickup of t")
	page.clickAt(view, 16, 0)
	page.sees("#details", "690016.00 m, 9300000.00 m")

	page.click("#tab-robots")
	page.click("#robots tr:first-child button")
	page.await(`$("level").value === %q`, webtest.Upstairs)
	page.paintedAt(view, "robots", 3, 0, "idle")
	page.paintedAt(view, "floor", 8, 0, "floor")
	page.choose("#level", "L1")
	page.paintedAt(view, "robots", 0, 6, "idle")
	page.do(chromedp.EmulateViewport(360, 700))
	page.sound()
}

// The page must show each robot, and the end of what is released to it, where the coordinator had them.
func TestReplayOnLanes(t *testing.T) {
	f := webtest.Run(t, webtest.Storeys(), model.Defaults(), 25)
	replay := &web.Replay{Title: "lanes", Site: webtest.Storeys(), RobotRadius: 0.3}
	var frames []*service.Snapshot
	if _, err := f.Service.Remote().Do(t.Context(), request.Submit(model.Task{ID: "t", Pickup: "dock", Delivery: "shelf"})); err != nil {
		t.Fatal(err)
	}
	f.AwaitTask(t, "t", model.Assigned)
	for i := range 8 {
		f.Await(t, "another snapshot", func(s *service.Snapshot) bool { return i == 0 || s != frames[i-1] })
		s := f.Service.Snapshot()
		frames = append(frames, s)
		replay.Add(web.Frame{Time: time.Duration(i) * time.Second, Robots: s.Robots, Plans: s.Plans})
	}
	url, _ := save(t, replay)
	page := open(t, url)
	page.sees("#clock", "0:00.0")
	for i, s := range frames {
		shown := eval[[]struct {
			Level   string
			Radius  float64
			At, End [2]float64
		}](page, `player.recording.scene(%d).robots.map((r) => {
			const metres = (x, y) => player.recording.site.metres(x, y).map(Number);
			let end = r.path[0];
			eachStretch(r.path, 0, r.released, (x0, y0, x, y) => (end = [x, y]));
			return {level: r.level, radius: r.radius, at: metres(r.x, r.y), end: metres(...end)};
		})`, i)
		for n, got := range shown {
			end := s.Plans[n].Waypoints[s.Plans[n].Released-1].Pose
			off := math.Max(plane.Distance(s.Robots[n].Pose, plane.Pose{X: got.At[0], Y: got.At[1]}), plane.Distance(end, plane.Pose{X: got.End[0], Y: got.End[1]}))
			if off > 0.03 || got.Radius != []float64{0.3, 0.6, 0.3}[n] || (got.Level == "L1") != (n < 2) {
				t.Errorf("frame %d shows %+v for %+v, released up to %v", i, got, s.Robots[n], end)
			}
		}
	}
	page.clickAt("player.map", 16, 6)
	page.sees("#details", "90°")
	page.sound()
}
