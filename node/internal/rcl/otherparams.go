//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"strings"
)

// ParametersOf returns the values, use_sim_time included, that ROS arguments would give to the node of this full name.
// That node need not run. The arguments must be ones that NewNode has accepted. locate is as [Node.Locate].
func ParametersOf(node string, args []string) (given map[string]any, locate func(name string, err error) error, err error) {
	p := &params{node: node, given: map[string]any{}, files: map[string]string{}}
	for i := 1; i < len(args); i++ {
		switch args[i-1] {
		case "--params-file":
			err = p.read(args[i], func(into *C.rcl_params_t, text []*C.char) C.bool {
				return C.rcl_parse_yaml_file(text[0], into)
			}, args[i])
		case "-p", "--param":
			name, value, _ := strings.Cut(args[i], ":=")
			section := "/**"
			if prefix, rest, found := strings.Cut(name, ":"); found {
				section, name = "/**/"+prefix, rest
			}
			err = p.read("", func(into *C.rcl_params_t, text []*C.char) C.bool {
				return C.rcl_parse_yaml_value(text[0], text[1], text[2], into)
			}, section, name, value)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s %s: %w", args[i-1], args[i], err)
		}
	}
	return p.given, (&Node{params: p}).Locate, nil
}
