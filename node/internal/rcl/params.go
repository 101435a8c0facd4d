//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"unsafe"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// params holds the node's parameters, which are read once and never change.
type params struct {
	node     string
	given    map[string]any    // from the command line and its files
	files    map[string]string // that each was given in, if any
	declared map[string]parameter
}

type parameter struct {
	value       any
	description string
}

// Parameters returns the values that the user has given, apart from use_sim_time.
func (n *Node) Parameters() map[string]any {
	given := maps.Clone(n.params.given)
	delete(given, useSimTime)
	return given
}

// Declare lists a parameter, with the value that is in effect.
func (n *Node) Declare(name string, value any, description string) {
	n.params.declared[name] = parameter{value, description}
}

// ServeParameters offers the declared parameters through the standard services.
func (n *Node) ServeParameters() error { return n.params.serve(n) }

// Given reports whether the user set a parameter.
func (n *Node) Given(name string) bool {
	_, given := n.params.given[name]
	return given
}

// maxParamsFile bounds a parameter file, in bytes.
const maxParamsFile = 4 << 20

// checkParamsFiles comes before rcl, which has no size limit, and for a file in another encoding or with
// a tab in it says only that it could not parse an event.
func checkParamsFiles(args []string) error {
	for i := 1; i < len(args); i++ {
		if args[i-1] != "--params-file" {
			continue
		}
		if info, err := os.Stat(args[i]); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%s: a parameter file must be an ordinary file, since it is read more than once", args[i])
		}
		text, err := textfile.Read(args[i], maxParamsFile)
		if err != nil {
			return err
		}
		if err := yaml.Unmarshal(text, new(yaml.Node)); err != nil {
			return fmt.Errorf("%s: %w; check its indentation, which takes plain spaces only", args[i], err)
		}
	}
	return nil
}

// startParams reads each file and each -p by itself, so that the last one wins. rcl's own merged table
// keeps both values of a parameter that is given again with another type, such as 2 and then 0.5.
func (n *Node) startParams(args []string) error {
	n.params = newParams(n.FullName())
	return n.params.readArguments(args)
}

func newParams(node string) *params {
	return &params{node: node, given: map[string]any{}, files: map[string]string{}, declared: map[string]parameter{}}
}

// ParametersOf returns the values, use_sim_time included, that ROS arguments would give to the node of this full name.
// That node need not run. The arguments must be ones that NewNode has accepted. locate is as [Node.Locate].
func ParametersOf(node string, args []string) (given map[string]any, locate func(name string, err error) error, err error) {
	p := newParams(node)
	if err := p.readArguments(args); err != nil {
		return nil, nil, err
	}
	return p.given, (&Node{params: p}).Locate, nil
}

func (p *params) readArguments(args []string) error {
	for i := 1; i < len(args); i++ {
		var err error
		switch args[i-1] {
		case "--params-file":
			err = p.read(args[i], func(into *C.rcl_params_t, text []*C.char) C.bool {
				return C.rcl_parse_yaml_file(text[0], into)
			}, args[i])
		case "-p", "--param":
			name, value, _ := strings.Cut(args[i], ":=")
			node := "/**"
			if prefix, rest, found := strings.Cut(name, ":"); found {
				node, name = "/**/"+prefix, rest
			}
			err = p.read("", func(into *C.rcl_params_t, text []*C.char) C.bool {
				return C.rcl_parse_yaml_value(text[0], text[1], text[2], into)
			}, node, name, value)
		}
		if err != nil {
			return fmt.Errorf("%s %s: %w", args[i-1], args[i], err)
		}
	}
	return nil
}

// read takes this node's parameters from what one of rcl's parsers makes of its arguments.
func (p *params) read(file string, parse func(*C.rcl_params_t, []*C.char) C.bool, arguments ...string) error {
	all := C.rcl_yaml_node_struct_init(C.rcutils_get_default_allocator())
	if all == nil {
		return errNoMemory
	}
	defer C.rcl_yaml_node_struct_fini(all)
	text := make([]*C.char, len(arguments))
	for i, argument := range arguments {
		text[i] = C.CString(argument)
		defer free(text[i])
	}
	err := call(func() C.rcl_ret_t {
		if !parse(all, text) {
			return C.RCL_RET_ERROR
		}
		return C.RCL_RET_OK
	})
	if err != nil {
		return err
	}
	patterns := unsafe.Slice(all.node_names, all.num_nodes)
	for i, section := range unsafe.Slice(all.params, all.num_nodes) {
		if !matches(C.GoString(patterns[i]), p.node) {
			continue
		}
		values := unsafe.Slice(section.parameter_values, section.num_params)
		for j, name := range unsafe.Slice(section.parameter_names, section.num_params) {
			p.given[C.GoString(name)], p.files[C.GoString(name)] = goValue(&values[j]), file
		}
	}
	return nil
}

// matches reports whether a parameter file's section is for a node: * is one part of a name, ** any number.
func matches(pattern, node string) bool {
	pattern = regexp.QuoteMeta("/" + strings.TrimPrefix(pattern, "/"))
	pattern = strings.NewReplacer(`/\*\*`, `(/\w+)*`, `/\*`, `/\w+`).Replace(pattern)
	matched, _ := regexp.MatchString("^"+pattern+"$", node) // everything else in it is quoted
	return matched
}

func goValue(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.bool_array_value != nil:
		return texts(v.bool_array_value.values, v.bool_array_value.size)
	case v.integer_array_value != nil:
		return texts(v.integer_array_value.values, v.integer_array_value.size)
	case v.double_array_value != nil:
		return texts(v.double_array_value.values, v.double_array_value.size)
	}
	list := []string{}
	if v.string_array_value != nil {
		for _, text := range unsafe.Slice(v.string_array_value.data, v.string_array_value.size) {
			list = append(list, C.GoString(text))
		}
	}
	return list
}

// texts writes out a list of numbers or truths, since the only lists that settings take are of text.
func texts[T any](values *T, size C.size_t) []string {
	list := make([]string, size)
	for i, value := range unsafe.Slice(values, size) {
		list[i] = fmt.Sprint(value)
	}
	return list
}

// Locate adds to an error the file and line of its parameter, if it was given in a file.
func (n *Node) Locate(name string, err error) error {
	if file := n.params.files[name]; file != "" {
		return fmt.Errorf("%s:%d: %w", file, n.params.lineIn(file, name), err)
	}
	return err
}

// lineIn finds a parameter of this node in a file that rcl has accepted, or returns 0.
func (p *params) lineIn(file, name string) (line int) {
	var document yaml.Node
	text, err := os.ReadFile(file)
	if err != nil || yaml.Unmarshal(text, &document) != nil || len(document.Content) == 0 {
		return 0
	}
	var walk func(at *yaml.Node, path []string)
	walk = func(at *yaml.Node, path []string) {
		for i := 0; at.Kind == yaml.MappingNode && i+1 < len(at.Content); i += 2 {
			key := at.Content[i]
			below := append(slices.Clip(path), key.Value)
			if split := slices.Index(below, "ros__parameters"); split >= 0 && strings.Join(below[split+1:], ".") == name &&
				matches(strings.ReplaceAll(strings.Join(below[:split], "/"), "//", "/"), p.node) {
				line = key.Line
			}
			walk(at.Content[i+1], below)
		}
	}
	walk(document.Content[0], nil)
	return line
}
