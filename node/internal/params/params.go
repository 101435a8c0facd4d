//go:build ros

// Package params fills a table of settings from a node's ROS parameters.
package params

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// Configure sets target from the node's parameters, and serves them through the standard services.
// A name that the table lacks, or a bad value, is an error that names its file and line if it has one.
//
// If *T has a method Set(name string, value any) error, that is used in the table's place, for names that
// no table can list. If it has Validate() error, that is called last.
func Configure[T any](n *rcl.Node, table config.Table[T], target *T) error {
	set := func(name string, value any) error { return table.Set(target, name, value) }
	if own, ok := any(target).(interface{ Set(string, any) error }); ok {
		set = own.Set
	}
	var problems []error
	given := n.Parameters()
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if err := set(name, given[name]); err != nil {
			problems = append(problems, n.Locate(name, err))
		}
		n.Declare(name, given[name], "")
	}
	if own, ok := any(target).(interface{ Validate() error }); ok && len(problems) == 0 {
		for _, err := range flatten(own.Validate()) {
			name, _, _ := strings.Cut(err.Error(), " ") // by convention they begin with the parameter
			problems = append(problems, n.Locate(name, err))
		}
	}
	if len(problems) > 0 {
		return errors.Join(problems...)
	}
	for _, s := range table {
		n.Declare(s.Name, s.Get(target), s.Description)
	}
	return n.ServeParameters()
}

func flatten(err error) (errs []error) {
	switch joined := err.(type) { //nolint:errorlint // only the outermost joins are taken apart
	case nil:
	case interface{ Unwrap() []error }:
		for _, part := range joined.Unwrap() {
			errs = append(errs, flatten(part)...)
		}
	default:
		errs = append(errs, err)
	}
	return errs
}
