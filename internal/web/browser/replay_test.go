package browser

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// simulate runs the lockstep model, with a task arriving every so many steps and one move in ten delayed.
func simulate(t testing.TB, site *planning.Site, tasks []model.Task, every, steps int, visit func(web.Frame)) {
	t.Helper()
	fleet, err := coordinator.NewLockstep(site, model.Defaults())
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(3, 4))
	var changes []model.TaskStatus
	for step, sent := 0, 0; step <= steps; step++ {
		for ; sent < len(tasks) && sent*every <= step; sent++ {
			changes = append(changes, fleet.Submit(tasks[sent]))
		}
		frame := web.Frame{Time: time.Duration(step) * time.Second, Robots: fleet.Robots(), Tasks: changes, Counts: fleet.Counts()}
		for i := range site.Robots {
			frame.Plans = append(frame.Plans, fleet.Plan(i))
		}
		visit(frame)
		changes = slices.Clone(fleet.Step(func(int) bool { return random.IntN(10) == 0 }))
	}
}

func save(t testing.TB, replay *web.Replay) (url string, size int) {
	t.Helper()
	var page bytes.Buffer
	if err := web.WriteReplay(&page, replay); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "replay.html")
	if err := os.WriteFile(path, page.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
	return "file://" + path, page.Len()
}

const smallSteps = 400

func openSmallReplay(t *testing.T) (tab, []web.Frame) {
	t.Helper()
	site := webtest.Small()
	tasks := webtest.Tasks(site, 25)
	tasks[0] = model.Task{ID: webtest.Markup, Pickup: webtest.Markup, Delivery: "dock"}
	replay := &web.Replay{Title: webtest.Markup, Site: site, Lockstep: true, Facts: []web.Fact{{Name: "seed", Value: webtest.Markup}}}
	var frames []web.Frame
	simulate(t, site, tasks, 5, smallSteps, func(f web.Frame) {
		replay.Add(f)
		frames = append(frames, f)
	})
	url, _ := save(t, replay)
	page := open(t, url)
	page.sees("#clock", fmt.Sprint("Step 0 of ", smallSteps))
	return page, frames
}

// Every frame, visited in a random order, must come out of the page's decoder as it went in.
func TestReplayShowsTheRun(t *testing.T) {
	page, frames := openSmallReplay(t)
	site := webtest.Small()
	order := rand.New(rand.NewPCG(5, 6)).Perm(len(frames))
	shown := eval[[][]string](page, `%q.match(/\d+/g).map((step) => player.recording.scene(Number(step)).robots.map((r) => {
		const cells = [];
		const along = (i) => eachStretch(r.path, i - 1, i, (x0, y0, x, y) => cells.push(cellText([x - 0.5, y - 0.5])));
		for (let i = r.skip + 1; i < r.skip + 200; i++) along(i);
		const at = cellText([Math.floor(r.x), Math.floor(r.y)]);
		return [r.name, at, r.state, r.loaded, r.task, r.waitingFor, Math.max(0, r.released - r.skip), ...cells].join(" ");
	}))`, fmt.Sprint(order))
	for i, step := range order {
		for n, r := range frames[step].Robots {
			at, plan := site.Locate(r.X, r.Y), frames[step].Plans[n]
			want := fmt.Sprintf("%s %d,%d %v %t %s %s %d", r.Name, at.X, at.Y, r.State, r.Loaded, r.Task, r.WaitingFor, max(0, plan.Released-1))
			for _, w := range plan.Waypoints[min(1, len(plan.Waypoints)):] {
				want += fmt.Sprintf(" %d,%d", w.At.X, w.At.Y)
			}
			if shown[i][n] != want {
				t.Fatalf("step %d shows\n%s\nand not\n%s", step, shown[i][n], want)
			}
		}
	}

	page.click("#tab-tasks")
	for _, text := range []string{"h1", "#facts", "#tasks th div", "#tasks th small"} {
		page.sees(text, webtest.Markup)
	}
	page.painted("player.map", "floor", 5, 3, "obstacle")
	step := slices.IndexFunc(frames, func(f web.Frame) bool { return f.Robots[0].Loaded && f.Robots[0].State == model.Delayed })
	page.choose("#scrub", fmt.Sprint(step))
	at := site.Locate(frames[step].Robots[0].X, frames[step].Robots[0].Y)
	page.painted("player.map", "robots", float64(at.X), float64(at.Y), "load")
	page.do(chromedp.MouseClickXY(page.spot("player.map", float64(at.X), float64(at.Y))))
	page.sees("#details", "delayed, loaded")
	page.sound()
	page.screenshot("replay")

	page.choose("#scrub", fmt.Sprint(smallSteps))
	page.sees("#tile-done strong", fmt.Sprint(frames[smallSteps].Counts.Done))
	page.choose("#task-view", "ended")
	page.await(`$("tasks").children.length === %d`, frames[smallSteps].Counts.Done)
	page.do(chromedp.EmulateViewport(360, 700))
	page.sound()
	page.screenshot("replay-narrow")
}

