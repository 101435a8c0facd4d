// Package routegraph makes lane sites from the route graphs of other tools: Nav2's GeoJSON, Open-RMF's buildings and
// nav graphs, VDMA's LIF, and openTCS's plant models.
//
// Each format has a reader, which fills a Graph with what the file says. Graph.Site then applies the rules of a site, which
// are the same for every format. Both note whatever they leave out or change.
package routegraph

import (
	"bytes"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// Format is a kind of route graph.
type Format string

// The formats.
const (
	Nav2        Format = "nav2-route"
	RMFBuilding Format = "rmf-building"
	RMFNavGraph Format = "rmf-nav-graph"
	LIF         Format = "lif"
	OpenTCS     Format = "opentcs"
)

// Read reads a route graph, whose format it tells from the text. The text is UTF-8, and the name is for messages.
// index chooses among the graphs of an Open-RMF building. If the text is no route graph, both results are nil.
func Read(name string, text []byte, index int) (*Graph, error) {
	doc, err := parse(name, text)
	if doc == nil {
		return nil, err
	}
	g := &Graph{doc: doc}
	switch root := members(doc.Root("the file")); {
	case root.has("tokenfleet_site"):
		return nil, nil
	case root.has("features"):
		g.readNav2(root)
	case root.has("layouts") || root.has("origins"):
		g.readLIF(root)
	case root.has("levels"):
		g.readRMF(root, index)
	case isXML(text):
		g.readOpenTCS(root)
	default:
		return nil, nil
	}
	if index != 0 && g.Format != RMFBuilding {
		g.notes.sayf("--graph is ignored: only an Open-RMF building holds several graphs")
	}
	if err := doc.Err(); err != nil {
		return nil, err
	}
	return g, nil
}

// parse returns the text as a tree, or nil if it cannot be a route graph.
func parse(name string, text []byte) (*textfile.Document, error) {
	mentions := func(word string) bool { return bytes.Contains(text, []byte(word)) }
	switch {
	case isXML(text):
		return parseXML(name, text)
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) &&
		(mentions(`"features"`) || mentions(`"layouts"`) || mentions(`"origins"`) || mentions(`"levels"`)):
		return parseJSON(name, text)
	case mentions("levels") && (mentions("vertices") || mentions("lanes")):
		return textfile.ParseYAML(name, text)
	}
	return nil, nil
}
