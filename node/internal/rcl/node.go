//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"go.uber.org/zap"
)

// Node is a ROS node with a context, and so a DDS participant, of its own.
type Node struct {
	context  *C.rcl_context_t
	node     *C.rcl_node_t
	entities map[io.Closer]struct{}
	replies  sync.WaitGroup // service responses on their way out
	logger   *zap.Logger
	params   *params
	loop     *loop
	outbox   *outbox
	clock    clock
}

// lifecycle serialises making and ending nodes, which rcl does not do safely in parallel.
var lifecycle sync.Mutex

// closePatience bounds the shutdown. A Fast DDS built for an old C library can spin for ever in it: see scripts/wheels/timedwait.c.
const closePatience = 4 * time.Second

// Main is a node program's main function. It makes the node from the command line, calls run with a
// context that SIGINT and SIGTERM end, and exits with status 1 and the error if run fails.
func Main(name string, run func(context.Context, *Node) error) {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	node, err := NewNode(name, os.Args[1:])
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		os.Exit(1)
	}
	err = run(ctx, node)
	if err != nil {
		node.Logger().Error(err.Error())
	}
	closed := make(chan error, 1)
	go func() { closed <- node.Close() }()
	select {
	case closeErr := <-closed:
		if closeErr != nil {
			fmt.Fprintf(os.Stderr, "%s: while shutting down: %v\n", name, closeErr)
		}
	case <-time.After(closePatience):
		fmt.Fprintf(os.Stderr, "%s: the middleware did not shut down in %v; leaving without it\n", name, closePatience)
	}
	stop()
	if err != nil {
		os.Exit(1)
	}
}

// NewNode starts a node. args are ROS arguments, from "--ros-args" on: remappings, parameters and log levels.
func NewNode(name string, args []string) (*Node, error) { return newNode(name, args, defaultDomain) }

// NewNodeInDomain is NewNode in a given ROS_DOMAIN_ID, for tests that run side by side in one process.
func NewNodeInDomain(name string, args []string, domain int) (*Node, error) {
	return newNode(name, args, domain)
}

const defaultDomain = -1

func newNode(name string, args []string, domain int) (*Node, error) {
	l, err := newLoop()
	if err != nil {
		return nil, err
	}
	n := &Node{entities: map[io.Closer]struct{}{}, logger: zap.NewNop(), loop: l, outbox: newOutbox()}
	for _, step := range []func() error{
		func() error { return checkParamsFiles(args) },
		func() error { return n.startContext(name, args, domain) },
		func() error { return n.startNode(name) },
		func() error { return n.startLogger(args) },
		func() error { return n.startParams(args) },
		n.startClock,
	} {
		if err := step(); err != nil {
			return nil, errors.Join(err, n.Close())
		}
	}
	return n, nil
}

func (n *Node) startContext(name string, args []string, domain int) error {
	lifecycle.Lock()
	defer lifecycle.Unlock()
	options := C.rcl_get_zero_initialized_init_options()
	if err := call(func() C.rcl_ret_t { return C.rcl_init_options_init(&options, C.rcutils_get_default_allocator()) }); err != nil {
		return err
	}
	defer C.rcl_init_options_fini(&options)
	if domain != defaultDomain {
		C.rcl_init_options_set_domain_id(&options, C.size_t(domain))
	}
	argv := make([]*C.char, 1+len(args))
	for i, arg := range append([]string{name}, args...) {
		argv[i] = C.CString(arg)
		defer free(argv[i])
	}
	started := alloc(C.rcl_get_zero_initialized_context())
	if err := call(func() C.rcl_ret_t { return C.rcl_init(C.int(len(argv)), &argv[0], &options, started) }); err != nil {
		free(started)
		return fmt.Errorf("starting ROS: %w", err)
	}
	n.context = started
	return n.refuseStrayArguments(args)
}

