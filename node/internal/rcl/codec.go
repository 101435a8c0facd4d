//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A codec copies one value between Go and C memory. Every size and offset comes from reflect or from
// rosidl's introspection, so nothing here depends on the processor or the distribution.
type codec struct {
	encode func(c, value unsafe.Pointer) error
	decode func(value, c unsafe.Pointer)
	size   uintptr // of the C value
	plain  bool    // the bytes are the same on both sides
}

var errNoMemory = errors.New("out of memory")

// kinds gives the Go kind for each of rosidl's field types.
var kinds = map[C.uint8_t]reflect.Kind{
	C.rosidl_typesupport_introspection_c__ROS_TYPE_FLOAT:   reflect.Float32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_DOUBLE:  reflect.Float64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_CHAR:    reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_BOOLEAN: reflect.Bool,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_OCTET:   reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT8:   reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT8:    reflect.Int8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT16:  reflect.Uint16,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT16:   reflect.Int16,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT32:  reflect.Uint32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT32:   reflect.Int32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT64:  reflect.Uint64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT64:   reflect.Int64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_STRING:  reflect.String,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE: reflect.Struct,
}

type field struct {
	codec
	cOffset, goOffset uintptr
}

func structCodec(t reflect.Type, members *C.tf_members) (codec, error) {
	fields, err := matchFields(t, members)
	return codec{
		size: uintptr(members.size_of_),
		encode: func(c, value unsafe.Pointer) error {
			for i := range fields {
				f := &fields[i]
				if err := f.encode(unsafe.Add(c, f.cOffset), unsafe.Add(value, f.goOffset)); err != nil {
					return err
				}
			}
			return nil
		},
		decode: func(value, c unsafe.Pointer) {
			for i := range fields {
				f := &fields[i]
				f.decode(unsafe.Add(value, f.goOffset), unsafe.Add(c, f.cOffset))
			}
		},
	}, err
}

func matchFields(t reflect.Type, members *C.tf_members) ([]field, error) {
	rosType := strings.ReplaceAll(C.GoString(members.message_namespace_), "__", "/") + "/" + C.GoString(members.message_name_)
	all := unsafe.Slice(members.members_, members.member_count_)
	var fields []field
	for f := range t.Fields() {
		name, option, _ := strings.Cut(f.Tag.Get("ros"), ",")
		if name == "-" || !f.IsExported() {
			continue
		}
		if name == "" {
			name = f.Name
		}
		at := slices.IndexFunc(all, func(m C.tf_member) bool { return sameName(C.GoString(m.name_), name) })
		if at < 0 && option == "optional" {
			continue
		}
		if at < 0 {
			return nil, &MismatchError{rosType, name, "is not in the message"}
		}
		c, err := memberCodec(f.Type, &all[at])
		if _, nested := errors.AsType[*MismatchError](err); nested {
			return nil, err
		}
		if err != nil {
			return nil, &MismatchError{rosType, C.GoString(all[at].name_), err.Error()}
		}
		fields = append(fields, field{c, uintptr(all[at].offset_), f.Offset})
	}
	return fields, nil
}

func sameName(a, b string) bool {
	return strings.EqualFold(strings.ReplaceAll(a, "_", ""), strings.ReplaceAll(b, "_", ""))
}

func isSequence(m *C.tf_member) bool {
	return bool(m.is_array_) && (m.array_size_ == 0 || bool(m.is_upper_bound_))
}

func memberCodec(t reflect.Type, m *C.tf_member) (codec, error) {
	if !m.is_array_ {
		return elementCodec(t, m)
	}
	fixed := !isSequence(m)
	if fixed && (t.Kind() != reflect.Array || t.Len() != int(m.array_size_)) {
		return codec{}, fmt.Errorf("is an array of %d, not %s", m.array_size_, t)
	}
	if !fixed && t.Kind() != reflect.Slice {
		return codec{}, fmt.Errorf("is a sequence, not %s", t)
	}
	element, err := elementCodec(t.Elem(), m)
	if err != nil {
		return codec{}, err
	}
	each := elements{element, t.Elem().Size()}
	if !fixed {
		return sequenceCodec(t, m, each), nil
	}
	length := t.Len()
	return codec{
		encode: func(c, value unsafe.Pointer) error { return each.encodeAll(c, value, length) },
		decode: func(value, c unsafe.Pointer) { each.decodeAll(value, c, length) },
	}, nil
}

