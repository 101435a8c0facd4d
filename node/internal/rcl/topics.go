//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"sync"
	"time"
	"unsafe"

	"go.uber.org/zap"
)

// QoS is a quality of service. History is always keep-last, so a slow reader never holds up a writer.
type QoS struct {
	depth             int
	reliable, latched bool
}

// BestEffort suits sensor data. A subscription with it hears every kind of publisher.
func BestEffort(depth int) QoS { return QoS{depth: depth} }

// Reliable repeats lost messages while they are among the last depth.
func Reliable(depth int) QoS { return QoS{depth: depth, reliable: true} }

// Latched is reliable and transient local: a late subscription gets the last depth messages.
func Latched(depth int) QoS { return QoS{depth: depth, reliable: true, latched: true} }

func (q QoS) apply(profile *C.rmw_qos_profile_t) {
	profile.history, profile.depth = C.RMW_QOS_POLICY_HISTORY_KEEP_LAST, C.size_t(q.depth)
	profile.reliability, profile.durability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT, C.RMW_QOS_POLICY_DURABILITY_VOLATILE
	if q.reliable {
		profile.reliability = C.RMW_QOS_POLICY_RELIABILITY_RELIABLE
	}
	if q.latched {
		profile.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
}

// Publisher publishes messages of type T.
type Publisher[T Message] struct {
	node    *Node
	message *messageType
	topic   string
	depth   int

	mutex sync.RWMutex
	c     *C.rcl_publisher_t // nil once closed

	queueMutex sync.Mutex
	queued     []*T
}

// NewPublisher advertises a topic, whose name is resolved against the node's namespace and remappings.
func NewPublisher[T Message](n *Node, topic string, qos QoS) (*Publisher[T], error) {
	message, err := typeOf[T]()
	if err != nil {
		return nil, fmt.Errorf("topic %s: %w", topic, err)
	}
	name := C.CString(topic)
	defer free(name)
	options := C.rcl_publisher_get_default_options()
	qos.apply(&options.qos)
	c := alloc(C.rcl_get_zero_initialized_publisher())
	if err := call(func() C.rcl_ret_t { return C.rcl_publisher_init(c, n.node, message.support, name, &options) }); err != nil {
		free(c)
		return nil, fmt.Errorf("publishing on %q: %w", topic, err)
	}
	p := &Publisher[T]{node: n, message: message, topic: C.GoString(C.rcl_publisher_get_topic_name(c)), depth: qos.depth, c: c}
	n.entities[p] = struct{}{}
	return p, nil
}

// Topic is the resolved name.
func (p *Publisher[T]) Topic() string { return p.topic }

// Publish sends m before it returns. It never waits for a reader, but does wait for the socket.
func (p *Publisher[T]) Publish(m *T) error {
	p.mutex.RLock()
	defer p.mutex.RUnlock()
	if p.c == nil {
		return ErrClosed
	}
	err := p.message.send(unsafe.Pointer(m), func(c unsafe.Pointer) C.rcl_ret_t { return C.rcl_publish(p.c, c, nil) })
	if err != nil {
		return fmt.Errorf("publishing on %s: %w", p.topic, err)
	}
	return nil
}

// Queue hands m, which must not change afterwards, to the node's sending goroutine, so that not even a
// full socket holds up the caller. Past the QoS depth the oldest is dropped, as the middleware would.
func (p *Publisher[T]) Queue(m *T) {
	p.queueMutex.Lock()
	defer p.queueMutex.Unlock()
	if len(p.queued) == 0 {
		p.node.outbox.add(p.flush)
	}
	if p.queued = append(p.queued, m); len(p.queued) > p.depth {
		p.queued = p.queued[1:]
	}
}

func (p *Publisher[T]) flush() {
	p.queueMutex.Lock()
	queued := p.queued
	p.queued = nil
	p.queueMutex.Unlock()
	for _, m := range queued {
		// Logging a failure of /rosout would queue another.
		if _, isLog := any(m).(*logMessage); !isLog {
			p.node.warnUnlessClosed(p.Publish(m))
		} else {
			_ = p.Publish(m)
		}
	}
}

// Subscribers counts the matched subscriptions.
func (p *Publisher[T]) Subscribers() int {
	p.mutex.RLock()
	defer p.mutex.RUnlock()
	return count(func(out *C.size_t) C.rcl_ret_t { return C.rcl_publisher_get_subscription_count(p.c, out) })
}

// AwaitAcks waits until every reliable subscription has all that was published, and reports whether they do.
func (p *Publisher[T]) AwaitAcks(timeout time.Duration) bool {
	p.mutex.RLock()
	defer p.mutex.RUnlock()
	return call(func() C.rcl_ret_t { return C.rcl_publisher_wait_for_all_acked(p.c, C.rcl_duration_value_t(timeout)) }) == nil
}

// Close withdraws the publisher.
func (p *Publisher[T]) Close() error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	c := p.c
	if c == nil {
		return nil
	}
	defer free(c)
	p.c = nil
	delete(p.node.entities, p)
	return call(func() C.rcl_ret_t { return C.rcl_publisher_fini(c, p.node.node) })
}

// Subscription is a subscription to one topic.
type Subscription struct {
	node    *Node
	c       *C.rcl_subscription_t // nil once closed
	topic   string
	unwatch func()
}

// Subscribe has handle called with each message of a topic. The handler may keep the message.
func Subscribe[T Message](n *Node, topic string, qos QoS, handle func(*T)) (*Subscription, error) {
	message, err := typeOf[T]()
	if err != nil {
		return nil, fmt.Errorf("topic %s: %w", topic, err)
	}
	name := C.CString(topic)
	defer free(name)
	options := C.rcl_subscription_get_default_options()
	qos.apply(&options.qos)
	c := alloc(C.rcl_get_zero_initialized_subscription())
	if err := call(func() C.rcl_ret_t { return C.rcl_subscription_init(c, n.node, message.support, name, &options) }); err != nil {
		free(c)
		return nil, fmt.Errorf("subscribing to %q: %w", topic, err)
	}
	s := &Subscription{node: n, c: c, topic: C.GoString(C.rcl_subscription_get_topic_name(c))}
	n.entities[s] = struct{}{}
	listen := func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_subscription_set_on_new_message_callback(c, callback, data)
	}
	s.unwatch, err = n.loop.watch(s.topic, listen, func() error {
		m, err := take[T](message, func(into unsafe.Pointer) C.rcl_ret_t { return C.rcl_take(c, into, nil, nil) })
		if err == nil {
			handle(m)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("listening to %s: %w", s.topic, err)
	}
	return s, nil
}

// Topic is the resolved name.
func (s *Subscription) Topic() string { return s.topic }

// Publishers counts the matched publishers.
func (s *Subscription) Publishers() int {
	return count(func(out *C.size_t) C.rcl_ret_t { return C.rcl_subscription_get_publisher_count(s.c, out) })
}

// Close ends the subscription. A handler may close its own.
func (s *Subscription) Close() error {
	c := s.c
	if c == nil {
		return nil
	}
	defer free(c)
	s.c = nil
	s.unwatch()
	delete(s.node.entities, s)
	return call(func() C.rcl_ret_t { return C.rcl_subscription_fini(c, s.node.node) })
}

func (n *Node) warnUnlessClosed(err error) {
	if err != nil && err != ErrClosed { //nolint:errorlint // it is never wrapped
		n.logger.Warn("could not send", zap.Error(err))
	}
}
