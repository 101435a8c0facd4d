//go:build linux

package gztransport

import (
	"encoding/binary"
	"iter"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// Message is an encoded protocol buffer, read and written by field number.
// A field that is absent, or that lies behind damage, reads as zero.
type Message []byte

// Field is the number of a field in a message's definition.
type Field = protowire.Number

// values yields the encoded values of a field.
func (m Message) values(field Field, kind protowire.Type) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := m; len(rest) > 0; {
			number, found, tag := protowire.ConsumeTag(rest)
			if tag < 0 {
				return
			}
			length := protowire.ConsumeFieldValue(number, found, rest[tag:])
			if length < 0 || number == field && found == kind && !yield(rest[tag:tag+length]) {
				return
			}
			rest = rest[tag+length:]
		}
	}
}

// Children yields the messages of a repeated field.
func (m Message) Children(field Field) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		for value := range m.values(field, protowire.BytesType) {
			if child, _ := protowire.ConsumeBytes(value); !yield(child) {
				return
			}
		}
	}
}

// Child reads a field that is a message.
func (m Message) Child(field Field) Message {
	for child := range m.Children(field) {
		return child
	}
	return nil
}

// Text reads a string.
func (m Message) Text(field Field) string { return string(m.Child(field)) }

// Int reads an integer, a boolean or an enumeration.
func (m Message) Int(field Field) uint64 {
	for value := range m.values(field, protowire.VarintType) {
		v, _ := protowire.ConsumeVarint(value)
		return v
	}
	return 0
}

// Double reads a double.
func (m Message) Double(field Field) float64 {
	for value := range m.values(field, protowire.Fixed64Type) {
		return math.Float64frombits(binary.LittleEndian.Uint64(value))
	}
	return 0
}

// Doubles reads a repeated double.
func (m Message) Doubles(field Field) []float64 {
	packed := m.Child(field)
	values := make([]float64, len(packed)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(packed[8*i:]))
	}
	return values
}

// WithChild appends a field that is a message.
func (m Message) WithChild(field Field, child Message) Message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), child)
}

// WithText appends a string.
func (m Message) WithText(field Field, text string) Message { return m.WithChild(field, Message(text)) }

// WithInt appends an integer, a boolean or an enumeration.
func (m Message) WithInt(field Field, v uint64) Message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), v)
}

// WithDouble appends a double.
func (m Message) WithDouble(field Field, v float64) Message {
	return protowire.AppendFixed64(protowire.AppendTag(m, field, protowire.Fixed64Type), math.Float64bits(v))
}
