package web

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/internal/web/webtest"
	"github.com/tokenfleet/tokenfleet/model"
)

func TestATaskFromSubmissionToMetrics(t *testing.T) {
	b := newBench(t, Options{}, model.Defaults())
	const task = `{"id": "a/b ü", "pickup": "gate", "delivery": "11,5", "priority": 2}`
	b.expect("POST /api/v1/tasks", task, 201, `"state":"waiting"`)
	b.expect("POST /api/v1/tasks", "\ufeff"+task, 200, `"repeat":true`)
	b.expect("POST /api/v1/tasks", strings.Replace(task, "gate", "shelf", 1), 409, `"code":"id_in_use"`)
	b.fleet.Await(t, "a robot to ask for confirmation", func(s *service.Snapshot) bool {
		return slices.ContainsFunc(viewState(b.places, s).Robots, func(r api.Robot) bool { return r.Confirm == "pickup" })
	})
	b.expect("GET /api/v1/state", "", 200, `"backlog":["gate"]`)
	b.expect("POST /api/v1/confirm", `{"id": "a/b ü", "action": "deliver", "ok": true}`, 409, "not_handling")
	b.expect("POST /api/v1/confirm", `{"id": "a/b ü", "action": "pickup", "ok": true}`, 200, "{}")
	b.fleet.AwaitTask(t, "a/b ü", model.Done)

	status := get[api.TaskStatus](b, "/api/v1/tasks/a%2Fb%20%C3%BC")
	if status.State != "done" || status.Priority != 2 || status.Submitted >= status.PickedUp || status.PickedUp >= status.Finished {
		t.Errorf("the task is %+v", status)
	}
	state := get[api.State](b, "/api/v1/state")
	if took := status.Finished - status.Submitted; state.Counts.Done != 1 || math.Abs(state.Counts.ServiceTime-took) > 0.01 {
		t.Errorf("after one task of %v s the counts are %+v", took, state.Counts)
	}
	b.expect("POST /api/v1/cancel_task", `{"id": "a/b ü"}`, 409, "too_late")
	b.expect("POST /api/v1/set_closed", `{"cells": [[9, 3]], "closed": true}`, 200, "")
	for _, line := range []string{
		`tokenfleet_tasks_ended_total{state="done"} 1`, `tokenfleet_tasks_ended_total{state="refused"} 1`,
		`tokenfleet_tasks_open{state="carrying"} 0`, `tokenfleet_service_seconds_count 1`, `tokenfleet_robots{state="silent"} 0`,
		`tokenfleet_alerts{code="closed",severity="warning"} 1`, `tokenfleet_closed_cells 1`,
	} {
		b.expect("GET /metrics", "", 200, line+"\n")
	}
}

func TestSiteAndState(t *testing.T) {
	b := newBench(t, Options{}, model.Defaults())
	site := get[api.Site](b, "/api/v1/site")
	if site.Rows[3] != "bffe####bffe" || site.Rows[4] != "bfff3333fffe" || site.Stations[2].Name != webtest.Markup {
		t.Errorf("the site is %+v", site)
	}
	b.expect("POST /api/v1/set_paused", `{"paused": true}`, 200, "")
	state := get[api.State](b, "/api/v1/state")
	if r := state.Robots[1]; !state.Paused || r.Name != "r2" || math.Hypot(r.X+2.375, r.Y-7.625) > 0.1 {
		t.Errorf("the state is %+v", state)
	}
	if text := b.send("GET /api/v1/state", "").body; strings.Contains(text, "null") {
		t.Errorf("an empty list is null in %s", text)
	}
}

func TestListingTasks(t *testing.T) {
	b := newBench(t, Options{}, model.Defaults())
	b.expect("POST /api/v1/set_paused", `{"paused": true}`, 200, "")
	var tasks []api.Task
	for i, pickup := range []string{"gate", "shelf", "nowhere", "gate", "shelf", "gate"} {
		tasks = append(tasks, api.Task{ID: fmt.Sprint("T", i), Pickup: pickup, Delivery: "dock"})
	}
	body, _ := json.Marshal(tasks)
	b.expect("POST /api/v1/tasks", string(body), 200, `"state":"refused","code":"unknown_station"`)
	b.expect("POST /api/v1/cancel_task", `{"id": "T1"}`, 200, `"state":"cancelled"`)
	b.expect("POST /api/v1/cancel_task", `{"id": "T3"}`, 200, `"state":"cancelled"`)
	for query, want := range map[string]string{
		"":                           "3 [T0 T4 T5]",
		"state=ended":                "2 [T3 T1]",
		"state=done":                 "0 []",
		"state=all&search=GATE":      "3 [T0 T5 T3]",
		"state=all&offset=2&limit=2": "5 [T5 T3]",
	} {
		list := get[api.TaskList](b, "/api/v1/tasks?"+query)
		if got := fmt.Sprint(list.Total, convert(list.Tasks, func(s api.TaskStatus) string { return s.ID })); got != want {
			t.Errorf("%q lists %s, not %s", query, got, want)
		}
	}
}

