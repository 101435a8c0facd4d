package routegraph

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// Limits on a JSON or XML file.
const (
	maxValues = textfile.MaxYAMLValues // keys count too
	maxDepth  = 100
)

// tree gives JSON and XML the form of parsed YAML, so that all readers get their values, and the lines, in one way.
type tree struct {
	name   string
	root   *yaml.Node
	open   []*yaml.Node
	values int
}

func (t *tree) problem(line int, format string, args ...any) error {
	return textfile.Problem{File: t.name, Line: line, Message: fmt.Sprintf(format, args...)}
}

// add puts a value into the innermost open one. A list or mapping stays open until close.
func (t *tree) add(n *yaml.Node) {
	t.values++
	if len(t.open) == 0 {
		t.root = n
	} else {
		parent := t.open[len(t.open)-1]
		parent.Content = append(parent.Content, n)
	}
	if n.Kind != yaml.ScalarNode {
		t.open = append(t.open, n)
	}
}

func (t *tree) addText(line int, text string) {
	t.add(&yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: line})
}

func (t *tree) close() { t.open = t.open[:len(t.open)-1] }

func (t *tree) complete() bool { return t.root != nil && len(t.open) == 0 }

func (t *tree) checkLimits(line int) error {
	switch {
	case t.values > maxValues:
		return t.problem(0, "the file holds more than the limit of %d values", maxValues)
	case len(t.open) > maxDepth:
		return t.problem(line, "values are nested more than %d deep", maxDepth)
	}
	return nil
}

func parseJSON(name string, text []byte) (*textfile.Document, error) {
	t, newline := &tree{name: name}, []byte("\n")
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(struct{}))); ok {
		line := 1 + bytes.Count(text[:max(0, syntax.Offset-1)], newline)
		return nil, t.problem(line, "not valid JSON: %v", syntax)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	for line := 1; !t.complete(); {
		start := decoder.InputOffset()
		token, err := decoder.Token()
		if err != nil {
			return nil, t.problem(line, "not valid JSON: %v", err)
		}
		line += bytes.Count(text[start:decoder.InputOffset()], newline)
		switch token {
		case json.Delim('{'):
			t.add(&yaml.Node{Kind: yaml.MappingNode, Line: line})
		case json.Delim('['):
			t.add(&yaml.Node{Kind: yaml.SequenceNode, Line: line})
		case json.Delim('}'), json.Delim(']'):
			t.close()
		case nil:
			t.add(&yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Line: line})
		default:
			t.addText(line, fmt.Sprint(token))
		}
		if err := t.checkLimits(line); err != nil {
			return nil, err
		}
	}
	return &textfile.Document{Name: name, Node: t.root}, nil
}

// isXML reports whether a text starts as XML does.
func isXML(text []byte) bool {
	text = bytes.TrimSpace(text)
	return bytes.HasPrefix(text, []byte("<")) && !bytes.HasPrefix(text, []byte("<<"))
}

// parseXML makes a mapping of each element, whose keys are the names of its attributes and of the elements in it.
// The result is a mapping that holds the outermost element. Text between the elements is dropped.
func parseXML(name string, text []byte) (*textfile.Document, error) {
	t := &tree{name: name}
	if 2*bytes.Count(text, []byte("=")) > maxValues { // the library reads all of an element's attributes at once
		return nil, t.problem(0, "the file holds more than the limit of %d values", maxValues)
	}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	t.add(&yaml.Node{Kind: yaml.MappingNode, Line: 1})
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return &textfile.Document{Name: name, Node: t.root}, nil
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, t.problem(syntax.Line, "not valid XML: %s", textfile.Quote(syntax.Msg))
		} else if err != nil {
			return nil, t.problem(line, "not valid XML: %s", textfile.Quote(strings.TrimPrefix(err.Error(), "xml: ")))
		}
		switch token := token.(type) {
		case xml.StartElement:
			t.addText(line, token.Name.Local)
			t.add(&yaml.Node{Kind: yaml.MappingNode, Line: line})
			for _, attribute := range token.Attr {
				t.addText(line, attribute.Name.Local)
				t.addText(line, attribute.Value)
			}
		case xml.EndElement:
			t.close()
		}
		if err := t.checkLimits(line); err != nil {
			return nil, err
		}
	}
}

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)["']`)

// DecodeXML decodes a file's bytes by the code page that its XML declaration names, such as GBK.
// It returns nil if the file names none, or is in a Unicode encoding whatever it says.
func DecodeXML(name string, data []byte) ([]byte, error) {
	parts := declaration.FindSubmatch(data[:min(len(data), 1024)])
	if parts == nil || utf8.Valid(data) {
		return nil, nil
	}
	encoding, canonical := charset.Lookup(string(parts[1]))
	if encoding == nil {
		return nil, textfile.Problem{File: name, Line: 1,
			Message: fmt.Sprintf("the encoding %s is not known; save the file as UTF-8", textfile.Quote(string(parts[1])))}
	}
	if strings.HasPrefix(canonical, "utf-") {
		return nil, nil
	}
	text, err := encoding.NewDecoder().Bytes(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; save the file as UTF-8", name, err)
	}
	return textfile.Decode(name, text)
}
