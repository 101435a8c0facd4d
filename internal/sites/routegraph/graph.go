package routegraph

import (
	"fmt"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// Graph is what a file says, in metres and radians. It may still break the rules of a site.
type Graph struct {
	Format Format

	doc    *textfile.Document // collects the problems
	notes  notes
	nodes  []node
	edges  []edge
	places []place
	robots []robot
	// radius is that of the file's largest vehicle, or 0 if the file gives no sizes.
	radius float64
	// samples counts the points that were computed on curves, and segments the straight parts of the edges.
	samples, segments int
}

type node struct {
	name        string
	unnamed     bool // the reader made the name up
	at          plane.Pose
	level, lift string
}

// edge is a way in one direction, between two of the nodes.
type edge struct {
	from, to int
	via      []plane.Pose // the bends between them
	speed    float64      // the limit, or 0
	door     string
	vehicle  string // the one type of vehicle that may use it; all may if it is empty
}

// place is a station if it has pickup or delivery, and otherwise parking.
type place struct {
	name             string
	node             int
	pickup, delivery bool
	charger          bool
	face             bool
	yaw              float64
}

func (p place) isStation() bool { return p.pickup || p.delivery }

type robot struct {
	name string
	node int // or nowhere
}

const nowhere = -1

// addNode returns the node's number.
func (g *Graph) addNode(source textfile.Value, n node) int {
	if len(g.nodes) == lanegraph.MaxNodes {
		source.Problemf("the graph has more than the limit of %d nodes", lanegraph.MaxNodes)
	}
	if !(max(n.at.X, -n.at.X, n.at.Y, -n.at.Y) <= lanegraph.MaxMetres) {
		source.Problemf("node %s is at (%g, %g) m; it must be within %g m of the origin",
			textfile.Quote(n.name), n.at.X, n.at.Y, float64(lanegraph.MaxMetres))
	}
	g.nodes = append(g.nodes, n)
	return len(g.nodes) - 1
}

func (g *Graph) addEdge(source textfile.Value, e edge) {
	if g.segments > maxSegments {
		return
	}
	if g.segments += 1 + len(e.via); g.segments > maxSegments {
		source.Problemf("the graph has more than the limit of %d edges, if each piece of a curve counts as one", maxSegments)
	}
	g.edges = append(g.edges, e)
}

// maxSegments limits the straight parts of the edges. Each counts once for each direction and type of vehicle.
const maxSegments = lanegraph.MaxLanes

// label names an edge in a note.
func (g *Graph) label(from, to int) string {
	return fmt.Sprintf("%.28s to %.28s", g.nodes[from].name, g.nodes[to].name)
}

// nodeIDs holds the number of the node that each of a file's ids stands for.
type nodeIDs map[string]int

// find looks up the id under a key, and notes a problem if no node has it.
func (ids nodeIDs) find(o object, key string) (int, bool) {
	v := o.need(key)
	n, ok := ids[v.Scalar()]
	if !ok && v.Given() {
		v.Problemf("%s is %s, but the file has no such node; correct it, or remove this entry", key, textfile.Quote(v.Scalar()))
	}
	return n, ok
}

// placeName names a station at its i-th node, counted from 0. A site's station has one node, so each further node makes another.
func (g *Graph) placeName(station string, node, i int) string {
	if i == 0 {
		return station
	}
	g.notes.add("stations with several nodes became one station for each node, named STATION@NODE after the first", station)
	return cleanName(station) + "@" + cleanName(g.nodes[node].name)
}
