package lanegraph_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

type cell = model.Cell

func rulesOf(t *testing.T, site *planning.Site) *lanegraph.Rules {
	t.Helper()
	graph, err := site.Graph()
	if err != nil {
		t.Fatal(err)
	}
	rules, err := graph.Rules()
	if err != nil {
		t.Fatal(err)
	}
	return rules
}

func draw(t *testing.T, seed uint64) (*planning.Site, *lanegraph.Rules, *rand.Rand) {
	random := rand.New(rand.NewPCG(seed, 0))
	site := testsite.Lanes(random, 2+random.IntN(4), 3, 1)
	return site, rulesOf(t, site), random
}

func parse(t *testing.T, text string) *lanegraph.Rules {
	t.Helper()
	s, err := maps.Parse("site.yaml", []byte("tokenfleet_site: 2\nrobot_radius: 0.35\ntolerance: 0.15\n"+text), 0)
	if err != nil {
		t.Fatal(err)
	}
	return rulesOf(t, s.Site)
}

// distance finds how near two cells come by a ternary search along one of them.
func distance(g *lanegraph.Graph, a, b cell) float64 {
	from, to := g.Segment(a)
	p, q := g.Segment(b)
	at := func(share float64) float64 {
		return plane.OffLine(plane.Pose{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y)}, p, q)
	}
	low, high := 0.0, 1.0
	for range 45 {
		if third := (high - low) / 3; at(low+third) < at(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	return at(low)
}

func TestTwoRobotsShareAZoneExactlyWhenTheyCouldTouch(t *testing.T) {
	for seed := range uint64(12) {
		site, r, _ := draw(t, seed)
		kinds := len(site.Kinds)
		for a := range cell(r.Size()) {
			for b := range a + 1 {
				gap := math.Inf(1)
				if r.Level(a) == r.Level(b) && plane.Distance(r.At(a), r.At(b)) < 8 {
					gap = distance(r.Graph, a, b)
				}
				for pair := range kinds * kinds {
					ka, kb := pair/kinds, pair%kinds
					room := gap - r.Clearance(ka) - r.Clearance(kb)
					if r.Admits(a, ka) && r.Admits(b, kb) && math.Abs(room) > 1e-5 && r.Conflict(a, ka, b, kb) != (room < 0) {
						t.Fatalf("seed %d: %s and %s have %v m of room", seed, r.Describe(a), r.Describe(b), room)
					}
				}
			}
			from, to := r.Ends(a)
			for kind := range kinds {
				missing := func(zone int32) bool { return !slices.Contains(r.Zones(a, kind), zone) }
				if r.Admits(a, kind) && slices.ContainsFunc(slices.Concat(r.Zones(from, kind), r.Zones(to, kind)), missing) {
					t.Fatalf("seed %d: %s lacks a zone of one of its ends", seed, r.Describe(a))
				}
			}
		}
	}
}

func TestNoOpenMoveLeadsNearerIntoAShadow(t *testing.T) {
	for seed := range uint64(60) {
		_, r, random := draw(t, seed)
		near := cell(random.IntN(r.Size()))
		at, reach := r.At(near), 0.2+random.Float64()
		at.X += random.NormFloat64() / 2
		closed := r.Shadow(r.Level(near), at, at, reach)
		for from := range cell(r.Waypoints()) {
			for _, m := range r.Moves(from) {
				gap := r.Gap(m.Piece, at, at)
				nearer := r.Level(from) == r.Level(near) && m.Kinds.Has(0) && gap < min(reach+r.Clearance(0), plane.Distance(r.At(from), at))-1e-5
				if nearer && !slices.Contains(closed, m.Piece) && !slices.Contains(closed, m.To) {
					t.Fatalf("seed %d: the move to %s is open", seed, r.Describe(m.To))
				}
			}
		}
	}
}

type robot struct {
	at   cell
	kind int
}

// flood returns the waypoints that a robot can drive to while others stand still.
func flood(r *lanegraph.Rules, own robot, others []robot) map[cell]bool {
	seen := map[cell]bool{own.at: true}
	for queue := []cell{own.at}; len(queue) > 0; queue = queue[1:] {
		for _, m := range r.Moves(queue[0]) {
			if m.Kinds.Has(own.kind) && !seen[m.To] && !slices.ContainsFunc(others, func(o robot) bool { return o != own && r.Conflict(m.Piece, own.kind, o.at, o.kind) }) {
				seen[m.To], queue = true, append(queue, m.To)
			}
		}
	}
	return seen
}

func TestEveryRobotHasAWayToItsStationsThatIsClearOfAllOtherPlacesOfRest(t *testing.T) {
	for seed := range uint64(100) {
		site, r, _ := draw(t, seed)
		var resting []robot
		for c := range cell(r.Waypoints()) {
			for kind := range site.Kinds {
				if r.MayRest(c, kind) {
					resting = append(resting, robot{c, kind})
				}
			}
		}
		for _, listed := range site.Robots {
			kind, level := r.Kind(listed.Kind), r.Level(r.Cell(listed.Start))
			own := slices.IndexFunc(site.Parking, func(p planning.Parking) bool { return r.MayRest(r.Cell(p.At), kind) && r.Level(r.Cell(p.At)) == level })
			home := r.Cell(site.Parking[own].At)
			for _, station := range site.Stations {
				to := r.Cell(station.At)
				third := slices.DeleteFunc(slices.Clone(resting), func(o robot) bool { return o.at == home || o.at == to })
				served := func(others []robot) bool {
					return flood(r, robot{home, kind}, others)[to] && flood(r, robot{to, kind}, others)[home]
				}
				if served(nil) && !served(third) {
					t.Fatalf("seed %d: a resting robot is between %s and %s", seed, r.Describe(home), station.Name)
				}
			}
		}
	}
}

// trapped sends robots to free parking one at a time, and reports whether any is left that cannot go.
func trapped(r *lanegraph.Rules, parking []cell, robots []robot) bool {
	parked := func(o robot) bool { return slices.Contains(parking, o.at) }
	for moved := true; moved; {
		moved = false
		for i, own := range robots {
			if ways := flood(r, own, robots); !parked(own) {
				if free := slices.IndexFunc(parking, func(p cell) bool { return ways[p] }); free >= 0 {
					robots[i].at, moved = parking[free], true
				}
			}
		}
	}
	return slices.ContainsFunc(robots, func(o robot) bool { return !parked(o) })
}

func TestRobotsOfOneKindCannotTrapEachOtherWhereTheyMayStop(t *testing.T) {
	traps := map[bool]int{}
	for seed := range uint64(150) {
		site, r, random := draw(t, seed)
		if len(site.Kinds) > 1 || len(r.Levels()) > 1 {
			continue
		}
		var parking []cell
		for _, p := range site.Parking {
			if r.MayRest(r.Cell(p.At), 0) {
				parking = append(parking, r.Cell(p.At))
			}
		}
		works := flood(r, robot{at: parking[0]}, nil)
		for try := range 200 {
			obey, huddle := try%2 == 0, r.At(cell(random.IntN(r.Waypoints())))
			var robots []robot
			for _, c := range random.Perm(r.Waypoints()) {
				at := cell(c)
				station := slices.ContainsFunc(site.Stations, func(s planning.Station) bool { return s.At == r.Point(at) })
				if len(robots) < len(parking) && works[at] && !station && (r.MayStop(at, 0) || !obey) && plane.Distance(r.At(at), huddle) < 3 &&
					!slices.ContainsFunc(robots, func(o robot) bool { return r.Conflict(at, 0, o.at, 0) }) {
					robots = append(robots, robot{at: at})
				}
			}
			if trapped(r, parking, robots) {
				traps[obey]++
			}
		}
	}
	if traps[true] > 0 || traps[false] < 10 {
		t.Errorf("there were %d traps, and %d with stops anywhere", traps[true], traps[false])
	}
}

// merge has two one-way lanes that meet at m. Robots on a and b are just apart, and each is too near the other's way on.
const merge = `
nodes: [{name: s, x: -8, y: 0}, {name: a, x: -1, y: 0.51}, {name: b, x: -1, y: -0.51}, {name: m, x: 0, y: 0}, {name: j, x: 4, y: 0},
  {name: k, x: 4, y: 6}, {name: l, x: -8, y: 6}, {name: p, x: 8, y: 0}, {name: q, x: 4, y: -4}, {name: u, x: -5, y: 3}, {name: v, x: -5, y: -3}]
lanes: [{from: s, to: u, one_way: true}, {from: s, to: v, one_way: true}, {from: u, to: a, one_way: true}, {from: v, to: b, one_way: true},
  {from: a, to: m, one_way: true}, {from: b, to: m, one_way: true}, {from: m, to: j, one_way: true},
  {from: j, to: k, one_way: true}, {from: k, to: l, one_way: true}, {from: l, to: s, one_way: true}, {from: j, to: p}, {from: j, to: q}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q}]
`

func TestAtAMergeRobotsMayStopOnOneSideOnly(t *testing.T) {
	r := parse(t, merge)
	if a, b := r.MayStop(r.Node("a"), 0), r.MayStop(r.Node("b"), 0); a == b || len(r.Flaws) > 0 {
		t.Errorf("robots may stop on a: %v, and on b: %v; the flaws are %v", a, b, r.Flaws)
	}
	if r = parse(t, merge+"stations: [{name: left, at: a}]"); !r.MayStop(r.Node("a"), 0) || r.MayStop(r.Node("b"), 0) || r.MayRest(r.Node("a"), 0) {
		t.Error("robots must stop on the station, never rest there, and not stop beside it")
	}
	r = parse(t, merge+"stations: [{name: left, at: a}, {name: right, at: b}]")
	if len(r.Flaws) != 1 || r.Flaws[0].Cause != lanegraph.Trap || !strings.Contains(r.Flaws[0].Message, `"left"`) {
		t.Errorf("the flaws are %v", r.Flaws)
	}
}

func TestPortsThatNoTwoRobotsCanBeInAtOnceAreNoTrap(t *testing.T) {
	r := parse(t, `
nodes: [{name: a, x: 0, y: 0}, {name: b, x: 8, y: 0}, {name: p, x: -2, y: 2}, {name: q, x: -2, y: -2}, {name: in, x: 9, y: 0.52}, {name: out, x: 9, y: -0.52}]
lanes: [{from: a, to: b}, {from: a, to: p}, {from: a, to: q}, {from: b, to: in}, {from: b, to: out}]
stations: [{name: in, at: in}, {name: out, at: out}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q}]`)
	if len(r.Flaws) > 0 || r.Conflict(r.Node("in"), 0, r.Node("out"), 0) {
		t.Errorf("the flaws are %v", r.Flaws)
	}
}

func TestALevelWithStationsAndNoRobotIsNoted(t *testing.T) {
	r := parse(t, `
nodes: [{name: a, x: 0, y: 0, level: L1}, {name: b, x: 8, y: 0, level: L1}, {name: p, x: 0, y: 0, level: L2}, {name: q, x: 8, y: 0, level: L2}]
lanes: [{from: a, to: b}, {from: p, to: q}]
stations: [{name: a, at: a}, {name: b, at: b}]
parking: [{name: p, at: p}]
robots: [{name: r1, at: p}]`)
	if len(r.Notes) != 1 || !strings.Contains(r.Notes[0].Message, `level "L1" has no robot`) {
		t.Errorf("the notes are %v", r.Notes)
	}
}

const row = `
nodes: [{name: a, x: 0, y: 0}, {name: b, x: 5, y: 0}, {name: c, x: 10, y: 0}, {name: d, x: 15, y: 0}, {name: e, x: 5, y: 3}, {name: f, x: 10, y: 1.2},
  {name: far, x: 30, y: 30}]
lanes: [{from: a, to: b}, {from: b, to: c}, {from: c, to: d}, {from: b, to: e}, {from: c, to: f}]
`

func TestFlawsAndNotesSayWhatToChange(t *testing.T) {
	const ends = "stations: [{name: in, at: a}, {name: out, at: d}]\n"
	for name, c := range map[string]struct{ site, flaw, note string }{
		"well-formed": {site: ends + "parking: [{name: p, at: e}, {name: q, at: f}]\nrobots: [{name: r1, at: p}, {name: r2, at: q}]"},
		"spare parking on the through lane": {site: ends + "parking: [{name: p, at: e}, {name: q, at: c}]\nrobots: [{name: r1, at: q}]",
			note: `parking "q" is not used, because a robot there would block the way to station "out"`},
		"needed parking on the through lane": {site: ends + "parking: [{name: p, at: e}, {name: q, at: c}]\nrobots: [{name: r1, at: p}, {name: r2, at: q}]",
			flaw: "2 robots and only 1 parking place to use", note: `parking "q" is not used`},
		"a lone robot is in nobody's way": {site: ends + "parking: [{name: q, at: c}]\nrobots: [{name: r1, at: q}]"},
		"a bay too shallow for a wide robot": {site: ends + "kinds: [{name: wide, robot_radius: 0.6}]\nparking: [{name: p, at: e}, {name: q, at: f}]\n" +
			"robots: [{name: r1, at: p}, {name: r2, at: q, kind: wide}]", flaw: "only 0 parking", note: `parking "q" is not used`},
		"a station without a lane": {site: "stations: [{name: in, at: a}, {name: out, at: far}]\nparking: [{name: p, at: e}]\nrobots: [{name: r1, at: p}]",
			flaw: `station "out" at node "far" has no way there and back`},
		"starts that overlap": {site: ends + "kinds: [{name: wide, robot_radius: 0.6}]\nparking: [{name: p, at: e}]\nrobots: [{name: r1, at: c}, {name: r2, at: f, kind: wide}]",
			flaw: `robots "r1" and "r2" start so near`},
		"a start without a lane": {site: ends + "parking: [{name: p, at: e}]\nrobots: [{name: r1, at: far}]", flaw: `robot "r1" at node "far" has no way`},
	} {
		t.Run(name, func(t *testing.T) {
			r := parse(t, row+c.site)
			for want, found := range map[*string][]lanegraph.Finding{&c.flaw: r.Flaws, &c.note: r.Notes} {
				if (*want == "") != (len(found) == 0) || len(found) > 0 && !strings.Contains(fmt.Sprint(found), *want) {
					t.Errorf("found %v, and not %q", found, *want)
				}
			}
		})
	}
}

func TestLanesPastTheLimitsAreRefused(t *testing.T) {
	kinds := []model.Kind{{RobotRadius: 0.3, Tolerance: 0.15}}
	long := lanegraph.Spec{Nodes: []model.Node{{Name: "a"}, {Name: "b", X: 9e7}}, Lanes: []model.Lane{{From: "a", To: "b"}}, Kinds: kinds, PieceLength: 1}
	if _, err := lanegraph.New(long); err == nil || !strings.Contains(err.Error(), "too long") {
		t.Errorf("a lane of 90,000 km: %v", err)
	}
	dense := lanegraph.Spec{Kinds: kinds, PieceLength: 1}
	for i := range 100 {
		dense.Nodes = append(dense.Nodes, model.Node{Name: strings.Repeat("n", i+1), X: float64(i%10) / 20, Y: float64(i/10) / 20})
		for _, other := range dense.Nodes[:i] {
			dense.Lanes = append(dense.Lanes, model.Lane{From: other.Name, To: dense.Nodes[i].Name})
		}
	}
	graph, err := lanegraph.New(dense)
	if err == nil {
		_, err = graph.Rules()
	}
	if err == nil || !strings.Contains(err.Error(), "too dense") {
		t.Errorf("4,950 lanes in half a metre: %v", err)
	}
}

func TestPointsAreUniqueAndDoNotDependOnTheOrderOfTheFile(t *testing.T) {
	for seed := range uint64(30) {
		site, r, random := draw(t, seed)
		random.Shuffle(len(site.Nodes), func(i, j int) { site.Nodes[i], site.Nodes[j] = site.Nodes[j], site.Nodes[i] })
		slices.Reverse(site.Lanes)
		shuffled := rulesOf(t, site)
		for c := range cell(r.Size()) {
			if twin := shuffled.Cell(r.Point(c)); r.Cell(r.Point(c)) != c || twin == model.NoCell || plane.Distance(r.At(c), shuffled.At(twin)) > 1e-6 {
				t.Fatalf("seed %d: %v is not always %s", seed, r.Point(c), r.Describe(c))
			}
		}
	}
}

func TestParkingIsKeptClearForAKindThatMayBeAdded(t *testing.T) {
	// Only the default kind can reach the dock, and a robot on "near" would be in its way.
	const site = `
kinds: [{name: wide, robot_radius: 0.6}]
nodes: [{name: a, x: 0, y: 0}, {name: b, x: 5, y: 0}, {name: dock, x: 5, y: 5}, {name: near, x: 4, y: 3}, {name: far, x: -5, y: 0}, {name: small, x: 9, y: 0}]
lanes: [{from: a, to: b}, {from: b, to: dock, kinds: [default]}, {from: a, to: near, kinds: [wide]}, {from: a, to: far}, {from: b, to: small, kinds: [default]}]
stations: [{name: a, at: a}, {name: dock, at: dock}]
parking: [{name: near, at: near}, {name: far, at: far}, {name: small, at: small}]
`
	for robots, want := range map[string][2]bool{
		"[{name: r1, at: near, kind: wide}]":                                  {false, true},
		"[{name: r1, at: near, kind: wide}, {name: r2, at: far, kind: wide}]": {true, false},
	} {
		r := parse(t, site+"robots: "+robots)
		if got := [2]bool{r.MayRest(r.Node("near"), 1), r.MayRest(r.Node("small"), 0)}; got != want {
			t.Errorf("with %s, near and small are used: %v", robots, got)
		}
	}
}
