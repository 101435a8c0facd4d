package soak

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// roads is the checker's own reading of a site's lanes, or of the moves of a grid with several kinds of robot.
type roads struct {
	nodes   []junction
	all     []*road
	byPoint map[planning.Point]int // the nodes
}

type junction struct {
	point   planning.Point
	at      model.Pose
	level   string
	out, in []*road
}

// road is one direction of a lane.
type road struct {
	segment
	from, to int
	level    string
	speed    float64
	kinds    []string // all, if it is empty
}

func (l *road) admits(kind string) bool {
	return len(l.kinds) == 0 || slices.Contains(l.kinds, cmp.Or(kind, model.DefaultKind))
}

func (l *road) joins(a, b int) bool { return l.from == a && l.to == b || l.from == b && l.to == a }

func readRoads(site *planning.Site) *roads {
	m := &roads{byPoint: map[planning.Point]int{}}
	if site.Grid != nil {
		m.readGrid(site)
		return m
	}
	named := map[string]int{}
	for i, p := range lanegraph.Points(site.Nodes) {
		n := site.Nodes[i]
		named[n.Name] = i
		m.addNode(junction{point: p, at: model.Pose{X: n.X, Y: n.Y}, level: n.Level})
	}
	for _, lane := range site.Lanes {
		if m.add(named[lane.From], named[lane.To], lane.Speed, lane.Kinds); !lane.OneWay {
			m.add(named[lane.To], named[lane.From], lane.Speed, lane.Kinds)
		}
	}
	return m
}

func (m *roads) addNode(n junction) { m.byPoint[n.point], m.nodes = len(m.nodes), append(m.nodes, n) }

func (m *roads) add(from, to int, speed float64, kinds []string) {
	a, b := &m.nodes[from], &m.nodes[to]
	l := &road{segment: segment{a.at, b.at}, from: from, to: to, level: a.level, speed: speed, kinds: kinds}
	m.all, a.out, b.in = append(m.all, l), append(a.out, l), append(b.in, l)
}

// readGrid lets a kind of robot make each move of a grid that keeps its radius and tolerance clear of the obstacles.
func (m *roads) readGrid(site *planning.Site) {
	var walls []segment
	for c := range planning.Cell(site.Grid.Size()) {
		p := site.Grid.Point(c)
		if !site.Grid.Free(p) {
			continue
		}
		x, y := site.Centre(p)
		m.addNode(junction{point: p, at: model.Pose{X: x, Y: y}})
		for d := planning.East; d <= planning.South; d++ {
			if next := p.Step(d); !site.Grid.Free(next) {
				dx, dy := float64(next.X-p.X)*site.CellSize/2, float64(next.Y-p.Y)*site.CellSize/2
				walls = append(walls, segment{model.Pose{X: x + dx - dy, Y: y + dy - dx}, model.Pose{X: x + dx + dy, Y: y + dy + dx}})
			}
		}
	}
	for from, n := range m.nodes {
		for d := planning.East; d <= planning.South; d++ {
			if !site.Grid.Allows(n.point, d) {
				continue
			}
			to, room := m.byPoint[n.point.Step(d)], math.Inf(1)
			for _, wall := range walls {
				room = min(room, wall.gap(segment{n.at, m.nodes[to].at}))
			}
			var kinds []string
			for _, k := range site.Kinds {
				if k.RobotRadius+k.Tolerance <= room+rounding {
					kinds = append(kinds, k.Name)
				}
			}
			if len(kinds) > 0 {
				m.add(from, to, 0, kinds)
			}
		}
	}
}

func (m *roads) node(p planning.Point) *junction { return &m.nodes[m.byPoint[p]] }

// flood marks the nodes that can be reached from one over open roads or, backwards, that can reach it.
func (m *roads) flood(start int, backwards bool, open func(*road) bool) []bool {
	seen := make([]bool, len(m.nodes))
	seen[start] = true
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		ways := m.nodes[queue[0]].out
		if backwards {
			ways = m.nodes[queue[0]].in
		}
		for _, l := range ways {
			if next := l.from + l.to - queue[0]; !seen[next] && open(l) {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return seen
}

// territory marks the nodes that a robot can drive to from its start and return from, over open roads.
func (m *roads) territory(r planning.Robot, open func(*road) bool) []bool {
	usable := func(l *road) bool { return l.admits(r.Kind) && open(l) }
	there, back := m.flood(m.byPoint[r.Start], false, usable), m.flood(m.byPoint[r.Start], true, usable)
	for n := range there {
		there[n] = there[n] && back[n]
	}
	return there
}

// nearest returns the road of a robot's level and kind that is nearest to a pose.
func (m *roads) nearest(r *robot, p model.Pose) (best *road, distance float64) {
	distance = math.Inf(1)
	for _, l := range m.all {
		if l.level == r.level && l.admits(r.listing.Kind) {
			if d := l.distance(p); best == nil || d < distance {
				best, distance = l, d
			}
		}
	}
	return best, distance
}
