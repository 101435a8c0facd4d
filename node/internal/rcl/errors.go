//go:build ros

package rcl

/*
#cgo LDFLAGS: -lrcl -lrcutils -lrmw -lrosidl_runtime_c -lrcl_yaml_param_parser -ldl
#include "shim.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"unsafe"
)

// ErrClosed is returned by a publisher or client that has been closed.
var ErrClosed = errors.New("closed")

// ErrTypeNotFound is wrapped by the error for a type whose package is not installed or not sourced.
var ErrTypeNotFound = errors.New("ROS type not found")

// MismatchError says how a Go struct differs from the ROS type that it names.
type MismatchError struct {
	Type, Field, Problem string
}

func (e *MismatchError) Error() string {
	return fmt.Sprintf("ROS type %s does not match its Go struct: field %s %s; "+
		"build the nodes and the message packages from the same release", e.Type, e.Field, e.Problem)
}

// failure is an rcl return code with rcl's own text.
type failure struct {
	code C.rcl_ret_t
	text string
}

func (f *failure) Error() string {
	if f.text == "" {
		return fmt.Sprintf("rcl error %d", f.code)
	}
	return f.text
}

// errNothing stands for the codes with which a take says that there was nothing to take.
var errNothing = errors.New("nothing to take")

// call runs an rcl function. It stays on one thread, because that is where rcl leaves its error text.
func call(f func() C.rcl_ret_t) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	switch code := f(); code {
	case C.RCL_RET_OK:
		return nil
	case C.RCL_RET_SUBSCRIPTION_TAKE_FAILED, C.RCL_RET_SERVICE_TAKE_FAILED, C.RCL_RET_CLIENT_TAKE_FAILED:
		return errNothing
	default:
		text := C.tf_take_error()
		defer free(text)
		return &failure{code, C.GoString(text)}
	}
}

// alloc copies a value into C memory, for the structs that rcl keeps pointers to.
func alloc[T any](value T) *T {
	p := (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(value))))
	if p == nil {
		panic("rcl: out of memory")
	}
	*p = value
	return p
}

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }
