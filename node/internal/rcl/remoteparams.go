//go:build ros

package rcl

// RemoteParameters reads the parameters of another node.
type RemoteParameters struct {
	names  *Client[listRequest, listResponse]
	values *Client[getRequest, getResponse]
	forget func()
}

// NewRemoteParameters makes a reader for the node of this name, which need not exist yet.
func NewRemoteParameters(n *Node, name string) (*RemoteParameters, error) {
	names, err := NewClient[listRequest, listResponse](n, name+"/list_parameters")
	if err != nil {
		return nil, err
	}
	values, err := NewClient[getRequest, getResponse](n, name+"/get_parameters")
	return &RemoteParameters{names: names, values: values, forget: func() {}}, err
}

// Ready reports whether the node is there.
func (p *RemoteParameters) Ready() bool { return p.names.Ready() && p.values.Ready() }

// Read has handle called with the node's parameters: each a bool, int64, float64, string or []string. Others are left out.
// If the node is not there or does not answer, handle is not called. A new Read ends the one before it.
func (p *RemoteParameters) Read(handle func(map[string]any)) {
	p.forget()
	if !p.Ready() {
		return
	}
	// The names come first, because rclcpp gives no value at all if one name is unknown.
	p.await(p.names.Call(&listRequest{}, func(list *listResponse) {
		names := list.Result.Names
		p.await(p.values.Call(&getRequest{names}, func(r *getResponse) {
			if len(r.Values) != len(names) {
				return
			}
			parameters := map[string]any{}
			for i, v := range r.Values {
				if value := v.plain(); value != nil {
					parameters[names[i]] = value
				}
			}
			handle(parameters)
		}))
	}))
}

func (p *RemoteParameters) await(forget func(), err error) {
	if err == nil {
		p.forget = forget
	}
}

func (v parameterValue) plain() any {
	return map[uint8]any{1: v.BoolValue, 2: v.IntegerValue, 3: v.DoubleValue, 4: v.StringValue, 9: v.StringArrayValue}[v.Type]
}