func TestBadRequestsAreNamedAndChangeNothing(t *testing.T) {
	b := newBench(t, Options{}, model.Defaults())
	b.expect("POST /api/v1/set_paused", `{"paused": true}`, 200, "")
	const task = `{"id": "t", "pickup": "shelf", "delivery": "dock"}`
	for _, c := range []struct {
		line, body string
		status     int
		part       string
	}{
		{"POST /api/v1/tasks", ``, 400, "the body is empty"},
		{"POST /api/v1/tasks", `{"id": `, 400, "unexpected EOF"},
		{"POST /api/v1/tasks", task + task, 400, "goes on after"},
		{"POST /api/v1/tasks", `{"id": 7}`, 400, "id cannot be a JSON number"},
		{"POST /api/v1/tasks", `{"priority": 3000000000}`, 400, "priority cannot be"},
		{"POST /api/v1/tasks", "{\"id\": \"\xe9\"}", 400, "not UTF-8"},
		{"POST /api/v1/tasks", `{"pickup": "shelf", "delivery": "dock"}`, 400, "needs an id"},
		{"POST /api/v1/tasks", `{"id": "t", "pickup": "shelf", "delivery": "moon"}`, 422, "unknown_station"},
		{"POST /api/v1/tasks", "[" + strings.Repeat(task+",", api.MaxBatch) + task + "]", 413, "1001 tasks"},
		{"POST /api/v1/tasks", task + strings.Repeat(" ", api.MaxBodyBytes), 413, "1 MiB"},
		{"GET /api/v1/tasks/t", ``, 404, "unknown_task"},
		{"GET /api/v1/tasks?state=lost", ``, 400, "one of open"},
		{"GET /api/v1/tasks?limit=1001", ``, 400, "from 0 to 1000"},
		{"GET /api/v1/tasks?status=done", ``, 400, "unknown parameter"},
		{"POST /api/v1/set_paused", `{}`, 400, "must have paused"},
		{"POST /api/v1/set_paused", `null`, 400, "must have paused"},
		{"POST /api/v1/set_paused", `{"robto": "r1", "paused": false}`, 400, "unknown field"},
		{"POST /api/v1/set_paused", `{"robot": "r7", "paused": false}`, 404, "unknown_robot"},
		{"GET /api/v1/set_paused", ``, 405, "takes POST"},
		{"POST /api/v1/confirm", `{"id": "t", "action": "pickup"}`, 400, "must have id, action and ok"},
		{"POST /api/v1/confirm", `{"id": "t", "action": "drop", "ok": true}`, 400, "action must be"},
		{"POST /api/v1/cancel_task", `{}`, 400, "must have id"},
		{"POST /api/v1/add_robot", `{"robot": "r3", "cell": [1]}`, 400, "[x, y]"},
		{"POST /api/v1/add_robot", `{"robot": "r1", "cell": [0, 6]}`, 409, "robot_exists"},
		{"POST /api/v1/remove_robot", `{}`, 400, "must have robot"},
		{"POST /api/v1/unload_task", `{}`, 400, "must have id"},
		{"POST /api/v1/unload_task", `{"id": "none"}`, 404, "unknown_task"},
		{"POST /api/v1/clear_robot", `{"robot": "r1"}`, 400, "must have robot and alert"},
		{"POST /api/v1/clear_robot", `{"robot": "r1", "alert": "silent"}`, 400, "cannot be cleared"},
		{"POST /api/v1/clear_robot", `{"robot": "r9", "alert": "old_plan"}`, 404, "unknown_robot"},
		{"POST /api/v1/clear_robot", `{"robot": "r1", "alert": "old_plan"}`, 200, "{}"},
		{"POST /api/v1/set_closed", `{"cells": [[1, 1], [2]], "closed": true}`, 400, "cells[1]"},
		{"POST /api/v1/set_closed", `{"cells": [[1, 1], [99, 1]], "closed": true}`, 400, "outside"},
		{"POST /api/v1/set_closed", `{"closed": true, "cells": [` + strings.Repeat("[1,1],", api.MaxCells) + `[1,1]]}`, 413, "10001 cells"},
		{"GET /api/v2/state", ``, 404, "not_found"},
	} {
		b.expect(c.line, c.body, c.status, c.part)
	}
	b.expect("POST /api/v1/tasks", task, 415, "application/json", "Content-Type: text/plain")
	state := get[api.State](b, "/api/v1/state")
	if state.Counts.Refused = 0; !state.Paused || len(state.Closed) > 0 || len(state.Robots) != 2 || !reflect.ValueOf(state.Counts).IsZero() {
		t.Errorf("the fleet has become %+v", state)
	}
}

func TestAFullQueueAsksForPatience(t *testing.T) {
	settings := model.Defaults()
	settings.MaxTasks = 1
	b := newBench(t, Options{}, settings)
	b.expect("POST /api/v1/tasks", `{"id": "1", "pickup": "gate", "delivery": "dock"}`, 201, "")
	full := b.expect("POST /api/v1/tasks", `{"id": "2", "pickup": "gate", "delivery": "dock"}`, 429, "queue_full")
	if full.header.Get("Retry-After") == "" {
		t.Error("there is no Retry-After")
	}
}

func TestTheManualNamesEveryRouteCodeAndMetric(t *testing.T) {
	manual, err := os.ReadFile("../../docs/dashboard.md")
	if err != nil {
		t.Fatal(err)
	}
	b := newBench(t, Options{}, model.Defaults())
	names := regexp.MustCompile(`TYPE tokenfleet_\w+`).FindAllString(b.send("GET /metrics", "").body, -1)
	for path, methods := range b.endpoints() {
		for method := range methods {
			names = append(names, method+" "+strings.NewReplacer("{$}", "", "{id...}", "ID").Replace(path))
		}
	}
	for code := range httpStatuses {
		names = append(names, string(code))
	}
	for _, name := range names {
		if name = strings.TrimPrefix(name, "TYPE tokenfleet_"); !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("docs/dashboard.md lacks `%s`", name)
		}
	}
}
