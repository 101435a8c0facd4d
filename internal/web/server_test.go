package web

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
)

func TestOnlyTheDefaultPortGivesWay(t *testing.T) {
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()
	service := webtest.Run(t, webtest.Small(), model.Defaults(), 1).Service
	core, logs := observer.New(zap.WarnLevel)
	options := Options{Address: busy.Addr().String(), Log: zap.New(core)}
	if _, err := Start(service, options); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Fatalf("a busy port that was asked for gave %v", err)
	}

	defer func(address string) { defaultAddress = address }(defaultAddress)
	defaultAddress = options.Address
	server, err := Start(service, options)
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	if logs.FilterMessageSnippet("--url "+server.URL()).Len() != 1 || strings.HasSuffix(server.URL(), options.Address) {
		t.Fatalf("the server is at %s, and said %v", server.URL(), logs.All())
	}
	bench{Server: server, t: t}.expect("GET /api/v1/state", "", 200, `"r1"`)
}

func TestSlowClientsHoldUpNobody(t *testing.T) {
	b := newBench(t, Options{}, model.Defaults())
	// These read nothing of far more than a socket holds, or never finish a request.
	for _, text := range []string{
		strings.Repeat("GET / HTTP/1.1\r\nHost: localhost\r\n\r\nGET /api/v1/state HTTP/1.1\r\nHost: localhost\r\n\r\n", 200),
		"POST /api/v1/tasks HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{",
		"GET /api/v1/st",
	} {
		for range 4 {
			client, err := net.Dial("tcp", strings.TrimPrefix(b.URL(), "http://"))
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = client.Close() })
			if _, err := fmt.Fprint(client, text); err != nil {
				t.Fatal(err)
			}
		}
	}
	b.expect("POST /api/v1/tasks", `{"id": "t", "pickup": "shelf", "delivery": "dock"}`, 201, "")
	b.fleet.AwaitTask(t, "t", model.Done)
	b.expect("GET /api/v1/state", "", 200, `"done":1`)
	if err := b.Close(); err != nil {
		t.Error(err)
	}
}

func TestAStoppedCoordinatorIsReported(t *testing.T) {
	stalled, wait := stalledAfter, answerTimeout
	t.Cleanup(func() { stalledAfter, answerTimeout = stalled, wait })
	stalledAfter, answerTimeout = 50*time.Millisecond, 100*time.Millisecond
	b := newBench(t, Options{}, model.Defaults())
	b.fleet.Lock()
	defer b.fleet.Unlock()
	b.expect("POST /api/v1/set_paused", `{"paused": true}`, http.StatusGatewayTimeout, "may still take effect")
	if !get[api.State](b, "/api/v1/state").Stalled {
		t.Error("the state passes for live")
	}
}

// BenchmarkState500 is what one renewal of the state costs, however many browsers ask for it.
func BenchmarkState500(b *testing.B) {
	f := webtest.RunBusy(b)
	f.Lock()
	defer f.Unlock()
	index, _ := f.Service.Places() // the coordinator has accepted the site
	var state document
	for b.Loop() {
		state = jsonDocument(viewState(index, f.Service.Snapshot()))
		state.packed()
	}
	b.ReportMetric(float64(len(state.plain))/1000, "kB")
	b.ReportMetric(float64(len(state.packed()))/1000, "kB-gzip")
}
