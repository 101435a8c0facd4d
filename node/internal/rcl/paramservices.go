//go:build ros

package rcl

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// The messages of the six services that `ros2 param` and rqt use.
type (
	parameterValue struct {
		Type             uint8
		BoolValue        bool
		IntegerValue     int64
		DoubleValue      float64
		StringValue      string
		StringArrayValue []string
	}
	descriptor struct {
		Name, Description string
		Type              uint8
		ReadOnly          bool
	}
	setResult struct {
		Successful bool
		Reason     string
	}
	getRequest       struct{ Names []string }
	getResponse      struct{ Values []parameterValue }
	typesRequest     getRequest
	typesResponse    struct{ Types []uint8 }
	describeRequest  getRequest
	describeResponse struct{ Descriptors []descriptor }
	setRequest       struct{ Parameters []struct{ Name string } }
	setResponse      struct{ Results []setResult }
	atomicRequest    setRequest
	atomicResponse   struct{ Result setResult }
	listResponse     struct {
		Result struct{ Names, Prefixes []string }
	}
	listRequest struct {
		Prefixes []string
		Depth    uint64
	}
)

const parameterServices = "rcl_interfaces/srv/"

func (getRequest) ROSType() string       { return parameterServices + "GetParameters_Request" }
func (getResponse) ROSType() string      { return parameterServices + "GetParameters_Response" }
func (typesRequest) ROSType() string     { return parameterServices + "GetParameterTypes_Request" }
func (typesResponse) ROSType() string    { return parameterServices + "GetParameterTypes_Response" }
func (describeRequest) ROSType() string  { return parameterServices + "DescribeParameters_Request" }
func (describeResponse) ROSType() string { return parameterServices + "DescribeParameters_Response" }
func (setRequest) ROSType() string       { return parameterServices + "SetParameters_Request" }
func (setResponse) ROSType() string      { return parameterServices + "SetParameters_Response" }
func (atomicRequest) ROSType() string    { return parameterServices + "SetParametersAtomically_Request" }
func (atomicResponse) ROSType() string   { return parameterServices + "SetParametersAtomically_Response" }
func (listRequest) ROSType() string      { return parameterServices + "ListParameters_Request" }
func (listResponse) ROSType() string     { return parameterServices + "ListParameters_Response" }

var readOnly = setResult{Reason: "this node reads its parameters once; restart it with the new value"}

func (p *params) serve(n *Node) error {
	return errors.Join(
		Serve(n, "~/get_parameters", func(r *getRequest) getResponse {
			return getResponse{each(r.Names, p.value)}
		}),
		Serve(n, "~/get_parameter_types", func(r *typesRequest) typesResponse {
			return typesResponse{each(r.Names, func(name string) uint8 { return p.value(name).Type })}
		}),
		Serve(n, "~/describe_parameters", func(r *describeRequest) describeResponse {
			return describeResponse{each(r.Names, func(name string) descriptor {
				return descriptor{name, p.declared[name].description, p.value(name).Type, true}
			})}
		}),
		Serve(n, "~/set_parameters", func(r *setRequest) setResponse {
			return setResponse{slices.Repeat([]setResult{readOnly}, len(r.Parameters))}
		}),
		Serve(n, "~/set_parameters_atomically", func(*atomicRequest) atomicResponse { return atomicResponse{readOnly} }),
		Serve(n, "~/list_parameters", p.list),
	)
}

func each[T any](names []string, f func(string) T) []T {
	results := make([]T, len(names))
	for i, name := range names {
		results[i] = f(name)
	}
	return results
}

// value uses the type numbers of rcl_interfaces/ParameterType; 0 is a parameter that is not set.
func (p *params) value(name string) parameterValue {
	switch v := p.declared[name].value.(type) {
	case bool:
		return parameterValue{Type: 1, BoolValue: v}
	case int64:
		return parameterValue{Type: 2, IntegerValue: v}
	case float64:
		return parameterValue{Type: 3, DoubleValue: v}
	case string:
		return parameterValue{Type: 4, StringValue: v}
	case []string:
		if len(v) == 0 {
			v = []string{""} // so that the file from `ros2 param dump` loads: rcl cannot read an empty list
		}
		return parameterValue{Type: 9, StringArrayValue: v}
	}
	return parameterValue{}
}

func (p *params) list(r *listRequest) (response listResponse) {
	shallow := func(name string) bool { return r.Depth == 0 || uint64(strings.Count(name, ".")) < r.Depth }
	result := &response.Result
	for _, name := range slices.Sorted(maps.Keys(p.declared)) {
		wanted := len(r.Prefixes) == 0 && shallow(name) || slices.ContainsFunc(r.Prefixes, func(prefix string) bool {
			rest, below := strings.CutPrefix(name, prefix+".")
			return name == prefix || below && shallow(rest)
		})
		if !wanted {
			continue
		}
		result.Names = append(result.Names, name)
		if dot := strings.LastIndexByte(name, '.'); dot >= 0 && !slices.Contains(result.Prefixes, name[:dot]) {
			result.Prefixes = append(result.Prefixes, name[:dot])
		}
	}
	return response
}
