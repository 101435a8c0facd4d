package web

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
)

// submit takes one task, or an array of them. Each of an array is accepted or refused by itself.
func (s *Server) submit(r *http.Request) (any, error) {
	tasks, many, err := readTasks(r)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
	defer cancel()
	answers, err := s.remote.DoAll(ctx, convert(tasks, func(t api.Task) request.Request { return request.Submit(model.Task(t)) }))
	if err != nil {
		return nil, err
	}
	statuses := convert(answers, func(answer request.Reply) api.TaskStatus {
		status := viewTask(answer.Status, 0)
		status.Repeat = answer.Repeat
		return status
	})
	switch {
	case many:
		return statuses, nil
	case answers[0].Refusal != nil:
		return reply{httpStatus(answers[0].Refusal.Code), statuses[0]}, nil
	case statuses[0].Repeat:
		return statuses[0], nil
	}
	return reply{http.StatusCreated, statuses[0]}, nil
}

func readTasks(r *http.Request) (tasks []api.Task, many bool, err error) {
	body, err := readBody(r)
	if err != nil {
		return nil, false, err
	}
	if !bytes.HasPrefix(body, []byte("[")) {
		tasks = make([]api.Task, 1)
		return tasks, false, decode(body, &tasks[0])
	}
	if err = decode(body, &tasks); err == nil && len(tasks) > api.MaxBatch {
		err = refusal(codeTooLarge, "%d tasks are more than the %d that one request may have", len(tasks), api.MaxBatch)
	}
	return tasks, true, err
}

func (s *Server) getTask(r *http.Request) (any, error) {
	ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
	defer cancel()
	answer, err := s.remote.Do(ctx, request.Lookup(r.PathValue("id")))
	if err == nil && answer.Refusal != nil {
		err = answer.Refusal
	}
	return viewTask(answer.Status, 0), err
}

func (s *Server) listTasks(r *http.Request) (any, error) {
	query, err := parseTaskQuery(r.URL.Query())
	if err != nil {
		return nil, err
	}
	return query.run(s.remote.Snapshot()), nil
}

type taskQuery struct {
	state, search string
	offset, limit int
}

var taskStates = []string{"open", "ended", "all", "waiting", "assigned", "carrying", "done", "cancelled", "failed"}

func parseTaskQuery(values url.Values) (taskQuery, error) {
	q := taskQuery{state: strings.ToLower(cmp.Or(values.Get("state"), "open")), search: strings.ToLower(values.Get("search"))}
	for name := range values {
		if !slices.Contains([]string{"state", "search", "offset", "limit"}, name) {
			return q, invalid("unknown parameter %s; tasks are listed by state, search, offset and limit", textfile.Quote(name))
		}
	}
	if !slices.Contains(taskStates, q.state) {
		return q, invalid("state is %s; it must be one of %s", textfile.Quote(q.state), strings.Join(taskStates, ", "))
	}
	number := func(name string, fallback, most int) (int, error) {
		n, err := strconv.Atoi(cmp.Or(values.Get(name), strconv.Itoa(fallback)))
		if err != nil || n < 0 || n > most {
			return 0, invalid("%s must be a whole number from 0 to %d", name, most)
		}
		return n, nil
	}
	var err error
	if q.offset, err = number("offset", 0, math.MaxInt32); err == nil {
		q.limit, err = number("limit", 100, api.MaxBatch)
	}
	return q, err
}

// run lists the open tasks from the oldest, and then the ended ones from the newest.
func (q taskQuery) run(snapshot *service.Snapshot) api.TaskList {
	list := api.TaskList{Time: seconds(snapshot.Now), Tasks: []api.TaskStatus{}}
	consider := func(task *model.TaskStatus) {
		if !q.matches(task) {
			return
		}
		if list.Total++; list.Total > q.offset && len(list.Tasks) < q.limit {
			list.Tasks = append(list.Tasks, viewTask(*task, 0))
		}
	}
	for i := range snapshot.Open {
		consider(&snapshot.Open[i])
	}
	for i := range slices.Backward(snapshot.Ended) {
		consider(&snapshot.Ended[i])
	}
	return list
}

func (q taskQuery) matches(t *model.TaskStatus) bool {
	group := "open"
	if t.State.Ended() {
		group = "ended"
	}
	if q.state != "all" && q.state != group && q.state != t.State.String() {
		return false
	}
	has := func(text string) bool { return strings.Contains(strings.ToLower(text), q.search) }
	return q.search == "" || has(t.Task.ID) || has(t.Task.Pickup) || has(t.Task.Delivery) || has(t.Robot)
}
