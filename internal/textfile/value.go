package textfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
)

// Value is a part of a Document, or the absence of one. Asked for a type that it does
// not have, it notes a problem and returns the zero value. An absent one notes nothing.
type Value struct {
	doc  *Document
	node *yaml.Node
	name string
	line int
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

// Given reports whether the value is there and not null.
func (v Value) Given() bool { return v.node != nil && !isNull(v.node) }

// IsList reports whether the value is a sequence.
func (v Value) IsList() bool { return v.node != nil && v.node.Kind == yaml.SequenceNode }

// IsMap reports whether the value is a mapping.
func (v Value) IsMap() bool { return v.node != nil && v.node.Kind == yaml.MappingNode }

// IsBlock reports whether the value is text under a "|", whose lines are the file's.
func (v Value) IsBlock() bool { return v.node != nil && v.node.Style&yaml.LiteralStyle != 0 }

// Name returns the value's key, or what a list's items were called.
func (v Value) Name() string { return v.name }

// Line returns where the value is or, if it is absent, where it was looked for.
func (v Value) Line() int { return v.line }

// Problemf notes a problem on the value's line.
func (v Value) Problemf(format string, args ...any) { v.doc.Problemf(v.line, format, args...) }

// Want notes that the value is not what it must be.
func (v Value) Want(what string) {
	found := "empty"
	switch {
	case v.IsList():
		found = "a list of " + strconv.Itoa(len(v.node.Content))
	case v.IsMap():
		found = "a mapping"
	case v.Given():
		found = Quote(v.node.Value)
	}
	v.Problemf("%s is %s; it must be %s", v.name, found, what)
}

// Text returns a scalar as it is written.
func (v Value) Text() string {
	if !v.Given() {
		return ""
	}
	if v.node.Kind != yaml.ScalarNode {
		v.Want("text")
	}
	return v.node.Value
}

// Scalar returns a scalar without the spaces round it, and "" for anything else. It notes nothing.
func (v Value) Scalar() string {
	if !v.Given() {
		return ""
	}
	return strings.TrimSpace(v.node.Value)
}

// Float returns a number from low to high.
func (v Value) Float(low, high float64) (float64, bool) {
	return v.number("a number", low, high, false)
}

// Measure returns a quantity from low to high, in its SI unit. The file may give it with a unit, or without.
func (v Value) Measure(q *unit.Quantity, low, high float64) (float64, bool) {
	if !v.Given() {
		return 0, false
	}
	x, err := q.Parse(v.Scalar())
	return v.accept(x, err == nil, q.Want(), low, high)
}

// Int returns a whole number from low to high.
func (v Value) Int(low, high int) (int, bool) {
	x, ok := v.number("a whole number", float64(low), float64(high), true)
	return int(x), ok
}

func (v Value) number(kind string, low, high float64, whole bool) (float64, bool) {
	if !v.Given() {
		return 0, false
	}
	x, err := strconv.ParseFloat(v.Scalar(), 64)
	return v.accept(x, err == nil && (!whole || x == math.Trunc(x)), kind, low, high)
}

// accept returns x if it was parsed and is in range. Otherwise it notes what the value must be.
func (v Value) accept(x float64, parsed bool, kind string, low, high float64) (float64, bool) {
	switch text := v.Scalar(); {
	case !parsed && strings.Contains(text, " ") && strings.Trim(text, "0123456789.- ") == "":
		v.Want(kind + ": is a comma missing?")
	case !parsed && strings.Contains(text, ","):
		v.Want(kind + ", with a point for decimals and no commas")
	case !parsed:
		v.Want(kind)
	case !(x >= low && x <= high):
		v.Want("from " + strconv.FormatFloat(low, 'f', -1, 64) + " to " + strconv.FormatFloat(high, 'f', -1, 64))
	default:
		return x, true
	}
	return 0, false
}

// Bool reads true and false in the ways that people write them.
func (v Value) Bool() bool {
	switch strings.ToLower(v.Scalar()) {
	case "true", "yes", "y", "on", "1":
		return true
	case "false", "no", "n", "off", "0":
		return false
	}
	if v.Given() {
		v.Want("true or false")
	}
	return false
}

// OneOf returns which of the lower-case words the value is, in any letter case, or "".
func (v Value) OneOf(words ...string) string {
	if word := strings.ToLower(v.Scalar()); slices.Contains(words, word) {
		return word
	}
	if v.Given() {
		v.Want("one of " + strings.Join(words, ", "))
	}
	return ""
}

// List returns a sequence's items. What names one of them in messages: "a station".
func (v Value) List(what string) []Value {
	if !v.IsList() {
		if v.Given() {
			v.Want("a list")
		}
		return nil
	}
	items := make([]Value, len(v.node.Content))
	for i, n := range v.node.Content {
		items[i] = Value{v.doc, n, what, n.Line}
	}
	return items
}

// Entries returns a mapping's values in order, each named by its key. Those merged in with "<<" come last.
func (v Value) Entries() []Value {
	if !v.IsMap() {
		if v.Given() {
			v.Want(`a mapping of "key: value"`)
		}
		return nil
	}
	var entries, merged []Value
	for pair := range slices.Chunk(v.node.Content, 2) {
		entry := Value{v.doc, pair[1], strings.TrimSpace(pair[0].Value), pair[0].Line}
		switch {
		case pair[0].Tag != "!!merge":
			entries = append(entries, entry)
		case entry.IsList():
			for _, item := range entry.List("<<") {
				merged = append(merged, item.Entries()...)
			}
		default:
			merged = append(merged, entry.Entries()...)
		}
	}
	return appendUnseen(entries, merged)
}

func appendUnseen(entries, merged []Value) []Value {
	if len(merged) == 0 {
		return entries
	}
	seen := map[string]bool{}
	for i, entry := range slices.Concat(entries, merged) {
		if key := canonical(entry.name); !seen[key] {
			seen[key] = true
			if i >= len(entries) {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}

var separators = strings.NewReplacer("-", "_", " ", "_")

// canonical makes "Cell Size" and "cell-size" the key cell_size.
func canonical(key string) string { return separators.Replace(strings.ToLower(key)) }

// Has reports whether the value is a mapping with that lower-case key. It notes nothing about other keys.
func (v Value) Has(key string) bool {
	return v.IsMap() && slices.ContainsFunc(v.Entries(), func(e Value) bool { return canonical(e.name) == key })
}

// Fields is a mapping whose keys are known beforehand.
type Fields struct {
	owner  Value
	values []Value
}

// Fields reads a mapping with the given lower-case keys, in any letter case.
// A repeated key is a problem, and so is an unknown one, with the key that it resembles.
func (v Value) Fields(keys ...string) Fields { return v.fields(keys, true) }

// SomeFields is Fields for another program's format: it passes over unknown keys, unless they resemble a known one that is absent.
func (v Value) SomeFields(keys ...string) Fields { return v.fields(keys, false) }

func (v Value) fields(keys []string, strict bool) Fields {
	f := Fields{owner: v}
	var unknown []Value
	for _, entry := range v.Entries() {
		key := canonical(entry.name)
		if !slices.Contains(keys, key) {
			unknown = append(unknown, entry)
		} else if first := f.Get(key); first.node != nil {
			entry.Problemf("%s is given again, after line %d; keep one", key, first.line)
		} else {
			entry.name = key
			f.values = append(f.values, entry)
		}
	}
	for _, entry := range unknown {
		meant := Suggest(entry.name, keys)
		switch {
		case meant != "" && f.Get(meant).node == nil:
			entry.Problemf("unknown key %s in %s; did you mean %q?", Quote(entry.name), v.name, meant)
			// Reading it as what was meant finds the problems inside it too.
			entry.name = meant
			f.values = append(f.values, entry)
		case strict:
			entry.Problemf("unknown key %s in %s; the keys are %s", Quote(entry.name), v.name, strings.Join(keys, ", "))
		}
	}
	return f
}

// Get returns a key's value, which may be absent.
func (f Fields) Get(key string) Value {
	for _, v := range f.values {
		if v.name == key {
			return v
		}
	}
	return Value{f.owner.doc, nil, key, f.owner.line}
}

// Need is Get for a key whose absence is a problem.
func (f Fields) Need(key string) Value {
	v := f.Get(key)
	if !v.Given() && (f.owner.IsMap() || f.owner.node != nil && !f.owner.Given()) {
		v.Problemf("%s needs %q", f.owner.name, key)
	}
	return v
}
