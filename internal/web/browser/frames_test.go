package browser

import (
	"slices"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/fleet"
	"github.com/tokenfleet/tokenfleet/internal/fleet/request"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
)

// BenchmarkReplay500 plays 1,000 steps of 500 busy robots.
func BenchmarkReplay500(b *testing.B) {
	site := webtest.Large()
	replay := &web.Replay{Title: "500 robots", Site: site, Lockstep: true}
	simulate(b, site, webtest.Tasks(site, 12_000), 0, 1000, replay.Add)
	url, size := save(b, replay)
	page := open(b, url)
	page.await(`player`)
	loaded := eval[float64](page, `performance.now()`)
	page.do(chromedp.EmulateViewport(1920, 1080))
	page.choose("#scrub", "100")
	page.screenshot("replay-500")
	page.click("#play")
	measureFrames(b, page, "player.map")
	b.ReportMetric(float64(size)/1e6, "MB/page")
	b.ReportMetric(loaded, "ms/load")
	b.ReportMetric(float64(replay.Dropped()), "dropped")
}

// BenchmarkDashboard500 watches 500 busy robots, which run in real time on the same machine.
func BenchmarkDashboard500(b *testing.B) {
	site := webtest.Large()
	f := webtest.Run(b, site, coordinator.Defaults(), 1)
	var orders []request.Request
	for _, task := range webtest.Tasks(site, 2000) {
		orders = append(orders, request.Submit(task))
	}
	if _, err := f.Service.Remote().DoAll(b.Context(), orders); err != nil {
		b.Fatal(err)
	}
	f.Await(b, "the robots to have work", func(s *fleet.Snapshot) bool { return s.Counts.Assigned+s.Counts.Carrying >= 450 })
	page := open(b, serve(b, f, web.Options{}).URL())
	page.do(chromedp.EmulateViewport(1920, 1080))
	page.sees("#link", "Live")
	measureFrames(b, page, "dashboard.map")
	page.screenshot("dashboard-500")
}

// measureFrames reports the time between the map's paintings, which takes in all that the browser does.
func measureFrames(b *testing.B, page tab, view string) {
	b.Helper()
	gaps := eval[[]float64](page, `new Promise((done) => {
		const view = %s, times = [];
		view.paint = () => {
			MapView.prototype.paint.call(view);
			if (times.push(performance.now()) > 600) done(times.slice(1).map((time, i) => time - times[i]));
		};
	})`, view)
	total := 0.0
	for _, gap := range gaps {
		total += gap
	}
	slices.Sort(gaps)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*float64(len(gaps))/total, "frames/s")
	b.ReportMetric(gaps[len(gaps)/2], "median-ms/frame")
	b.ReportMetric(gaps[len(gaps)*95/100], "p95-ms/frame")
}
