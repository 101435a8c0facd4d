package service

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
)

// remoteQueue is how many calls from other goroutines may wait for the next Tick.
const remoteQueue = 1024

// Why a Remote could not get an answer.
var (
	ErrBusy   = errors.New("too many requests are waiting for the coordinator; try again")
	ErrClosed = errors.New("the coordinator is shutting down")
)

// Remote is a Service as other goroutines see it. It is safe for concurrent use,
// and nothing that is done with it can block the goroutine that owns the Service.
type Remote struct {
	service *Service
	calls   chan call
	closed  chan struct{}
	closing sync.RWMutex
}

type call struct {
	requests []request.Request
	replies  chan request.Reply // has room for all
}

// Snapshot returns the newest view of the fleet. It shows the effect of every Do that has returned.
func (r *Remote) Snapshot() *Snapshot { return r.service.Snapshot() }

// Do has the next Tick carry out a request, and returns the reply once the effect is stored.
// The error is ErrBusy, ErrClosed or the context's; after the last, the request may still take effect.
func (r *Remote) Do(ctx context.Context, req request.Request) (request.Reply, error) {
	replies, err := r.DoAll(ctx, []request.Request{req})
	if err != nil {
		return request.Reply{}, err
	}
	return replies[0], nil
}

// DoAll is Do for several requests, in order and in one write. All fall in one Tick, so keep them to a few thousand.
func (r *Remote) DoAll(ctx context.Context, requests []request.Request) ([]request.Reply, error) {
	c := call{slices.Clone(requests), make(chan request.Reply, len(requests))}
	if err := r.send(ctx, c); err != nil {
		return nil, err
	}
	replies := make([]request.Reply, len(requests))
	for i := range replies {
		select {
		case replies[i] = <-c.replies:
		case <-r.closed:
			if len(c.replies) == 0 {
				return nil, ErrClosed
			}
			replies[i] = <-c.replies
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return replies, nil
}

func (r *Remote) send(ctx context.Context, c call) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// The lock keeps Wake from being called once Close has returned, when what it wakes may be gone.
	r.closing.RLock()
	defer r.closing.RUnlock()
	select {
	case <-r.closed:
		return ErrClosed
	default:
	}
	select {
	case r.calls <- c:
	default:
		return ErrBusy
	}
	r.wake()
	return nil
}

func (r *Remote) wake() {
	if wake := r.service.options.Wake; wake != nil {
		wake()
	}
}

// serve hands the Service a Tick's share of the waiting calls, and reports whether any may change something.
func (r *Remote) serve(now time.Duration) (changes bool) {
	for served := 0; len(r.calls) > 0; {
		if served >= remoteQueue {
			r.wake()
			break
		}
		c := <-r.calls
		for _, req := range c.requests {
			changes = changes || req.Kind != request.KindLookup
			r.service.Do(now, req, func(reply request.Reply) { c.replies <- reply })
		}
		served += max(1, len(c.requests))
	}
	return changes
}

func (r *Remote) close() {
	r.closing.Lock()
	defer r.closing.Unlock()
	select {
	case <-r.closed:
	default:
		close(r.closed)
	}
}
