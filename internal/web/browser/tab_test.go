// Package browser tests the two pages in headless Chromium.
package browser

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
)

var screenshots = flag.String("screenshots", "", "a folder to save pictures of the pages in")

// chromium is the one browser that all tests open tabs in, or nil if there is none.
var chromium context.Context

func TestMain(m *testing.M) {
	stop, err := startChromium()
	if err != nil {
		fmt.Println("cannot start Chromium:", err)
		os.Exit(1)
	}
	defer stop()
	m.Run()
}

func startChromium() (stop func(), err error) {
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
			chromedp.WSURLReadTimeout(webtest.Patience), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
			chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
			chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
		allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
		chromium, _ = chromedp.NewContext(allocator)
		return func() {
			_ = chromedp.Cancel(chromium)
			stopAllocator()
		}, chromedp.Do(chromium)
	}
	return func() {}, nil
}

// tab is a page under test. It fails the test if a script throws, breaks the
// content security policy, or asks for anything but the page's own address.
type tab struct {
	t   testing.TB
	ctx context.Context
}

func open(t testing.TB, url string) tab {
	t.Helper()
	if chromium == nil {
		t.Skip("Chromium is not on PATH or in $CHROMIUM")
	}
	ctx, closeTab := chromedp.NewContext(chromium)
	page := tab{t, ctx}
	var lock sync.Mutex
	var faults []string
	page.must(chromedp.Listen(ctx, func(event any) {
		if fault := faultIn(event, url); fault != "" {
			lock.Lock()
			defer lock.Unlock()
			faults = append(faults, fault)
		}
	}))
	t.Cleanup(func() {
		closeTab()
		lock.Lock()
		defer lock.Unlock()
		for _, fault := range faults {
			t.Error(fault)
		}
	})
	page.do(chromedp.EmulateViewport(1280, 760), chromedp.Navigate(url))
	return page
}

func faultIn(event any, url string) string {
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if to := e.Request.URL; to != url && !strings.HasPrefix(to, url+"/") && !strings.HasPrefix(to, "data:") {
			return "the page asked for " + to
		}
	case *runtime.EventExceptionThrown:
		details, _ := json.Marshal(e.ExceptionDetails)
		return "the page threw " + string(details)
	case *log.EventEntryAdded:
		if e.Entry.Source == "security" {
			return e.Entry.Text
		}
	}
	return ""
}

func (p tab) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, webtest.Patience)
	defer cancel()
	p.must(chromedp.Do(ctx, steps...))
}

// eval returns the value of an expression, which is formatted as by fmt.
func eval[T any](p tab, format string, args ...any) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, webtest.Patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	p.must(err)
	return value
}

// await waits until an expression is true. It may throw until then, and the page may reload.
func (p tab) await(format string, args ...any) {
	p.t.Helper()
	expression := fmt.Sprintf(format, args...)
	ctx, cancel := context.WithTimeout(p.ctx, webtest.Patience)
	defer cancel()
	for ; ; time.Sleep(25 * time.Millisecond) {
		met, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		if met {
			return
		}
		if ctx.Err() != nil {
			p.t.Fatalf("gave up waiting for %s (%v); the page reads:\n%s", expression, err, eval[string](p, "document.body.innerText"))
		}
	}
}

func (p tab) check(format string, args ...any) {
	p.t.Helper()
	if !eval[bool](p, "Boolean("+format+")", args...) {
		p.t.Errorf("not true: "+format, args...)
	}
}

// sees waits until an element is shown with the text in it.
func (p tab) sees(selector, text string) {
	p.t.Helper()
	p.await(`[...document.querySelectorAll(%q)].some((e) => e.checkVisibility() && e.textContent.includes(%q))`, selector, text)
}

// click waits until an element is shown, and clicks it with the mouse. The page
// is live, so a click that finds it moved is swallowed and made again.
func (p tab) click(selector string) {
	p.t.Helper()
	for range 10 {
		p.await(`(() => {
			const e = document.querySelector(%q);
			if (!e.checkVisibility() || e.disabled) return false;
			e.scrollIntoView({block: "nearest"});
			const box = e.getBoundingClientRect();
			window.aim = {at: [box.x + box.width / 2, box.y + box.height / 2], hit: false, element: e};
			return true;
		})()`, selector)
		at := eval[[2]float64](p, `addEventListener("click", (event) => {
			aim.hit = aim.element.contains(event.target);
			if (!aim.hit) event.preventDefault(), event.stopImmediatePropagation();
		}, {capture: true, once: true}), aim.at`)
		p.do(chromedp.MouseClickXY(at[0], at[1]))
		if eval[bool](p, `aim.hit`) {
			return
		}
	}
	p.t.Fatalf("something covers %s", selector)
}

// press clicks the button in an element whose label starts with the text.
func (p tab) press(within, label string) {
	p.t.Helper()
	p.click(fmt.Sprintf("%s button[aria-label^=%q]", within, label))
}

// fill types over what a field holds.
func (p tab) fill(selector, text string) {
	p.t.Helper()
	p.await(`document.querySelector(%q).checkVisibility()`, selector)
	p.check(`(document.querySelector(%q).focus(), document.activeElement.select(), document.execCommand("insertText", false, %q))`, selector, text)
}

// choose sets a list or a slider.
func (p tab) choose(selector, value string) {
	p.t.Helper()
	p.do(chromedp.SetValue(chromedp.CSS(selector), value))
}

// spot returns where in the window a map shows the middle of a cell.
func (p tab) spot(view string, x, y float64) (float64, float64) {
	p.t.Helper()
	at := eval[[2]float64](p, `{
		const {camera, node} = %s;
		const box = node.getBoundingClientRect();
		[box.x + camera.px(%v + 0.5), box.y + camera.py(%v + 0.5)];
	}`, view, x, y)
	return at[0], at[1]
}

// painted waits until a layer of a map has, in the middle of a cell, one of the style sheet's colours.
func (p tab) painted(view, layer string, x, y float64, colour string) {
	p.t.Helper()
	p.await(`(() => {
		const {camera, %s: {context, theme}} = %s;
		const pixel = context.getImageData(camera.px(%v + 0.5) * camera.ratio, camera.py(%v + 0.5) * camera.ratio, 1, 1).data;
		return "#" + [...pixel].map((v) => v.toString(16).padStart(2, "0")).join("") === theme[%q] + "ff";
	})()`, layer, view, x, y, colour)
}

// sound checks what must hold in every state: markup stayed text, all fits the window, and each control has a name.
func (p tab) sound() {
	p.t.Helper()
	p.check(`!window.injected && !document.querySelector("img") && document.scripts.length === 1`)
	p.check(`document.documentElement.scrollWidth <= document.documentElement.clientWidth`)
	p.check(`[...document.querySelectorAll("button, input, select")].filter((e) => e.checkVisibility()).every(
		(e) => (e.ariaLabel ?? (e.labels[0] ?? e).textContent).trim())`)
}

func (p tab) colourScheme(scheme string) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia,
		emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
	p.must(err)
}

func (p tab) screenshot(name string) {
	p.t.Helper()
	if *screenshots == "" {
		return
	}
	time.Sleep(time.Second) // for the lists to catch up
	picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	p.must(err)
	p.must(os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644))
}
