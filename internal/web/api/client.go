package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const maxAnswerBytes = 64 << 20

// Client uses one coordinator's API. A refusal comes back as an *Error.
type Client struct {
	base, token string
	http        http.Client
}

// NewClient takes the dashboard's address, with or without http://, and its token if it has one.
func NewClient(address, token string) (*Client, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, fmt.Errorf("%q is not a dashboard's address, which looks like http://127.0.0.1:8750", address)
	}
	base.RawQuery, base.Fragment = "", ""
	// A redirect would turn a POST into a GET, and pass for success.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{strings.TrimSuffix(base.String(), "/"), token, http.Client{Timeout: 20 * time.Second, CheckRedirect: stay}}, nil
}

// State returns the fleet as it is now.
func (c *Client) State(ctx context.Context) (state State, err error) {
	err = c.call(ctx, "state", nil, &state)
	return state, err
}

// Lookup returns the tasks with the given ids, as long as the coordinator or its journal remembers them.
func (c *Client) Lookup(ctx context.Context, ids []string) (TaskList, error) {
	var now TaskList
	if err := c.call(ctx, "tasks?limit=0", nil, &now); err != nil {
		return now, err
	}
	list := TaskList{now.Time, len(ids), make([]TaskStatus, len(ids))}
	for i, id := range ids {
		// Dots are escaped so that an id of ".." is not taken for a step up the path.
		if err := c.call(ctx, "tasks/"+strings.ReplaceAll(url.PathEscape(id), ".", "%2E"), nil, &list.Tasks[i]); err != nil {
			return TaskList{}, err
		}
	}
	return list, nil
}

// Tasks returns the first tasks, up to limit, that are in a state and hold a text. It asks for as many pages as that takes.
func (c *Client) Tasks(ctx context.Context, state, search string, limit int) (TaskList, error) {
	all := TaskList{Tasks: []TaskStatus{}}
	for {
		query := url.Values{
			"state": {state}, "search": {search},
			"offset": {strconv.Itoa(len(all.Tasks))}, "limit": {strconv.Itoa(min(MaxBatch, limit-len(all.Tasks)))},
		}
		var page TaskList
		if err := c.call(ctx, "tasks?"+query.Encode(), nil, &page); err != nil {
			return all, err
		}
		all = TaskList{page.Time, page.Total, append(all.Tasks, page.Tasks...)}
		if len(page.Tasks) == 0 || len(all.Tasks) >= min(limit, all.Total) {
			return all, nil
		}
	}
}

// Submit sends tasks in order, in as many requests as the limits need, and returns the status
// of each, refused ones included. With an error it returns those that were answered before it.
func (c *Client) Submit(ctx context.Context, tasks []Task) ([]TaskStatus, error) {
	all := make([]TaskStatus, 0, len(tasks))
	for len(all) < len(tasks) {
		batch := firstBatch(tasks[len(all):])
		var statuses []TaskStatus
		if err := c.call(ctx, "tasks", batch, &statuses); err != nil {
			return all, err
		}
		if len(statuses) != len(batch) {
			return all, fmt.Errorf("%s answered for %d tasks of %d", c.base, len(statuses), len(batch))
		}
		all = append(all, statuses...)
	}
	return all, nil
}

func firstBatch(tasks []Task) []Task {
	const overhead, longestEscape = 80, len(`\u003c`)
	size := 0
	for i, t := range tasks {
		size += overhead + longestEscape*(len(t.ID)+len(t.Pickup)+len(t.Delivery))
		if i == MaxBatch || i > 0 && size > MaxBodyBytes {
			return tasks[:i]
		}
	}
	return tasks
}

// Cancel withdraws a task, and returns what has become of it.
func (c *Client) Cancel(ctx context.Context, id string) (status TaskStatus, err error) {
	err = c.call(ctx, "cancel_task", map[string]string{"id": id}, &status)
	return status, err
}

// Unload says that a task's load has been taken off its robot by hand, and returns the task.
func (c *Client) Unload(ctx context.Context, id string) (status TaskStatus, err error) {
	err = c.call(ctx, "unload_task", map[string]string{"id": id}, &status)
	return status, err
}

// call sends a GET, or a POST if there is a body.
func (c *Client) call(ctx context.Context, path string, body, answer any) error {
	method, content := http.MethodGet, []byte(nil)
	if body != nil {
		method = http.MethodPost
		content, _ = json.Marshal(body) // strings and whole numbers
	}
	request, err := http.NewRequestWithContext(ctx, method, c.base+"/api/v1/"+path, bytes.NewReader(content))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return fmt.Errorf("no answer from %s: %w; start the coordinator, or give its dashboard's address with --url", c.base, errors.Unwrap(err))
	}
	defer response.Body.Close()
	decoder := json.NewDecoder(io.LimitReader(response.Body, maxAnswerBytes))
	var refusal Error
	switch {
	case response.StatusCode == http.StatusOK && decoder.Decode(answer) == nil:
		return nil
	case decoder.Decode(&refusal) != nil || refusal.Code == "":
		return fmt.Errorf("%s answered %s, but not as a tokenfleet coordinator does; check --url", c.base, response.Status)
	case refusal.Code == CodeUnauthorized:
		refusal.Reason += "; give the fleet's token with --token-file"
	}
	return &refusal
}
