package faketasks

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// In real time, since it is the link that loses messages.
const (
	resendAfter = time.Second
	// askAfter is how long an open task goes unmentioned before it is sent
	// again, which the coordinator answers with its status, in case that was lost.
	askAfter = 10 * time.Second
	// burst is the most that is sent at once or awaits its acknowledgement: well within the coordinator's queue.
	burst = 250
)

// book keeps the orders, and decides what to send.
type book struct {
	orders []*order
	byID   map[string]*order
	sent   int      // orders[:sent] have been sent
	open   []*order // those of them that have not ended

	done        int
	lost        []*order // ended some other way
	serviceTime time.Duration

	state           *msg.FleetState // the newest
	delays, replans uint64          // since the first state
}

func newBook(orders []*order) *book {
	b := &book{orders: orders, byID: map[string]*order{}}
	for _, o := range orders {
		b.byID[o.Task.ID] = o
	}
	return b
}

// toSend returns the orders to send now, for the first time or again.
func (b *book) toSend(elapsed time.Duration, wall time.Time) (tasks []model.Task) {
	send := func(o *order) {
		o.asked = wall
		tasks = append(tasks, o.Task)
	}
	b.open = slices.DeleteFunc(b.open, func(o *order) bool { return o.State.Ended() })
	unacknowledged := 0
	for _, o := range b.open {
		wait := askAfter
		if !o.acknowledged {
			wait = resendAfter
			unacknowledged++
		}
		if wall.Sub(o.asked) >= wait && len(tasks) < burst {
			send(o)
		}
	}
	for ; b.sent < len(b.orders) && b.orders[b.sent].due <= elapsed && unacknowledged < burst; b.sent++ {
		unacknowledged++
		b.open = append(b.open, b.orders[b.sent])
		send(b.orders[b.sent])
	}
	return tasks
}

// hear takes a task's status, and reports whether it is progress. A task that goes from robot to robot makes none.
func (b *book) hear(s *msg.TaskStatus, wall time.Time) bool {
	o := b.byID[s.Task.ID]
	if o == nil || o.asked.IsZero() || o.State.Ended() || model.Task(s.Task) != o.Task {
		return false
	}
	progress := !o.acknowledged || s.State > o.furthest
	o.acknowledged, o.asked, o.furthest = true, wall, max(o.furthest, s.State)
	o.State, o.Code, o.Reason = s.State, s.Code, s.Reason
	if s.State == model.Done {
		b.done++
		b.serviceTime += s.Finished.Duration() - s.Submitted.Duration()
	} else if s.State.Ended() {
		b.lost = append(b.lost, o)
	}
	return progress
}

// see takes the fleet's state. Its counts start again with the coordinator.
func (b *book) see(s *msg.FleetState) {
	grown := func(from, to uint64) uint64 {
		if to < from {
			return to
		}
		return to - from
	}
	if b.state != nil {
		b.delays += grown(b.state.Delays, s.Delays)
		b.replans += grown(b.state.Replans, s.Replans)
	}
	b.state = s
}

func (b *book) ended() int { return b.done + len(b.lost) }

func (b *book) summarize(w io.Writer) {
	service := "none"
	if b.done > 0 {
		service = fmt.Sprintf("%.1f s", b.serviceTime.Seconds()/float64(b.done))
	}
	fmt.Fprintf(w, "tasks done: %d of %d\nservice time: %s\ndelays detected: %d\nreplans: %d\n",
		b.done, len(b.orders), service, b.delays, b.replans)
}

// verdict is nil if every order was delivered.
func (b *book) verdict() error {
	if len(b.lost) == 0 {
		return nil
	}
	first := b.lost[0]
	return fmt.Errorf("%d of %d tasks were not delivered; the first, %s, ended %v (%s): %s",
		len(b.lost), len(b.orders), first.Task.ID, first.State, first.Code, first.Reason)
}

// stuck says what the run is waiting for.
func (b *book) stuck() string {
	if b.state == nil {
		return "no coordinator has been heard on fleet/state; check that it runs, in this namespace and ROS_DOMAIN_ID"
	}
	why := fmt.Sprintf("%d of %d tasks have ended", b.ended(), len(b.orders))
	for _, a := range b.state.Alerts[:min(len(b.state.Alerts), 5)] {
		why += fmt.Sprintf("\n  %s %s: %s; %s", a.Code, a.Robot, a.Message, a.Remedy)
	}
	return why
}
