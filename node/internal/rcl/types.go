//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Message is a struct that names its ROS type, such as "nav_msgs/msg/Odometry",
// "std_srvs/srv/Trigger_Request" or "nav2_msgs/action/FollowPath_SendGoal_Request".
type Message interface{ ROSType() string }

// messageType converts between one Go struct and its C twin. It lives as long as the process, and its
// two C messages serve every topic of the type, so that a topic costs no buffer of its own.
type messageType struct {
	support *C.rosidl_message_type_support_t
	members *C.tf_members
	codec   codec
	in, out scratch
	// reset is set if in must be emptied after each take. Cyclone DDS fills a sequence of
	// numbers or strings without freeing what it held, so using the message again would leak.
	reset bool
}

type scratch struct {
	sync.Mutex
	message unsafe.Pointer
}

var messageTypes = struct {
	sync.Mutex
	known map[reflect.Type]*messageType
}{known: map[reflect.Type]*messageType{}}

// Check reports whether T's ROS type is installed and matches it.
func Check[T Message]() error {
	_, err := typeOf[T]()
	return err
}

func typeOf[T Message]() (*messageType, error) {
	messageTypes.Lock()
	defer messageTypes.Unlock()
	goType := reflect.TypeFor[T]()
	if t := messageTypes.known[goType]; t != nil {
		return t, nil
	}
	var zero T
	support, err := loadSupport("rosidl_typesupport_c", "message", zero.ROSType())
	if err != nil {
		return nil, err
	}
	introspection, err := loadSupport("rosidl_typesupport_introspection_c", "message", zero.ROSType())
	if err != nil {
		return nil, err
	}
	members := membersOf((*C.rosidl_message_type_support_t)(introspection))
	t := &messageType{support: (*C.rosidl_message_type_support_t)(support), members: members, reset: hasSimpleSequence(members)}
	if t.codec, err = structCodec(goType, members); err != nil {
		return nil, err
	}
	t.in.message, t.out.message = C.tf_message_new(members), C.tf_message_new(members)
	messageTypes.known[goType] = t
	return t, nil
}

// hasSimpleSequence looks for a sequence of numbers or strings, other than inside a sequence of messages.
// Those are freed whole when they are resized.
func hasSimpleSequence(members *C.tf_members) bool {
	return slices.ContainsFunc(unsafe.Slice(members.members_, members.member_count_), func(m C.tf_member) bool {
		if m.type_id_ == C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE {
			return !isSequence(&m) && hasSimpleSequence(membersOf(m.members_))
		}
		return isSequence(&m)
	})
}

// serviceType is the type support of a service with the types of its two messages.
type serviceType struct {
	support           *C.rosidl_service_type_support_t
	request, response *messageType
}

func serviceTypeOf[Request, Response Message]() (t serviceType, err error) {
	var request Request
	var response Response
	name := strings.TrimSuffix(request.ROSType(), "_Request")
	if response.ROSType() != name+"_Response" {
		return t, fmt.Errorf("%s and %s are not the request and response of one service",
			request.ROSType(), response.ROSType())
	}
	if t.request, err = typeOf[Request](); err != nil {
		return t, err
	}
	if t.response, err = typeOf[Response](); err != nil {
		return t, err
	}
	support, err := loadSupport("rosidl_typesupport_c", "service", name)
	t.support = (*C.rosidl_service_type_support_t)(support)
	return t, err
}

// loadSupport finds a type's handle in the library that rosidl generated for its package.
func loadSupport(flavour, kind, name string) (unsafe.Pointer, error) {
	runtime.LockOSThread() // for dlerror
	defer runtime.UnlockOSThread()
	pkg, _, _ := strings.Cut(name, "/")
	file := C.CString("lib" + pkg + "__" + flavour + ".so")
	defer free(file)
	library := C.dlopen(file, C.RTLD_NOW)
	if library == nil {
		return nil, fmt.Errorf("%w: %s (%s); install the package %s and source its setup file",
			ErrTypeNotFound, name, C.GoString(C.dlerror()), pkg)
	}
	function := C.CString(flavour + "__get_" + kind + "_type_support_handle__" + strings.ReplaceAll(name, "/", "__"))
	defer free(function)
	symbol := C.dlsym(library, function)
	if symbol == nil {
		return nil, fmt.Errorf("%w: the installed %s has no %s; install a newer one", ErrTypeNotFound, pkg, name)
	}
	return C.tf_call_handle(symbol), nil
}

func membersOf(support *C.rosidl_message_type_support_t) *C.tf_members {
	return (*C.tf_members)(support.data)
}

// send converts a Go message and passes the C one to an rcl function.
func (t *messageType) send(value unsafe.Pointer, f func(message unsafe.Pointer) C.rcl_ret_t) error {
	t.out.Lock()
	defer t.out.Unlock()
	if err := t.codec.encode(t.out.message, value); err != nil {
		return err
	}
	return call(func() C.rcl_ret_t { return f(t.out.message) })
}

// take lets an rcl function fill the C message, and returns it as a new Go one.
func take[T any](t *messageType, f func(message unsafe.Pointer) C.rcl_ret_t) (*T, error) {
	t.in.Lock()
	defer t.in.Unlock()
	if t.reset {
		defer C.tf_message_reset(t.members, t.in.message)
	}
	if err := call(func() C.rcl_ret_t { return f(t.in.message) }); err != nil {
		return nil, err
	}
	value := new(T)
	t.codec.decode(unsafe.Pointer(value), t.in.message)
	return value, nil
}
