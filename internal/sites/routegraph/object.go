package routegraph

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// object is a YAML mapping, a JSON object or an XML element. Programs write these files, so keys are matched exactly, and
// unknown ones are passed over.
type object struct {
	textfile.Value
	entries []textfile.Value
}

// members reads a value that may be absent, and is otherwise a mapping.
func members(v textfile.Value) object { return object{v, v.Entries()} }

// get returns the value of the first of the keys that is there. It is absent if none is.
func (o object) get(keys ...string) textfile.Value {
	for _, key := range keys {
		for _, entry := range o.entries {
			if entry.Name() == key {
				return entry
			}
		}
	}
	return textfile.Value{}
}

func (o object) has(key string) bool {
	return slices.ContainsFunc(o.entries, func(v textfile.Value) bool { return v.Name() == key })
}

// need is get for a value whose absence is a problem.
func (o object) need(keys ...string) textfile.Value {
	v := o.get(keys...)
	if !v.Given() && o.Line() > 0 && (o.IsMap() || !o.Given()) {
		o.Problemf("%s needs %q", o.Name(), keys[0])
	}
	return v
}

func (o object) text(keys ...string) string { return o.get(keys...).Scalar() }

func (o object) child(keys ...string) object { return members(o.get(keys...)) }

// list returns the objects in the list under a key. What names one of them in messages.
func (o object) list(what string, keys ...string) []object {
	items := o.get(keys...).List(what)
	objects := make([]object, len(items))
	for i, item := range items {
		objects[i] = members(item)
	}
	return objects
}

// elements returns the XML elements of a name that lie directly inside this one.
func (o object) elements(name string) []object {
	var objects []object
	for _, entry := range o.entries {
		if entry.Name() == name && entry.IsMap() {
			objects = append(objects, members(entry))
		}
	}
	return objects
}

// largest bounds every number in a file, so that no arithmetic on them overflows.
const largest = 1e12

// number returns 0 for an absent value.
func number(v textfile.Value) float64 {
	x, _ := v.Float(-largest, largest)
	return x
}

// speedLimit reads a speed that is 0 or absent for no limit. Some programs write "no limit" as a huge number.
func speedLimit(v textfile.Value) float64 {
	x, _ := v.Float(0, math.Inf(1))
	return x
}

// tuple returns the items of a list that must have at least n, or else nil. Form shows such a list.
func tuple(v textfile.Value, n int, form string) []textfile.Value {
	if v.IsList() {
		items := v.List("an item of " + v.Name())
		if len(items) >= n && !slices.ContainsFunc(items[:n], func(item textfile.Value) bool { return !item.Given() }) {
			return items
		}
	}
	if v.Line() > 0 {
		v.Want(form)
	}
	return nil
}