func TestReplayControls(t *testing.T) {
	page, _ := openSmallReplay(t)
	page.click("#step-on")
	page.do(chromedp.KeyEvent("."), chromedp.KeyEvent("."))
	page.click("#step-back")
	page.sees("#clock", "Step 2 of")

	page.click("#play")
	page.await(`player.time > 4`)
	page.click("#play")
	stopped := eval[float64](page, `player.time`)
	page.check(`Number.isInteger(%v) && $("play").textContent === "Play"`, stopped)
	if later := eval[float64](page, `new Promise((done) => setTimeout(() => done(player.time), 200))`); later != stopped {
		t.Errorf("paused at %v, the replay went on to %v", stopped, later)
	}

	page.click("#scrub")
	page.check(`Math.abs(player.time - %d) < 5`, smallSteps/2)
	page.do(chromedp.KeyEvent(kb.Home))
	page.sees("#clock", "Step 0 of")

	// The rate is taken from the frames' own times, which holds however slowly they come.
	for _, speed := range []string{"0.25", "16"} {
		page.choose("#speed", speed)
		page.check(`Math.abs(%v / %s - 1) < 1e-6`, eval[float64](page, `(async () => {
			const frame = () => new Promise(requestAnimationFrame);
			player.setPlaying(true);
			const [before, from] = [await frame(), player.time];
			const [after, to] = [await frame(), player.time];
			player.setPlaying(false);
			return (to - from) / Math.min(0.5, (after - before) / 1000);
		})()`), speed)
	}
	page.choose("#scrub", fmt.Sprint(smallSteps-5))
	page.click("#play")
	page.await(`!player.playing && player.time === %d`, smallSteps)
}

func TestMapPansAndZooms(t *testing.T) {
	page, _ := openSmallReplay(t)
	near := func(what string, x, y, wantX, wantY float64) {
		t.Helper()
		if max(x-wantX, wantX-x, y-wantY, wantY-y) > 2 {
			t.Errorf("%s, the cell is at (%.0f, %.0f) and not (%.0f, %.0f)", what, x, y, wantX, wantY)
		}
	}
	x, y := page.spot("player.map", 5, 3)
	page.do(chromedp.DragAndDropXY(x, y, x+90, y-40, 3))
	movedX, movedY := page.spot("player.map", 5, 3)
	near("after a drag", movedX, movedY, x+90, y-40)

	scale := eval[float64](page, `player.map.camera.scale`)
	page.check(`!$("map").dispatchEvent(new WheelEvent("wheel", {deltaY: 200, clientX: %v, clientY: %v, cancelable: true}))`, movedX, movedY)
	page.check(`player.map.camera.scale < 0.9 * %v`, scale)
	zoomedX, zoomedY := page.spot("player.map", 5, 3)
	near("after a zoom over it", zoomedX, zoomedY, movedX, movedY)
	page.painted("player.map", "floor", 5, 3, "obstacle")

	page.do(chromedp.KeyEvent("0"), chromedp.KeyEvent(kb.ArrowLeft))
	fitX, fitY := page.spot("player.map", 5, 3)
	near("after a fit and an arrow key", fitX, fitY, x+60, y)

	touch := func(kind input.DispatchTouchEventType, points ...*input.TouchPoint) {
		_, err := chromedp.Call(page.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: append([]*input.TouchPoint{}, points...)})
		page.must(err)
	}
	touch("touchStart", &input.TouchPoint{X: x, Y: y, ID: new(0.0)}, &input.TouchPoint{X: x + 200, Y: y, ID: new(1.0)})
	touch("touchMove", &input.TouchPoint{X: x, Y: y, ID: new(0.0)}, &input.TouchPoint{X: x + 120, Y: y, ID: new(1.0)})
	touch("touchEnd")
	page.await(`Math.abs(player.map.camera.scale / %v - 0.6) < 0.01 && !player.map.selection`, scale)
}

// A recording has a clock, and robots and closures that come and go.
func TestReplayOfARecording(t *testing.T) {
	replay := &web.Replay{Title: "shift", Site: webtest.Small()}
	first := model.RobotStatus{Name: "r1", Pose: model.Pose{X: 0, Y: 4}}
	second := model.RobotStatus{Name: "r9", Pose: model.Pose{X: 2, Y: 4}, State: model.Silent}
	replay.Add(web.Frame{Time: time.Hour, Robots: []model.RobotStatus{first}})
	replay.Add(web.Frame{
		Time: time.Hour + 61500*time.Millisecond, Robots: []model.RobotStatus{second},
		Floor:  model.FloorRecord{Closed: []planning.Point{{X: 9, Y: 3}}},
		Alerts: []model.Alert{{Code: model.CodeSilent, Severe: true, Robot: "r9", Message: webtest.Markup, Remedy: "look"}},
	})
	url, _ := save(t, replay)
	page := open(t, url)
	page.sees("#clock", "0:00.0 of 1:01.5")
	page.check(`$("robots").children.length === 1 && $("robots").textContent.startsWith("r1")`)
	page.click("#step-on")
	page.sees("#alerts .error", webtest.Markup)
	page.check(`$("robots").children.length === 1 && $("robots").textContent.startsWith("r9silent")`)
	page.painted("player.map", "floor", 9, 3, "danger")
	page.sound()
}
