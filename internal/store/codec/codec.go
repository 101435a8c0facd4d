// Package codec is the binary encoding that journals and recordings share.
//
// Each type has one function that both writes and reads it, so writing and reading always agree.
// The order of the fields in such a function is a stored format. Never change it after a release.
// To add fields, add a new function. A journal uses that function in a new bucket, and a recording in a new kind of entry.
package codec

import (
	"encoding/binary"
	"errors"
	"math"
)

// ErrMalformed reports bytes that are not the encoding of what was asked for.
var ErrMalformed = errors.New("a record cannot be decoded")

// Coder writes values to its bytes, or reads them from there. The zero value writes.
type Coder struct {
	data    []byte
	reading bool
	failed  bool
}

// Reader returns a Coder that reads data. What it reads shares no memory with data.
func Reader(data []byte) *Coder { return &Coder{data: data, reading: true} }

// Encode returns the bytes of one value.
func Encode[T any](value T, code func(*Coder, *T)) []byte {
	c := Coder{data: make([]byte, 0, 64)}
	code(&c, &value)
	return c.data
}

// Decode returns the one value that data holds.
func Decode[T any](data []byte, code func(*Coder, *T)) (T, error) {
	var value T
	c := Reader(data)
	code(c, &value)
	if c.More() {
		c.Fail()
	}
	return value, c.Err()
}

// Reading reports whether c reads.
func (c *Coder) Reading() bool { return c.reading }

// Bytes returns what has been written.
func (c *Coder) Bytes() []byte { return c.data }

// Reset forgets what has been written, and keeps the memory.
func (c *Coder) Reset() { c.data = c.data[:0] }

// More reports whether there is anything left to read.
func (c *Coder) More() bool { return len(c.data) > 0 }

// Fail marks the input as malformed. All later reads give zero values.
func (c *Coder) Fail() { c.failed, c.data = true, nil }

// Err returns ErrMalformed if any read has failed.
func (c *Coder) Err() error {
	if c.failed {
		return ErrMalformed
	}
	return nil
}

// Uint codes an unsigned integer as a varint.
func Uint[T ~uint8 | ~uint32 | ~uint64](c *Coder, v *T) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, uint64(*v))
		return
	}
	value, n := binary.Uvarint(c.data)
	if *v = T(value); n <= 0 || uint64(*v) != value {
		*v = 0
		c.Fail()
		return
	}
	c.data = c.data[n:]
}

// Int codes a signed integer as a zigzag varint.
func Int[T ~int | ~int32 | ~int64](c *Coder, v *T) {
	zigzag := uint64(int64(*v)<<1 ^ int64(*v)>>63)
	Uint(c, &zigzag)
	if c.reading {
		*v = T(int64(zigzag>>1) ^ -int64(zigzag&1))
	}
}

// Bool codes a byte that is 0 or 1.
func Bool(c *Coder, v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	Uint(c, &b)
	if c.reading {
		*v = b != 0
	}
}

// Float codes all 64 bits, little-endian.
func Float(c *Coder, v *float64) {
	switch {
	case !c.reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*v))
	case len(c.data) < 8:
		c.Fail()
	default:
		*v, c.data = math.Float64frombits(binary.LittleEndian.Uint64(c.data)), c.data[8:]
	}
}

// String codes a length and that many bytes.
func String[T ~string](c *Coder, v *T) {
	n := c.length(len(*v))
	if c.reading {
		*v, c.data = T(c.data[:n]), c.data[n:]
	} else {
		c.data = append(c.data, *v...)
	}
}

// List codes a length and that many items. An empty list reads as nil.
func List[T any](c *Coder, v *[]T, code func(*Coder, *T)) {
	n := c.length(len(*v))
	if c.reading {
		*v = nil
	}
	for i := 0; i < n && !c.failed; i++ {
		if c.reading {
			*v = append(*v, *new(T))
		}
		code(c, &(*v)[i])
	}
}

// Optional codes whether there is a value, and then the value.
func Optional[T any](c *Coder, v **T, code func(*Coder, *T)) {
	present := *v != nil
	if Bool(c, &present); c.reading {
		if *v = nil; present {
			*v = new(T)
		}
	}
	if present {
		code(c, *v)
	}
}

// length codes a count of things that each take at least a byte.
func (c *Coder) length(n int) int {
	count := uint64(n)
	Uint(c, &count)
	if c.reading && count > uint64(len(c.data)) {
		c.Fail()
		return 0
	}
	return int(count)
}
