//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
	"unsafe"

	"go.uber.org/zap"
	"golang.org/x/sys/unix"
)

// turn is how many messages one source may deliver before the others, and the timers, have theirs.
const turn = 64

// loop sleeps on an eventfd, in Go's poller, until the middleware or another goroutine signals it.
type loop struct {
	wakeups    *os.File
	sources    map[C.uint64_t]*source
	lastID     C.uint64_t
	ready      [1024]C.tf_news
	timers     []*timer
	pace       time.Duration
	afterBatch func()

	mutex   sync.Mutex // for the rest, which other goroutines reach
	queue   *C.tf_queue
	posted  []func()
	stopped bool
	cause   error
}

// source is something to take messages from.
type source struct {
	c    *C.tf_source
	name string
	take func() error // delivers one message, or returns errNothing
	// skips is set where errNothing need not mean empty. Fast DDS's take of a request or response uses up one
	// sample, and gives nothing if that is another client's reply, has no data or cannot be read.
	// A subscription's take passes over such samples by itself.
	skips bool
	// announced is at least the number of samples that wait, for every try at taking uses one up.
	announced C.size_t
}

type timer struct {
	period time.Duration
	due    time.Time
	fire   func()
}

func newLoop() (*loop, error) {
	fd, err := unix.Eventfd(0, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("making the node's eventfd: %w", err)
	}
	return &loop{
		wakeups: os.NewFile(uintptr(fd), "eventfd"),
		sources: map[C.uint64_t]*source{},
		queue:   C.tf_queue_new(C.int(fd)),
	}, nil
}

func (l *loop) close() error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.queue == nil {
		return nil
	}
	C.tf_queue_free(l.queue)
	l.queue = nil
	return l.wakeups.Close()
}

// listener is rcl's function for setting, or with nils clearing, the callback of one entity.
type listener func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t

// watch has take called whenever a subscription has news, until the returned function is called.
func (l *loop) watch(name string, listen listener, take func() error) (unwatch func(), err error) {
	return l.add(&source{name: name, take: take}, listen)
}

// watchCalls is watch for a service or a client.
func (l *loop) watchCalls(name string, listen listener, take func() error) (unwatch func(), err error) {
	return l.add(&source{name: name, take: take, skips: true}, listen)
}

func (l *loop) add(s *source, listen listener) (unwatch func(), err error) {
	l.lastID++
	s.c = alloc(C.tf_source{queue: l.queue, id: l.lastID})
	l.sources[s.c.id] = s
	unwatch = func() {
		_ = call(func() C.rcl_ret_t { return listen(nil, nil) }) // fails only where setting it failed too
		delete(l.sources, s.c.id)
		C.tf_queue_remove(s.c)
		free(s.c)
	}
	C.tf_queue_push(unsafe.Pointer(s.c), 1) // for whatever arrived before the callback was set
	return unwatch, call(func() C.rcl_ret_t { return listen(C.rcl_event_callback_t(C.tf_queue_push), unsafe.Pointer(s.c)) })
}

// wake applies a change under the lock and interrupts the wait.
func (l *loop) wake(change func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.queue != nil {
		change()
		C.tf_queue_wake(l.queue)
	}
}

// Post has f run on the spinning goroutine as soon as it can. It never blocks.
func (n *Node) Post(f func()) {
	n.loop.wake(func() { n.loop.posted = append(n.loop.posted, f) })
}

// Stop makes Spin return err, which may be nil. The first call wins.
func (n *Node) Stop(err error) {
	n.loop.wake(func() {
		if !n.loop.stopped {
			n.loop.stopped, n.loop.cause = true, err
		}
	})
}

// WallTimer calls f every period of real time, whatever /clock does. Missed calls are not made up.
func (n *Node) WallTimer(period time.Duration, f func()) {
	n.loop.timers = append(n.loop.timers, &timer{period, time.Now().Add(period), f})
}

// Batch makes Spin wake at most once a period, and call after when it has handled what arrived. A message
// then waits for up to a period, and a busy node is spared most of its wake-ups, which cost more than the messages.
func (n *Node) Batch(period time.Duration, after func()) {
	n.loop.pace, n.loop.afterBatch = period, after
}

// Spin runs handlers until ctx ends, when it returns nil, or Stop is called. It may be called again.
func (n *Node) Spin(ctx context.Context) error {
	l := n.loop
	defer context.AfterFunc(ctx, func() { l.wake(func() {}) })()
	var deadline time.Time
	var counter [8]byte
	if err := l.wakeups.SetReadDeadline(deadline); err != nil {
		return err
	}
	for {
		began := time.Now()
		for more := n.dispatch(); more && time.Since(began) < l.pace; {
			more = n.dispatch()
		}
		if l.afterBatch != nil {
			l.afterBatch()
		}
		next := l.fireTimers()
		if stopped, cause := l.takeStop(); stopped || ctx.Err() != nil {
			return cause
		}
		time.Sleep(l.pace - time.Since(began))
		if !next.Equal(deadline) {
			deadline = next
			if err := l.wakeups.SetReadDeadline(deadline); err != nil {
				return err
			}
		}
		if _, err := l.wakeups.Read(counter[:]); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("waiting for messages: %w", err)
		}
	}
}

func (l *loop) takeStop() (bool, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	stopped, cause := l.stopped, l.cause
	l.stopped, l.cause = false, nil
	return stopped, cause
}

// dispatch gives each source with news one turn, and then runs what was posted.
// It reports whether any source has more.
func (n *Node) dispatch() (more bool) {
	l := n.loop
	for _, news := range l.ready[:C.tf_queue_pop(l.queue, &l.ready[0], C.size_t(len(l.ready)))] {
		more = n.drain(news) || more
	}
	l.mutex.Lock()
	posted := l.posted
	l.posted = nil
	l.mutex.Unlock()
	for _, f := range posted {
		f()
	}
	return more
}

// drain takes from a source until it is known to be empty, or its turn is over.
func (n *Node) drain(news C.tf_news) (more bool) {
	s := n.loop.sources[news.id]
	if s == nil {
		return false
	}
	s.announced += news.events
	for range turn {
		err := s.take()
		if n.loop.sources[news.id] == nil { // a handler closed it
			return false
		}
		s.announced -= min(1, s.announced)
		switch {
		case err == nil:
			continue
		case !errors.Is(err, errNothing):
			n.logger.Warn("dropped a message that could not be read", zap.String("from", s.name), zap.Error(err))
		case !s.skips:
			s.announced = 0
		}
		if s.announced == 0 {
			return false
		}
	}
	C.tf_queue_push(unsafe.Pointer(s.c), 0)
	return true
}

// fireTimers runs those that are due, and returns when the next one is: the zero time if there is none.
func (l *loop) fireTimers() (next time.Time) {
	for i := 0; i < len(l.timers); i++ { //nolint:intrange // a timer may add another
		t := l.timers[i]
		t.fireIfDue(time.Now())
		if next.IsZero() || t.due.Before(next) {
			next = t.due
		}
	}
	return next
}

func (t *timer) fireIfDue(now time.Time) {
	if now.Before(t.due) {
		return
	}
	if t.due = t.due.Add(t.period); !t.due.After(now) {
		t.due = now.Add(t.period)
	}
	t.fire()
}
