//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"unsafe"
)

// replyAttempts bounds the retries of a response. Fast DDS gives up after 100 ms if it has not yet
// discovered the client's side of the service, which on a busy machine is too soon.
const replyAttempts = 20

type service struct {
	node    *Node
	c       *C.rcl_service_t
	unwatch func()
}

// Serve answers each request of a service with handle's result, until the node closes.
func Serve[Request, Response Message](n *Node, name string, handle func(*Request) Response) error {
	return ServeLater(n, name, func(request *Request, reply func(Response)) { reply(handle(request)) })
}

// ServeLater is Serve for answers that take time. Call reply once, on the spinning goroutine.
func ServeLater[Request, Response Message](n *Node, name string, handle func(request *Request, reply func(Response))) error {
	t, err := serviceTypeOf[Request, Response]()
	if err != nil {
		return fmt.Errorf("service %s: %w", name, err)
	}
	cName := C.CString(name)
	defer free(cName)
	options := C.rcl_service_get_default_options()
	options.qos.depth = serviceDepth
	c := alloc(C.rcl_get_zero_initialized_service())
	if err := call(func() C.rcl_ret_t { return C.rcl_service_init(c, n.node, t.support, cName, &options) }); err != nil {
		free(c)
		return fmt.Errorf("serving %q: %w", name, err)
	}
	s := &service{node: n, c: c}
	n.entities[s] = struct{}{}
	listen := func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_service_set_on_new_request_callback(c, callback, data)
	}
	s.unwatch, err = n.loop.watchCalls(name, listen, func() error {
		id := new(C.rmw_request_id_t)
		request, err := take[Request](t.request, func(into unsafe.Pointer) C.rcl_ret_t { return C.rcl_take_request(c, id, into) })
		if err == nil {
			handle(request, func(response Response) {
				n.replies.Go(func() { n.warnUnlessClosed(s.respond(t.response, id, unsafe.Pointer(&response))) })
			})
		}
		return err
	})
	return err
}

// serviceDepth lets a burst of calls wait where the default of 10 would drop them.
const serviceDepth = 1000

func (s *service) respond(t *messageType, id *C.rmw_request_id_t, response unsafe.Pointer) (err error) {
	for range replyAttempts {
		err = t.send(response, func(c unsafe.Pointer) C.rcl_ret_t { return C.rcl_send_response(s.c, id, c) })
		if f, failed := errors.AsType[*failure](err); !failed || f.code != C.RCL_RET_TIMEOUT {
			break
		}
	}
	return err
}

func (s *service) Close() error {
	defer free(s.c)
	s.unwatch()
	delete(s.node.entities, s)
	return call(func() C.rcl_ret_t { return C.rcl_service_fini(s.c, s.node.node) })
}

// Client calls a service.
type Client[Request, Response Message] struct {
	node    *Node
	c       *C.rcl_client_t // nil once closed
	types   serviceType
	pending map[C.int64_t]func(*Response)
	unwatch func()
}

// NewClient makes a client of a service, which need not exist yet. An action's services are named
// ACTION/_action/send_goal, get_result and cancel_goal.
func NewClient[Request, Response Message](n *Node, name string) (*Client[Request, Response], error) {
	t, err := serviceTypeOf[Request, Response]()
	if err != nil {
		return nil, fmt.Errorf("service %s: %w", name, err)
	}
	cName := C.CString(name)
	defer free(cName)
	options := C.rcl_client_get_default_options()
	options.qos.depth = serviceDepth
	c := alloc(C.rcl_get_zero_initialized_client())
	if err := call(func() C.rcl_ret_t { return C.rcl_client_init(c, n.node, t.support, cName, &options) }); err != nil {
		free(c)
		return nil, fmt.Errorf("making a client of %q: %w", name, err)
	}
	client := &Client[Request, Response]{node: n, c: c, types: t, pending: map[C.int64_t]func(*Response){}}
	n.entities[client] = struct{}{}
	listen := func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_client_set_on_new_response_callback(c, callback, data)
	}
	if client.unwatch, err = n.loop.watchCalls(name, listen, client.takeResponse); err != nil {
		return nil, fmt.Errorf("listening to %s: %w", name, err)
	}
	return client, nil
}

func (c *Client[Request, Response]) takeResponse() error {
	var id C.rmw_request_id_t
	response, err := take[Response](c.types.response, func(into unsafe.Pointer) C.rcl_ret_t { return C.rcl_take_response(c.c, &id, into) })
	if handle := c.pending[id.sequence_number]; err == nil && handle != nil {
		delete(c.pending, id.sequence_number)
		handle(response)
	}
	return err
}

// Ready reports whether a server has been discovered.
func (c *Client[Request, Response]) Ready() bool {
	var ready C.bool
	err := call(func() C.rcl_ret_t { return C.rcl_service_server_is_available(c.node.node, c.c, &ready) })
	return err == nil && bool(ready)
}

// Call sends a request, and has handle called with its response. ROS has no timeout: call forget to
// stop waiting for a response that may never come.
func (c *Client[Request, Response]) Call(request *Request, handle func(*Response)) (forget func(), err error) {
	if c.c == nil {
		return nil, ErrClosed
	}
	var number C.int64_t
	err = c.types.request.send(unsafe.Pointer(request), func(m unsafe.Pointer) C.rcl_ret_t { return C.rcl_send_request(c.c, m, &number) })
	if err != nil {
		return nil, fmt.Errorf("calling %s: %w", C.GoString(C.rcl_client_get_service_name(c.c)), err)
	}
	c.pending[number] = handle
	return func() { delete(c.pending, number) }, nil
}

// Close ends the client.
func (c *Client[Request, Response]) Close() error {
	handle := c.c
	if handle == nil {
		return nil
	}
	defer free(handle)
	c.c = nil
	c.unwatch()
	delete(c.node.entities, c)
	return call(func() C.rcl_ret_t { return C.rcl_client_fini(handle, c.node.node) })
}
