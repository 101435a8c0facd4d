package routegraph

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Options say what a site needs that a file does not have.
type Options struct {
	Robot model.Kind // the default kind
	// Robots and Stations are how many the site must have. With 0 it has those of the file.
	Robots, Stations int
}

// builder makes a site of a Graph.
type builder struct {
	*Graph
	site *planning.Site

	levels map[string]int         // their numbers, as in a Point
	byNode []int                  // the site's node for each of the Graph's
	points []planning.Point       // of the site's nodes
	taken  map[planning.Point]int // the opposite of points

	nodeNames, placeNames names
}

// Site may be called once. It returns the graph as a site, with a list of what was left out, changed or added.
// The site is valid, but may have Flaws.
func (g *Graph) Site(o Options) (*planning.Site, []string, error) {
	b := &builder{
		Graph: g, taken: map[planning.Point]int{}, nodeNames: names{}, placeNames: names{},
		site: &planning.Site{Kinds: []model.Kind{o.Robot}, CellSize: lanegraph.PieceLength(o.Robot)},
	}
	if err := b.build(o); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", g.doc.Name, err)
	}
	return b.site, b.notes.lines(), nil
}

func (b *builder) build(o Options) error {
	if b.radius > o.Robot.RobotRadius+0.005 {
		b.notes.sayf("the file's largest vehicle needs --robot-radius %.3g, but the site is for robots of radius %v", math.Ceil(100*b.radius)/100, o.Robot.RobotRadius)
	}
	if err := b.addNodes(); err != nil {
		return err
	}
	if err := b.addLanes(); err != nil {
		return err
	}
	if len(b.site.Lanes) == 0 {
		return errors.New("the file has no edge that joins two nodes on one level and may be driven, so there would be no lane")
	}
	b.addPlaces()
	graph, err := b.site.Graph()
	if err != nil {
		return fmt.Errorf("%w; check that the file's units are right, or divide the graph", err)
	}
	for i, n := range b.site.Nodes {
		if c := lanegraph.Cell(i); len(graph.Moves(c))+len(graph.Entries(c)) == 0 {
			b.notes.add("nodes have no lane", n.Name)
		}
	}
	return b.furnish(graph, o)
}

// toMillimetre rounds a position as a Point does.
func toMillimetre(p plane.Pose) plane.Pose {
	p.X, p.Y = lanegraph.Metres(lanegraph.PointAt(0, p.X, p.Y))
	return p
}

func (b *builder) point(n model.Node) planning.Point {
	return lanegraph.PointAt(b.levels[n.Level], n.X, n.Y)
}

func (b *builder) addNode(n model.Node) int {
	b.taken[b.point(n)] = len(b.points)
	b.site.Nodes, b.points = append(b.site.Nodes, n), append(b.points, b.point(n))
	return len(b.points) - 1
}

func (b *builder) pose(node int) plane.Pose {
	return plane.Pose{X: b.site.Nodes[node].X, Y: b.site.Nodes[node].Y}
}

// name gives something the file's name for it, as far as a site allows.
func (b *builder) name(used names, wanted string) string {
	name := used.claim(cleanName(wanted))
	if name != wanted {
		b.notes.add("names were taken already, too long or not plain text, and are changed", name)
	}
	return name
}

// addNodes makes one node of all those on a spot.
func (b *builder) addNodes() error {
	b.levels = map[string]int{}
	for _, n := range b.nodes {
		b.levels[cleanName(n.level)] = 0
	}
	if len(b.levels) > lanegraph.MaxLevels {
		return fmt.Errorf("the graph has %d levels, and the limit is %d", len(b.levels), lanegraph.MaxLevels)
	}
	for i, level := range slices.Sorted(maps.Keys(b.levels)) {
		b.levels[level] = i
	}
	var sources []node // the one that names each of the site's nodes
	for _, n := range b.nodes {
		at := toMillimetre(n.at)
		own := model.Node{X: at.X, Y: at.Y, Level: cleanName(n.level), Lift: cleanName(n.lift)}
		i, shared := b.taken[b.point(own)]
		if !shared {
			i, sources = b.addNode(own), append(sources, n)
		} else {
			if sources[i].unnamed {
				sources[i], n = n, sources[i]
			}
			b.notes.add("nodes on the same spot as another are merged into it, which joins their lanes", fmt.Sprintf("%.26s into %.26s", n.name, sources[i].name))
		}
		b.byNode = append(b.byNode, i)
	}
	for i, n := range sources { // the file's own names go first
		if !n.unnamed {
			b.site.Nodes[i].Name = b.name(b.nodeNames, n.name)
		}
	}
	for i, n := range sources {
		if n.unnamed {
			b.site.Nodes[i].Name = b.nodeNames.claim(cleanName(n.name))
		}
	}
	if len(b.levels) > 1 {
		b.notes.sayf("the graph has %d levels. Lifts are not driven, so a robot serves only the stations on its own level", len(b.levels))
	}
	return nil
}

// addPlaces adds the stations and parking. A node holds only one of them, and a station comes first.
func (b *builder) addPlaces() {
	var places []place
	byNode := map[int]int{}
	for _, p := range b.places {
		p.node = b.byNode[p.node]
		i, shared := byNode[p.node]
		if !shared {
			byNode[p.node], places = len(places), append(places, p)
			continue
		}
		kept := &places[i]
		if !kept.isStation() && (p.isStation() || p.charger && !kept.charger) {
			*kept, p = p, *kept
		}
		if p.isStation() {
			b.notes.add("stations on the node of another are merged into it", fmt.Sprintf("%.26s into %.26s", p.name, kept.name))
		} else if kept.isStation() {
			b.notes.add("parking on the node of a station is left out", p.name)
		}
		kept.pickup, kept.delivery, kept.charger = kept.pickup || p.pickup, kept.delivery || p.delivery, kept.charger || p.charger
	}
	var pickups, deliveries bool
	for _, p := range places {
		pickups, deliveries = pickups || p.pickup, deliveries || p.delivery
	}
	if pickups != deliveries {
		b.notes.sayf("no task could both start and end at the file's stations, so each is for pickup and for delivery")
	}
	for _, p := range places {
		name, at, yaw := b.name(b.placeNames, p.name), b.points[p.node], roundYaw(p.yaw)
		if p.isStation() {
			b.site.Stations = append(b.site.Stations, planning.Station{
				Name: name, At: at, Pickup: p.pickup || !pickups, Delivery: p.delivery || !deliveries, Face: p.face, Yaw: yaw, Charger: p.charger,
			})
		} else {
			b.site.Parking = append(b.site.Parking, planning.Parking{Name: name, At: at, Face: p.face, Yaw: yaw, Charger: p.charger})
		}
	}
}

// roundYaw keeps five decimals, with which half a turn stays below pi. It never returns -0.
func roundYaw(yaw float64) float64 { return math.Round(1e5*math.Remainder(yaw, 2*math.Pi))/1e5 + 0 }