func elementCodec(t reflect.Type, m *C.tf_member) (codec, error) {
	kind, supported := kinds[m.type_id_]
	switch {
	case !supported:
		return codec{}, errors.New("has a wide or long type, which is not supported")
	case kind != t.Kind():
		return codec{}, fmt.Errorf("is %s, not %s", kind, t)
	case kind == reflect.Struct:
		return structCodec(t, membersOf(m.members_))
	case kind == reflect.String:
		return codec{encode: encodeString, decode: decodeString, size: C.sizeof_rosidl_runtime_c__String}, nil
	}
	size := t.Size()
	return codec{
		size:   size,
		plain:  true,
		encode: func(c, value unsafe.Pointer) error { copyBytes(c, value, size); return nil },
		decode: func(value, c unsafe.Pointer) { copyBytes(value, c, size) },
	}, nil
}

func copyBytes(to, from unsafe.Pointer, size uintptr) {
	copy(unsafe.Slice((*byte)(to), size), unsafe.Slice((*byte)(from), size))
}

// encodeString writes in place where the C string has room, which saves a call into C. Cyclone DDS asserts that
// a string's capacity is its size + 1, so spare room is given up. Neither realloc nor free needs to know of it.
func encodeString(c, value unsafe.Pointer) error {
	to, text := (*C.rosidl_runtime_c__String)(c), *(*string)(value)
	if C.size_t(len(text)) >= to.capacity {
		if !C.rosidl_runtime_c__String__assignn(to, (*C.char)(unsafe.Pointer(unsafe.StringData(text))), C.size_t(len(text))) {
			return errNoMemory
		}
		return nil
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(to.data)), len(text)+1)
	bytes[copy(bytes, text)] = 0
	to.size, to.capacity = C.size_t(len(text)), C.size_t(len(text)+1)
	return nil
}

func decodeString(value, c unsafe.Pointer) {
	from := (*C.rosidl_runtime_c__String)(c)
	*(*string)(value) = string(unsafe.Slice((*byte)(unsafe.Pointer(from.data)), from.size))
}

// elements copies runs of values.
type elements struct {
	codec
	goSize uintptr
}

func (e elements) encodeAll(c, value unsafe.Pointer, count int) error {
	if e.plain {
		copyBytes(c, value, uintptr(count)*e.size)
		return nil
	}
	for i := range uintptr(count) {
		if err := e.encode(unsafe.Add(c, i*e.size), unsafe.Add(value, i*e.goSize)); err != nil {
			return err
		}
	}
	return nil
}

func (e elements) decodeAll(value, c unsafe.Pointer, count int) {
	if e.plain {
		copyBytes(value, c, uintptr(count)*e.size)
		return
	}
	for i := range uintptr(count) {
		e.decode(unsafe.Add(value, i*e.goSize), unsafe.Add(c, i*e.size))
	}
}

// sequenceCodec only ever grows a C sequence: rosidl keeps the elements up to its capacity initialised.
func sequenceCodec(t reflect.Type, m *C.tf_member, each elements) codec {
	return codec{
		encode: func(c, value unsafe.Pointer) error {
			to, from := (*C.tf_sequence)(c), reflect.NewAt(t, value).Elem()
			count := C.size_t(from.Len())
			if bool(m.is_upper_bound_) && count > m.array_size_ {
				return fmt.Errorf("field %s holds at most %d elements, not %d", C.GoString(m.name_), m.array_size_, count)
			}
			if count > to.capacity && !C.tf_resize(m, c, count) {
				return errNoMemory
			}
			to.size = count
			return each.encodeAll(to.data, from.UnsafePointer(), from.Len())
		},
		decode: func(value, c unsafe.Pointer) {
			from, to := (*C.tf_sequence)(c), reflect.NewAt(t, value).Elem()
			to.Grow(int(from.size))
			to.SetLen(int(from.size))
			each.decodeAll(to.UnsafePointer(), from.data, to.Len())
		},
	}
}
