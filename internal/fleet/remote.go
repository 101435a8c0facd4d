package fleet

import (
	"context"
	"errors"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/fleet/request"
)

// remoteQueue is how many requests from other goroutines may wait for the next Tick.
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
}

type call struct {
	request request.Request
	reply   chan request.Reply // has room for the one reply
}

// Snapshot returns the newest view of the fleet. It shows the effect of every Do that has returned.
func (r *Remote) Snapshot() *Snapshot { return r.service.Snapshot() }

// Do has the next Tick carry out a request, and returns the reply once the effect is stored.
// The error is ErrBusy, ErrClosed or the context's; after the last, the request may still take effect.
func (r *Remote) Do(ctx context.Context, req request.Request) (request.Reply, error) {
	if err := ctx.Err(); err != nil {
		return request.Reply{}, err
	}
	select {
	case <-r.closed:
		return request.Reply{}, ErrClosed
	default:
	}
	c := call{req, make(chan request.Reply, 1)}
	select {
	case r.calls <- c:
	default:
		return request.Reply{}, ErrBusy
	}
	if wake := r.service.options.Wake; wake != nil {
		wake()
	}
	select {
	case reply := <-c.reply:
		return reply, nil
	case <-r.closed:
		return request.Reply{}, ErrClosed
	case <-ctx.Done():
		return request.Reply{}, ctx.Err()
	}
}

// serve hands the Service the calls that are waiting now, and reports whether there were any.
func (r *Remote) serve(now time.Duration) bool {
	waiting := len(r.calls)
	for range waiting {
		c := <-r.calls
		r.service.Do(now, c.request, func(reply request.Reply) { c.reply <- reply })
	}
	return waiting > 0
}
