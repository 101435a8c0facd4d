//go:build ros

package rcl

import "sync"

// outbox is the goroutine that sends queued messages. It holds at most one job for each publisher.
type outbox struct {
	mutex   sync.Mutex
	changed *sync.Cond
	jobs    []func()
	closed  bool
	done    chan struct{}
}

func newOutbox() *outbox {
	o := &outbox{done: make(chan struct{})}
	o.changed = sync.NewCond(&o.mutex)
	go o.run()
	return o
}

func (o *outbox) add(job func()) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.jobs = append(o.jobs, job)
	o.changed.Signal()
}

func (o *outbox) run() {
	defer close(o.done)
	for jobs := o.next(); len(jobs) > 0; jobs = o.next() {
		for _, job := range jobs {
			job()
		}
	}
}

// next waits for jobs, and returns none only when the outbox is closed and empty.
func (o *outbox) next() []func() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for len(o.jobs) == 0 && !o.closed {
		o.changed.Wait()
	}
	jobs := o.jobs
	o.jobs = nil
	return jobs
}

// close returns when everything queued has been sent.
func (o *outbox) close() {
	o.mutex.Lock()
	o.closed = true
	o.changed.Signal()
	o.mutex.Unlock()
	<-o.done
}
