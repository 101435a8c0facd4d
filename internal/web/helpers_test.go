package web

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

const testToken = "0123456789abcdef0123"

func tokenFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// bench is a server on loopback, in front of a running fleet.
type bench struct {
	*Server
	t     *testing.T
	fleet *webtest.Fleet
}

func newBench(t *testing.T, options Options, settings model.Settings) bench {
	t.Helper()
	return benchOn(t, webtest.Small(), options, settings)
}

func benchOn(t *testing.T, site *planning.Site, options Options, settings model.Settings) bench {
	t.Helper()
	f := webtest.Run(t, site, settings, 25)
	options.Address = "127.0.0.1:0"
	server, err := Start(f.Service, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	return bench{server, t, f}
}

type answer struct {
	status int
	header http.Header
	body   string
}

// send makes a request such as "GET /metrics". Headers are written as "Name: value".
func (b bench) send(line, body string, headers ...string) answer {
	b.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(b.t.Context(), method, b.URL()+path, strings.NewReader(body))
	if err != nil {
		b.t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/json")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		b.t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		b.t.Fatal(err)
	}
	return answer{response.StatusCode, response.Header, string(text)}
}

// expect sends a request, and checks the answer's status and a part of its body.
func (b bench) expect(line, body string, status int, part string, headers ...string) answer {
	b.t.Helper()
	got := b.send(line, body, headers...)
	if got.status != status || !strings.Contains(got.body, part) {
		b.t.Errorf("%s %.200s %v\ngot  %d %.300s\nwant %d with %s", line, body, headers, got.status, got.body, status, part)
	}
	return got
}

func get[T any](b bench, path string) (value T) {
	b.t.Helper()
	if err := json.Unmarshal([]byte(b.expect("GET "+path, "", http.StatusOK, "").body), &value); err != nil {
		b.t.Fatal(err)
	}
	return value
}
