package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"gopkg.in/yaml.v3"
)

// Limits on a YAML file.
const (
	MaxYAMLBytes  = 16 << 20
	MaxYAMLValues = 2_000_000 // with every alias expanded
	maxDepth      = 100
)

// Document is a YAML file that is being read. Its values note what is wrong
// with them here and carry on, so that one pass finds every problem.
type Document struct {
	Name string
	// Node is the parsed top level. Its aliases are resolved, and it is safe to walk or Decode.
	Node     *yaml.Node
	problems []Problem
}

// ReadYAML reads and parses a file of up to MaxYAMLBytes.
func ReadYAML(path string) (*Document, error) {
	data, err := ReadBytes(path, MaxYAMLBytes)
	if err != nil {
		return nil, err
	}
	return ParseYAML(path, data)
}

// ParseYAML parses one YAML document in any encoding that Decode knows. The name is for messages.
func ParseYAML(name string, data []byte) (*Document, error) {
	if len(data) > MaxYAMLBytes {
		return nil, tooLarge(name, MaxYAMLBytes)
	}
	text, err := Decode(name, data)
	if err != nil {
		return nil, err
	}
	if punctuation(text) > MaxYAMLValues {
		return nil, Problem{name, 0, fmt.Sprintf("the file holds more than the limit of %d values", MaxYAMLValues)}
	}
	d := &Document{Name: name}
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var node yaml.Node
		err := decoder.Decode(&node)
		switch {
		case errors.Is(err, io.EOF) && d.Node == nil:
			return nil, Problem{name, 0, "the file is empty"}
		case errors.Is(err, io.EOF):
			_, err := d.resolve(d.Node, map[*yaml.Node]int{}, 0)
			if err != nil {
				return nil, err
			}
			return d, nil
		case err != nil:
			return nil, syntaxProblem(name, text, err)
		case len(node.Content) == 0 || isNull(node.Content[0]):
		case d.Node != nil:
			return nil, Problem{name, node.Line, "a second YAML document starts here; keep only one"}
		default:
			d.Node = node.Content[0]
		}
	}
}

// punctuation counts the marks that can start a value, which bounds the parser's memory before it runs.
func punctuation(text []byte) int {
	n := 0
	for _, mark := range []string{",", ":", "[", "{", "- ", "-\n", "-\t", "?"} {
		n += bytes.Count(text, []byte(mark))
	}
	return n
}

// resolve replaces the aliases under n by what they stand for, and returns how many values a walk of n would visit.
func (d *Document) resolve(n *yaml.Node, sizes map[*yaml.Node]int, depth int) (int, error) {
	if size, seen := sizes[n]; seen {
		return size, nil
	}
	if depth > maxDepth {
		return 0, Problem{d.Name, n.Line, fmt.Sprintf("values are nested more than %d deep, or an alias contains itself", maxDepth)}
	}
	total := 1
	for i, child := range n.Content {
		line := child.Line
		if child.Kind == yaml.AliasNode {
			child = child.Alias
			n.Content[i] = child
		}
		size, err := d.resolve(child, sizes, depth+1)
		if err != nil {
			return 0, err
		}
		if total += size + len(child.Value)/64; total > MaxYAMLValues {
			return 0, Problem{d.Name, line, fmt.Sprintf("with its aliases expanded the file holds more than the limit of %d values", MaxYAMLValues)}
		}
	}
	if n.Anchor != "" {
		sizes[n] = total
	}
	return total, nil
}

// Root returns the top level. What names it in messages: "a site".
func (d *Document) Root(what string) Value { return Value{d, d.Node, what, d.Node.Line} }

// Problemf notes a problem.
func (d *Document) Problemf(line int, format string, args ...any) {
	const most = 10_000
	if len(d.problems) < most {
		d.problems = append(d.problems, Problem{d.Name, line, fmt.Sprintf(format, args...)})
	}
}

// Problems returns what has been noted, in the order of the file.
func (d *Document) Problems() []Problem {
	slices.SortStableFunc(d.problems, func(a, b Problem) int { return a.Line - b.Line })
	return d.problems
}

// Err returns the problems as one error, or nil.
func (d *Document) Err() error { return Join(d.Problems()) }
