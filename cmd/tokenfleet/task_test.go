package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
)

// serveFleet starts a fleet behind a token, and points the commands at it.
func serveFleet(t *testing.T) *webtest.Fleet {
	t.Helper()
	options := web.Options{Address: "127.0.0.1:0", TokenFile: filepath.Join(t.TempDir(), "token")}
	if err := os.WriteFile(options.TokenFile, []byte("0123456789abcdef\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	f := webtest.Run(t, webtest.Small(), model.Defaults(), 25)
	server, err := web.Start(f.Service, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Close() })
	t.Setenv("TOKENFLEET_URL", server.URL())
	t.Setenv("TOKENFLEET_TOKEN_FILE", options.TokenFile)
	return f
}

// operate runs a command line, and checks all that it prints, with "failed: " before an error, against a pattern.
func operate(t *testing.T, line, stdin, pattern string) []byte {
	t.Helper()
	var out bytes.Buffer
	root := newRootCommand()
	root.SetArgs(strings.Split(line, " "))
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&out)
	err := root.ExecuteContext(t.Context())
	if err != nil {
		fmt.Fprint(&out, "failed: ", err)
	}
	if !regexp.MustCompile("(?s)"+pattern).Match(out.Bytes()) || (err != nil) != strings.Contains(pattern, "failed: ") {
		t.Errorf("%s printed\n%.2000s\nwhich is not %s", line, &out, pattern)
	}
	return out.Bytes()
}

func TestTaskAndStatusCommands(t *testing.T) {
	f := serveFleet(t)
	operate(t, "task list", "", "^no tasks\n$")
	operate(t, "task submit shelf 11,5 --id .. --priority -3", "", `^\.\. is waiting`)
	f.AwaitTask(t, "..", model.Done)
	operate(t, "task submit shelf dock --id .. --priority -3", "", `known already, and is done`)
	operate(t, "task list ..", "", `\n\.\. +done +shelf +11,5 +-3 +r\d `)
	operate(t, "task submit shelf moon", "", `^failed: task "task-\w+" is refused \(unknown_station\)`)

	operate(t, "task submit shelf bay --id red\x1b[31m\nline", "", `^"red\\x1b\[31m\\nline" is waiting`)
	f.Await(t, "the load to reach the bay", func(s *service.Snapshot) bool {
		return s.Counts.Carrying == 1 && (s.Robots[0].State == model.Handling || s.Robots[1].State == model.Handling)
	})
	operate(t, "status", "", `1 carrying\nEnded +1 done.*handling +"red\\x1b.* yes .*confirmation \(deliver\)`)
	operate(t, "task submit gate dock --id c", "", "c is waiting")
	f.SwitchOff("r1")
	f.SwitchOff("r2")
	f.Await(t, "silence", func(s *service.Snapshot) bool { return len(s.Alerts) >= 2 && s.Robots[1].State == model.Silent })
	operate(t, "status", "", `error \(silent\): robot "r2".*\n  check its power`)
	operate(t, "task cancel absent c ..", "", `^c is .*cancelled.*failed: there is no task "absent"\ntask "\.\." has ended`)
	operate(t, "task unload c", "", `failed: task "c" has ended`)
	operate(t, "task list --state all --limit 1", "", `\nand 2 more\n$`)
}

func TestAFileSubmittedTwiceIsDoneOnce(t *testing.T) {
	serveFleet(t)
	const rows = api.MaxBatch + 200
	file := "From;To;Customer\r\n" + strings.Repeat("gate;dock;x\r\n", rows)
	operate(t, "task submit - --dry-run", file, `csv-\w+-1200 +gate +dock +0\n$`)
	operate(t, "task submit -", file, `ignoring the columns \["Customer"\]\n1200 accepted, 0 known already, 0 refused\n$`)
	operate(t, "task submit -", file, `0 accepted, 1200 known already, 0 refused\n.*--batch`)
	operate(t, "task submit - --batch b", "from,to\ngate,dock\n\ngate,moon\n", `^1 accepted, 0 known already, 1 refused\nfailed: standard input:4: task "b-2"`)
	operate(t, "task submit -", "from,to\ngate,dock\ngate\n", `^failed: standard input:3: the delivery is empty`)
	var list api.TaskList
	if err := json.Unmarshal(operate(t, "task list --json", "", ""), &list); err != nil || len(list.Tasks) != rows+1 || list.Tasks[rows].ID != "b-1" {
		t.Errorf("%d tasks are listed: %v", len(list.Tasks), err)
	}
}

func TestCommandsSayWhyTheyCannotReachAFleet(t *testing.T) {
	serveFleet(t)
	operate(t, "task cancel a b --token-file=", "", "^failed: [^\n]*--token-file$")
	operate(t, "task submit a b c", "", "failed: give a pickup and a delivery")
	operate(t, "task submit orders.csv --priority 2", "", "failed: give a pickup and a delivery")
	operate(t, "task sbumit", "", "failed: unknown command")
	operate(t, "status --url ftp://127.0.0.1", "", "failed: .* not a dashboard's address")
	other := httptest.NewServer(http.NotFoundHandler())
	defer other.Close()
	operate(t, "status --url "+other.Listener.Addr().String(), "", "failed: .* not as a tokenfleet coordinator does")
	deaf := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer deaf.Close()
	operate(t, "status --url "+deaf.URL, "", "failed: no answer from .* start the coordinator")
}
