package faketasks

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

var noon = time.Unix(1e9, 0)

func drawn(t *testing.T, tasks int, rate float64, seed int64) *book {
	scenario, err := maps.Load("small-4", 1)
	if err != nil {
		t.Fatal(err)
	}
	s := defaults()
	s.Tasks, s.Rate, s.Seed, s.IDPrefix = tasks, rate, seed, "t"
	orders, err := s.draw(t.Context(), scenario)
	if err != nil {
		t.Fatal(err)
	}
	return newBook(orders)
}

func status(task model.Task, state model.TaskState) *msg.TaskStatus {
	return &msg.TaskStatus{Task: msg.Task(task), State: state, Submitted: msg.Time{Sec: 5}, Finished: msg.Time{Sec: 35}, Reason: "dropped"}
}

func TestOrdersFollowTheSeedAndTheRate(t *testing.T) {
	orders := func(seed int64) []model.Task { return drawn(t, 200, 2, seed).toSend(50*time.Second, noon) }
	if n := len(orders(1)); n < 75 || n > 125 {
		t.Errorf("%d orders in 50 s, at 2 a second", n)
	}
	if !slices.Equal(orders(1), orders(1)) || slices.Equal(orders(1)[:10], orders(2)[:10]) {
		t.Error("the seed does not decide the orders")
	}
	if first, second := defaults(), defaults(); first.IDPrefix == second.IDPrefix {
		t.Error("two runs share their ids")
	}
}

func TestAnOrderIsSentUntilAcknowledgedAndAskedAfterUntilEnded(t *testing.T) {
	b := drawn(t, 3, 0, 1)
	tasks := b.toSend(0, noon)
	b.hear(status(tasks[0], model.Waiting), noon)
	b.hear(status(tasks[1], model.Done), noon)
	for _, step := range []struct {
		after time.Duration
		want  []model.Task
	}{{0, nil}, {resendAfter, tasks[2:]}, {askAfter, []model.Task{tasks[0], tasks[2]}}} {
		if got := b.toSend(0, noon.Add(step.after)); !slices.Equal(got, step.want) {
			t.Errorf("after %v: sent %v, want %v", step.after, got, step.want)
		}
	}
}

func TestABurstWaitsForAcknowledgements(t *testing.T) {
	b := drawn(t, 5000, 0, 1)
	tasks := b.toSend(0, noon)
	b.hear(status(tasks[0], model.Waiting), noon)
	if more := b.toSend(0, noon); len(tasks) != burst || len(more) != 1 {
		t.Errorf("sent %d, and then %d", len(tasks), len(more))
	}
}

func TestTheVerdictAndTheSummary(t *testing.T) {
	b := drawn(t, 2, 0, 1)
	tasks := b.toSend(0, noon)
	var progress []bool
	for _, state := range []model.TaskState{model.Assigned, model.Waiting, model.Assigned, model.Done, model.Done} {
		progress = append(progress, b.hear(status(tasks[0], state), noon))
	}
	if !slices.Equal(progress, []bool{true, false, false, true, false}) || b.verdict() != nil {
		t.Errorf("progress %v, verdict %v", progress, b.verdict())
	}
	b.hear(status(tasks[1], model.Failed), noon)
	if got := fmt.Sprint(b.verdict()); !strings.Contains(got, "t2, ended failed") || !strings.Contains(got, "dropped") {
		t.Errorf("verdict: %s", got)
	}
	for _, delays := range []uint64{10, 13, 2} { // the coordinator ran before, and then restarts
		b.see(&msg.FleetState{Delays: delays, Replans: 7})
	}
	var summary strings.Builder
	if b.summarize(&summary); summary.String() != "tasks done: 1 of 2\nservice time: 30.0 s\ndelays detected: 5\nreplans: 0\n" {
		t.Errorf("summary:\n%s", &summary)
	}
}
