package browser

import (
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/systeminfo"
	"github.com/chromedp/chromedp"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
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
	// Most frames only move the robots. On a loaded machine few do, so their cost is taken apart.
	before := cpuSeconds(page)
	eval[chromedp.Void](page, `(async () => {
		for (let i = 0; i < 60; i++) player.seek(100 + i / 60), await new Promise(requestAnimationFrame);
	})()`)
	b.ReportMetric(1000*(cpuSeconds(page)-before)/60, "cpu-ms/glide")
	page.click("#play")
	measureFrames(b, page, "player.map")
	b.ReportMetric(float64(size)/1e6, "MB/page")
	b.ReportMetric(loaded, "ms/load")
	b.ReportMetric(float64(replay.Dropped()), "dropped")
}

// BenchmarkDashboard500 watches 500 busy robots, which run in real time on the same machine.
func BenchmarkDashboard500(b *testing.B) {
	page := open(b, serve(b, webtest.RunBusy(b), web.Options{}).URL())
	page.do(chromedp.EmulateViewport(1920, 1080))
	page.sees("#link", "Live")
	measureFrames(b, page, "dashboard.map")
	page.screenshot("dashboard-500")
}

// BenchmarkReplayOnLanes plays 200 busy robots on 5,300 nodes, and then pans the whole site.
func BenchmarkReplayOnLanes(b *testing.B) {
	site := testsite.Mesh(70, 200)
	f := webtest.Run(b, site, model.Defaults(), 25)
	for _, task := range webtest.Tasks(site, 300) {
		f.Lock()
		f.Service.Submit(f.Service.Snapshot().Now, task)
		f.Unlock()
	}
	f.Await(b, "most robots to drive", func(s *service.Snapshot) bool {
		return len(slices.DeleteFunc(slices.Clone(s.Robots), func(r model.RobotStatus) bool { return r.State != model.Moving })) >= 180
	})
	replay := &web.Replay{Title: "lanes", Site: site, RobotRadius: model.Defaults().RobotRadius}
	for s, start := f.Service.Snapshot(), f.Service.Snapshot().Now; s.Now < start+5*time.Second; s = f.Service.Snapshot() {
		replay.Add(web.Frame{Time: s.Now, Robots: s.Robots, Plans: s.Plans, Counts: s.Counts})
		f.Await(b, "another snapshot", func(next *service.Snapshot) bool { return next != s })
	}
	f.Lock() // so that the fleet leaves the processor to the browser
	defer f.Unlock()
	url, size := save(b, replay)
	page := open(b, url)
	page.await(`player`)
	page.do(chromedp.EmulateViewport(1920, 1080))
	page.screenshot("replay-lanes")
	for metric, change := range map[string]string{"cpu-ms/glide": "player.seek(1 + i / 600)", "cpu-ms/pan": "player.map.pan(1, 0)"} {
		before := cpuSeconds(page)
		eval[chromedp.Void](page, `(async () => {
			for (let i = 0; i < 60; i++) %s, await new Promise(requestAnimationFrame);
		})()`, change)
		b.ReportMetric(1000*(cpuSeconds(page)-before)/60, metric)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(size)/1e6, "MB/page")
}

// measureFrames watches the map for ten seconds. The time between its paintings takes in all that the
// browser does, and the CPU time is that of all the browser's processes.
func measureFrames(b *testing.B, page tab, view string) {
	b.Helper()
	before := cpuSeconds(page)
	gaps := eval[[]float64](page, `new Promise((done) => {
		const view = %s, times = [];
		view.paint = () => {
			MapView.prototype.paint.call(view);
			times.push(performance.now());
			if (times.at(-1) - times[0] > 10000) done(times.slice(1).map((time, i) => time - times[i]));
		};
	})`, view)
	used := cpuSeconds(page) - before
	slices.Sort(gaps)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(gaps))/10, "frames/s")
	b.ReportMetric(gaps[len(gaps)/2], "median-ms/frame")
	b.ReportMetric(gaps[len(gaps)*95/100], "p95-ms/frame")
	b.ReportMetric(1000*used/float64(len(gaps)), "cpu-ms/frame")
}

func cpuSeconds(page tab) (total float64) {
	info, err := chromedp.CallBrowser(page.ctx, systeminfo.GetProcessInfo, cdp.Empty{})
	page.must(err)
	for _, process := range info.ProcessInfo {
		total += process.CPUTime
	}
	return total
}