// refuseStrayArguments catches what rcl passes over, such as a parameter that lacks its -p.
func (n *Node) refuseStrayArguments(args []string) error {
	arguments, allocator := &n.context.global_arguments, C.rcutils_get_default_allocator()
	var plain, ros *C.int
	C.rcl_arguments_get_unparsed(arguments, allocator, &plain)
	defer free(plain)
	C.rcl_arguments_get_unparsed_ros(arguments, allocator, &ros)
	defer free(ros)
	for _, list := range [][]C.int{
		unsafe.Slice(plain, C.rcl_arguments_get_count_unparsed(arguments)),
		unsafe.Slice(ros, C.rcl_arguments_get_count_unparsed_ros(arguments)),
	} {
		for _, at := range list {
			if at > 0 { // 0 is the program's name
				return fmt.Errorf("unknown argument %q; give parameters as --ros-args -p NAME:=VALUE "+
					"or --ros-args --params-file FILE", args[at-1])
			}
		}
	}
	return nil
}

func (n *Node) startNode(name string) error {
	lifecycle.Lock()
	defer lifecycle.Unlock()
	cName, namespace := C.CString(name), C.CString("")
	defer free(cName)
	defer free(namespace)
	options := C.rcl_node_get_default_options()
	options.enable_rosout = false
	node := alloc(C.rcl_get_zero_initialized_node())
	if err := call(func() C.rcl_ret_t { return C.rcl_node_init(node, cName, namespace, n.context, &options) }); err != nil {
		free(node)
		return fmt.Errorf("starting node %s: %w", name, err)
	}
	n.node = node
	return nil
}

// Close sends what is queued and ends the node with all its publishers, subscriptions, services and clients.
func (n *Node) Close() error {
	n.outbox.close()
	n.replies.Wait()
	var errs []error
	for entity := range n.entities {
		errs = append(errs, entity.Close())
	}
	lifecycle.Lock()
	defer lifecycle.Unlock()
	if n.node != nil {
		errs = append(errs, call(func() C.rcl_ret_t { return C.rcl_node_fini(n.node) }))
		free(n.node)
		n.node = nil
	}
	if n.context != nil {
		errs = append(errs,
			call(func() C.rcl_ret_t { return C.rcl_shutdown(n.context) }),
			call(func() C.rcl_ret_t { return C.rcl_context_fini(n.context) }))
		free(n.context)
		n.context = nil
	}
	return errors.Join(append(errs, n.loop.close())...)
}

// Name is the node's name after remapping.
func (n *Node) Name() string { return C.GoString(C.rcl_node_get_name(n.node)) }

// Namespace is the node's namespace, "/" if it has none.
func (n *Node) Namespace() string { return C.GoString(C.rcl_node_get_namespace(n.node)) }

// FullName is the namespace and the name together.
func (n *Node) FullName() string { return C.GoString(C.rcl_node_get_fully_qualified_name(n.node)) }

// Domain is the node's ROS_DOMAIN_ID.
func (n *Node) Domain() int {
	var domain C.size_t
	C.rcl_node_get_domain_id(n.node, &domain)
	return int(domain)
}

// CountPublishers counts the publishers of an absolute topic name in the ROS graph. The graph goes on
// listing those of a killed process until its lease runs out, which takes up to 20 s.
func (n *Node) CountPublishers(topic string) int {
	name := C.CString(topic)
	defer free(name)
	return count(func(out *C.size_t) C.rcl_ret_t { return C.rcl_count_publishers(n.node, name, out) })
}

// count calls one of rcl's counting functions, which fail only for a bad name or a closed handle: none.
func count(f func(*C.size_t) C.rcl_ret_t) int {
	var out C.size_t
	if call(func() C.rcl_ret_t { return f(&out) }) != nil {
		return 0
	}
	return int(out)
}

// Resolve returns the absolute name that a topic gets, remappings included, or why it is no valid name.
func (n *Node) Resolve(topic string) (string, error) {
	name := C.CString(topic)
	defer free(name)
	var resolved *C.char
	err := call(func() C.rcl_ret_t {
		return C.rcl_node_resolve_name(n.node, name, C.rcutils_get_default_allocator(), false, false, &resolved)
	})
	if err != nil {
		return "", fmt.Errorf("%q is no valid topic name, whose parts hold only letters, digits and _ and start with no digit", topic)
	}
	defer free(resolved)
	return C.GoString(resolved), nil
}
