package browser

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func serve(t testing.TB, f *webtest.Fleet, options web.Options) *web.Server {
	t.Helper()
	if options.Address == "" {
		options.Address = "127.0.0.1:0"
	}
	server, err := web.Start(f.Service, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	return server
}

func openDashboard(t *testing.T) (tab, *webtest.Fleet) {
	t.Helper()
	f := webtest.Run(t, webtest.Small(), model.Defaults(), 25)
	page := open(t, serve(t, f, web.Options{Title: webtest.Markup}).URL())
	page.sees("#link", "Live")
	return page, f
}

func (p tab) submit(id, pickup, delivery string) {
	p.t.Helper()
	p.click("#tab-tasks")
	p.fill("#task-id", id)
	p.fill("#task-pickup", pickup)
	p.fill("#task-delivery", delivery)
	p.click("#task-submit")
	p.sees("#toast", id+" is accepted")
}

func TestDashboardFollowsATask(t *testing.T) {
	page, f := openDashboard(t)
	page.painted("dashboard.map", "robots", 0, 4, "idle")
	page.click("#pause-fleet")
	page.sees("#banner", "not a safety-rated stop")
	page.check(`$("pause-fleet").dispatchEvent(new MouseEvent("click", {detail: 2}))`) // a double click must not resume
	page.painted("dashboard.map", "robots", 0, 4, "paused")
	page.sees("#alerts", "resume the fleet")

	page.submit(webtest.Markup, webtest.Markup, "bay")
	page.sees("#tasks th div", webtest.Markup)
	page.sees("#tasks th small", webtest.Markup+" → bay")
	page.fill("#task-pickup", "<b>nowhere</b>")
	page.fill("#task-delivery", "dock")
	page.click("#task-submit")
	page.sees("#toast.error", `"<b>nowhere</b>" is no station`)
	page.check(`$("task-pickup").value === "<b>nowhere</b>"`)

	page.click("#pause-fleet")
	page.sees("#alerts .request", "the delivery of "+webtest.Markup)
	page.painted("dashboard.map", "robots", 11, 1, "load")
	page.do(chromedp.MouseClickXY(page.spot("dashboard.map", 11, 1)))
	page.sees("#details", "handling, loaded")
	page.sound()
	page.screenshot("dashboard-markup")
	page.colourScheme("dark")
	page.do(chromedp.EmulateViewport(360, 700))
	page.await(`dashboard.map.floor.theme.floor === "#11161d"`)
	page.painted("dashboard.map", "floor", 5, 3, "obstacle")
	page.sound()
	page.screenshot("dashboard-narrow")

	page.press("#details", "Confirm delivery")
	f.AwaitTask(t, webtest.Markup, model.Done)
	page.sees("#tile-done strong", "1")
	page.choose("#task-view", "ended")
	page.sees("#tasks .state", "done")
}

func TestDashboardCancelsAndFailsTasks(t *testing.T) {
	page, f := openDashboard(t)
	page.submit("regretted", "shelf", "bay")
	page.sees("#alerts .request", "delivery of regretted")
	page.press("#tasks", "Cancel")
	page.click("#ask-yes")
	page.sees("#toast.error", "is delivering")

	page.press("#alerts", "It failed")
	page.fill("#ask-input", "the bay is full")
	page.do(chromedp.KeyEvent(kb.Enter))
	if status := f.AwaitTask(t, "regretted", model.Failed); !strings.Contains(status.Reason, "the bay is full") {
		t.Errorf("the reason is %q", status.Reason)
	}
	page.sees("#alerts .error", "unload it")
	page.press("#alerts .error", "Show")
	page.press("#details", "Resume…")
	page.click("#ask-yes")
	page.sees("#alerts-note", "Nothing needs attention")

	page.submit("returned", "gate", "dock")
	page.sees("#alerts .request", "pickup of returned")
	page.press("#tasks", "Cancel…: returned")
	page.click("#ask-yes")
	page.sees("#toast", "has taken the load back")
	page.press("#alerts", "Confirm pickup")
	page.press("#alerts", "Confirm delivery")
	f.AwaitTask(t, "returned", model.Cancelled)
}

func TestDashboardUnloadsByHand(t *testing.T) {
	page, f := openDashboard(t)
	page.submit("heavy", "shelf", "bay")
	page.sees("#alerts .request", "delivery of heavy")
	page.press("#tasks", "Unloaded…: heavy")
	page.click("#ask-yes")
	if status := f.AwaitTask(t, "heavy", model.Cancelled); status.Code != model.CodeUnloaded {
		t.Errorf("got %+v", status)
	}
}

func TestDashboardClosesAnAisle(t *testing.T) {
	page, f := openDashboard(t)
	closed := func(cells ...planning.Point) {
		t.Helper()
		f.Await(t, "the closed cells", func(s *service.Snapshot) bool { return slices.Equal(s.Floor.Closed, cells) })
	}
	page.click("#tab-floor")
	page.click("#aisle-mark")
	fromX, fromY := page.spot("dashboard.map", 5, 4)
	toX, toY := page.spot("dashboard.map", 5, 2)
	page.do(chromedp.DragAndDropXY(fromX, fromY, toX, toY, 3))
	page.click("#aisle-close")
	closed(planning.Point{X: 5, Y: 2}, planning.Point{X: 5, Y: 4})
	page.painted("dashboard.map", "floor", 5, 2, "danger")
	page.sees("#alerts", "cells closed")
	page.screenshot("dashboard-floor")

	page.fill("#aisle-from", "5, 4")
	page.click("#aisle-reopen")
	closed(planning.Point{X: 5, Y: 2})
	page.do(chromedp.MouseClickXY(page.spot("dashboard.map", 9, 5)))
	page.press("#details", "Close cell")
	closed(planning.Point{X: 5, Y: 2}, planning.Point{X: 9, Y: 5})
	page.sees("#details", "floor, closed")
	page.click("#aisle-reopen-all")
	closed()
	page.painted("dashboard.map", "floor", 5, 2, "floor")
}

func TestDashboardManagesRobots(t *testing.T) {
	page, f := openDashboard(t)
	page.click("#robots tr:first-child button")
	page.press("#details", "Pause: r1")
	page.sees("#robots tr:first-child", "paused")
	page.click("#state-paused")
	page.await(`$("robots").children.length === 1`)
	page.press("#details", "Resume: r1")
	page.sees("#robots-note", "No robot is paused")
	page.click("#state-paused")

	f.SwitchOff("r2")
	page.sees("#alerts .error", "check its power and link")
	page.press("#alerts", "Show: r2")
	page.press("#details", "Remove…: r2")
	page.sees("#ask", "physically off the floor")
	page.screenshot("dashboard-remove")
	page.do(chromedp.KeyEvent(kb.Escape))
	page.await(`!$("ask").open`)
	if robots := f.Service.Snapshot().Robots; len(robots) != 2 {
		t.Fatalf("going back left %v", robots)
	}
	page.press("#details", "Remove…: r2")
	page.click("#ask-yes")
	page.await(`$("robots").children.length === 1 && $("details").hidden`)

	page.do(chromedp.MouseClickXY(page.spot("dashboard.map", 0, 6)))
	page.press("#details", "Add a robot here")
	page.do(chromedp.KeyEvent("r3" + kb.Enter))
	page.sees("#alerts", `"r3" has not been heard from`)
	f.SwitchOn("r3", planning.Point{X: 0, Y: 6})
	page.painted("dashboard.map", "robots", 0, 6, "idle")
	page.sound()
}

func TestDashboardClearsDoubtsOnTheOperatorsWord(t *testing.T) {
	page, f := openDashboard(t)
	alerted := func(code model.Code) func(*service.Snapshot) bool {
		return func(s *service.Snapshot) bool {
			return slices.ContainsFunc(s.Alerts, func(a model.Alert) bool { return a.Robot == "r1" && a.Code == code })
		}
	}
	page.click("#robots tr:first-child button")
	page.sees("#details", "Pause")
	page.check(`!/where it says|old plan/.test($("details").textContent)`)

	f.SwitchOn("r1", planning.Point{X: 9, Y: 2}) // further than it can have driven
	page.press("#alerts .error", "It is where it says…: r1")
	page.sees("#ask", "Is r1 where it says?")
	page.screenshot("dashboard-clear")
	page.click("#ask-no")
	page.await(`!$("ask").open`)
	since := f.Service.Snapshot().Now
	f.Await(t, "the robot to have stood", func(s *service.Snapshot) bool { return s.Now > since+5*time.Second })
	if !alerted(model.CodeDoubtedPose)(f.Service.Snapshot()) {
		t.Fatal("going back cleared the alert")
	}
	page.press("#details", "Pause: r1") // driving a new plan would end the next alert
	page.sees("#toast", "r1 is paused")
	page.press("#details", "It is where it says…: r1")
	page.click("#ask-yes")
	page.sees("#toast", "The doubt about r1 is cleared")

	page.press("#alerts .warning", "It has dropped its old plan…: r1")
	page.sees("#ask", "Has r1 dropped its old plan?")
	page.click("#ask-yes")
	f.Await(t, "both alerts to end", func(s *service.Snapshot) bool {
		return !alerted(model.CodeDoubtedPose)(s) && !alerted(model.CodeOldPlan)(s)
	})
	page.await(`!/where it says|old plan/.test($("details").textContent)`)
	page.sound()
}

func TestDashboardSignsInAndOutlivesARestart(t *testing.T) {
	const token = "0123456789abcdef0123"
	options := web.Options{TokenFile: filepath.Join(t.TempDir(), "token")}
	if err := os.WriteFile(options.TokenFile, []byte(token+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	server := serve(t, webtest.Run(t, webtest.Small(), model.Defaults(), 1), options)
	page := open(t, server.URL())
	page.fill("#ask-input", "wröng")
	page.click("#ask-yes")
	page.sees("#ask", "That token is wrong")
	page.check(`$("robots").children.length === 0`)
	page.fill("#ask-input", token)
	page.click("#ask-yes")
	page.sees("#robots", "r2")

	page.must(server.Close())
	page.sees("#banner", "No contact with the coordinator since")
	page.click("#pause-fleet")
	page.sees("#toast.error", "may or may not have happened")
	page.screenshot("dashboard-lost")

	changed := webtest.Small()
	changed.Grid.Block(planning.Point{X: 9, Y: 3})
	options.Address = strings.TrimPrefix(server.URL(), "http://")
	serve(t, webtest.Run(t, changed, model.Defaults(), 1), options)
	page.painted("dashboard.map", "floor", 9, 3, "obstacle")
	page.sees("#link", "Live")
}
