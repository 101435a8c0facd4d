package web

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
)

func TestOtherSitesCannotUseTheServer(t *testing.T) {
	b := newBench(t, Options{}, model.Defaults())
	const pause, body = "POST /api/v1/set_paused", `{"paused": true}`
	for _, host := range []string{"other.example", "localhost.other.example:8750", "192.0.2.7"} {
		for _, line := range []string{"GET /", "GET /api/v1/state", "GET /metrics", pause} {
			b.expect(line, body, 403, "foreign_host", "Host: "+host, "Origin: http://"+host)
		}
	}
	for _, header := range []string{
		"Origin: http://other.example", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site",
	} {
		b.expect(pause, body, 403, "foreign_origin", header)
		b.expect("GET /api/v1/state", "", 403, "foreign_origin", header)
	}
	b.expect("GET /", "", 403, "foreign_origin", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: iframe")
	b.expect("GET /api/v1/state", "", 200, `"paused":false`)

	page := b.expect("GET /", "", 200, "<canvas", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document")
	if policy := page.header.Get("Content-Security-Policy"); policy != "frame-ancestors 'none'" {
		t.Errorf("the policy is %q", policy)
	}
	for _, host := range []string{"LOCALHOST:9000", "[::1]:8750", "127.0.0.1"} {
		b.expect(pause, body, 200, "", "Host: "+host, "Origin: http://"+host, "Sec-Fetch-Site: same-origin")
	}
}

func TestTheTokenGuardsAllButThePage(t *testing.T) {
	options := Options{TokenFile: tokenFile(t, "\ufeff"+testToken+"\r\n"), Hosts: []string{"Fleet.example"}}
	b := newBench(t, options, model.Defaults())
	for path, methods := range b.endpoints() {
		for method := range methods {
			if path == "/{$}" {
				continue
			}
			line := method + " " + strings.Replace(path, "{id...}", "x", 1)
			b.expect(line, "{}", 401, "needs a token")
			b.expect(line, "{}", 401, "wrong", "Authorization: Bearer "+testToken[1:])
		}
	}
	b.expect("GET /", "", 200, "<canvas")
	const bearer = "Authorization: bearer " + testToken
	b.expect("GET /metrics", "", 200, "tokenfleet_robots", bearer, "Host: fleet.example:443")
	b.expect("POST /api/v1/set_paused", `{"paused": true}`, 200, "", bearer, "Origin: https://fleet.example")
	b.expect("GET /metrics", "", 403, "dashboard_hosts", bearer, "Host: other.example")
}

// None of these gets as far as listening.
func TestStartRefusesToBeOpenToOthers(t *testing.T) {
	service := webtest.Run(t, webtest.Small(), model.Defaults(), 1).Service
	for _, c := range []struct {
		options Options
		want    string
	}{
		{Options{Address: "0.0.0.0:0"}, "needs a token"},
		{Options{Address: ":0"}, "needs a token"},
		{Options{Address: "[::]:0"}, "needs a token"},
		{Options{Address: "127.0.0.1:0", Hosts: []string{"fleet.example"}}, "needs a token"},
		{Options{Address: "127.0.0.1:0", TokenFile: tokenFile(t, "")}, "at least 16"},
		{Options{Address: "127.0.0.1:0", TokenFile: tokenFile(t, "token: "+testToken)}, "one word"},
		{Options{Address: "127.0.0.1:0", TokenFile: "absent"}, "no such file"},
		{Options{Address: "8750"}, "give HOST:PORT"},
	} {
		server, err := Start(service, c.options)
		if err == nil {
			_ = server.Close()
		}
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), testToken) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}

// The requests are only values here: nothing is sent.
func TestOffLoopbackTheMachinesOwnNamesAreKnown(t *testing.T) {
	g, err := newGuard(Options{Address: ":8750", TokenFile: tokenFile(t, testToken)}, false)
	if err != nil {
		t.Fatal(err)
	}
	name, _ := os.Hostname()
	arrived := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)})
	for host, want := range map[string]bool{"192.0.2.1:8750": true, name: true, name + ".local:80": true, "192.0.2.2": false, "": false} {
		request := httptest.NewRequestWithContext(arrived, http.MethodGet, "/", nil)
		if request.Host = host; g.knows(request) != want {
			t.Errorf("knowing %q should be %t", host, want)
		}
	}
}
