package routegraph

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// lattice returns a Nav2 graph with side x side nodes, a little askew. Some of its lanes are missing, and some are one-way.
func lattice(rng *rand.Rand, side int, missing, oneWay float64) string {
	var nodes [][2]float64
	var edges [][2]int
	for i := range side * side {
		nodes = append(nodes, [2]float64{3*float64(i%side) + rng.Float64(), 3*float64(i/side) + rng.Float64()})
		for k, j := range []int{i - 1, i - side} {
			if j < 0 || k == 0 && i%side == 0 || rng.Float64() < missing {
				continue
			}
			ways := [][2]int{{i, j}, {j, i}}
			if rng.Float64() < oneWay {
				ways = ways[rng.IntN(2):][:1]
			}
			edges = append(edges, ways...)
		}
	}
	return geoJSON(nodes, edges)
}

func TestProposalsAreWellFormedAndAddNoFloor(t *testing.T) {
	const seeds = 60
	complete := 0
	for seed := range uint64(seeds) {
		rng := rand.New(rand.NewPCG(seed, 0))
		text, robots, stations := lattice(rng, 5, 0.2, 0.3), 1+rng.IntN(6), 2+rng.IntN(4)
		plain, got := mustConvert(t, text, 0, 0, 0), mustConvert(t, text, 0, robots, stations)
		if len(got.Robots) != robots {
			t.Fatalf("seed %d: %d robots, want %d", seed, len(got.Robots), robots)
		}
		if !strings.Contains(got.notes, "only") {
			if complete++; len(got.Flaws()) > 0 || len(got.Stations) != stations || len(got.Parking) != robots {
				t.Errorf("seed %d: %v\n%v", seed, got.Flaws(), got)
			}
		}
		graph, err := plain.Graph()
		if err != nil {
			t.Fatal(err)
		}
		for _, n := range got.Nodes[len(plain.Nodes):] {
			if graph.Nearest(0, 0, plane.Pose{X: n.X, Y: n.Y}, millimetre) < 0 {
				t.Errorf("seed %d: %v is on no lane", seed, n)
			}
		}
		if before, after := drivable(plain), drivable(got); math.Abs(after-before) > 0.01 {
			t.Errorf("seed %d: %v m could be driven, and now %v m", seed, before, after)
		}
	}
	if complete < seeds*9/10 {
		t.Errorf("only %d of %d graphs got all their places", complete, seeds)
	}
}

// drivable sums the lengths of the lanes, in each direction that they allow.
func drivable(s imported) (metres float64) {
	at := map[string]plane.Pose{}
	for _, n := range s.Nodes {
		at[n.Name] = plane.Pose{X: n.X, Y: n.Y}
	}
	for _, l := range s.Lanes {
		metres += plane.Distance(at[l.From], at[l.To]) * map[bool]float64{true: 1, false: 2}[l.OneWay]
	}
	return metres
}

// star has three dead ends.
var star = geoJSON([][2]float64{{0, 0}, {4, 0}, {0, 4}, {-4, 0}}, [][2]int{{0, 1}, {1, 0}, {0, 2}, {2, 0}, {0, 3}, {3, 0}})

func TestParkingGetsTheDeadEnds(t *testing.T) {
	got := mustConvert(t, star, 0, 3, 2)
	if got.wantNotes(t, "on dead ends (3:"); len(got.Flaws()) > 0 || len(got.Stations) != 2 {
		t.Errorf("%v\n%v", got.Flaws(), got)
	}
}

func TestDeadEndsThatWouldHoldUpTrafficComeLast(t *testing.T) {
	var edges [][2]int
	for _, e := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {2, 5}} {
		edges = append(edges, e, [2]int{e[1], e[0]})
	}
	// Node 4 ends a lane that stops on the far side of the ring. Node 5 is 60 m from the ring.
	text := geoJSON([][2]float64{{0, 0}, {9, 0}, {9, 9}, {0, 9}, {9, 4}, {69, 9}}, edges)
	if got := mustConvert(t, text, 0, 1, 0); got.Parking[0].At.X != 69_000 {
		t.Errorf("got\n%v", got)
	}
	for _, s := range mustConvert(t, text, 0, 0, 6).Stations {
		if s.At.X > 24_000 {
			t.Errorf("%v is far up the dead end", s)
		}
	}
}

func TestTooManyRobots(t *testing.T) {
	got := mustConvert(t, star, 0, 4, 2)
	if got.wantNotes(t, "parking for only 3 of the 4 robots"); len(got.Robots) != 4 || len(got.Flaws()) != 1 {
		t.Errorf("%v\n%v", got.Flaws(), got)
	}
	if _, err := convert(star, 0, 50, 2); err == nil || !strings.Contains(err.Error(), "there is parking for 3; lower --robots") {
		t.Errorf("got %v", err)
	}
}

// One robot may park on a ring, but two may not. The first place must not be chosen as if its robot were alone.
func TestParkingThatSuitsOnlyALoneRobotIsNotCounted(t *testing.T) {
	const ring = `levels: {L: {
vertices: [[0, 0, {is_charger: true, spawn_robot_name: r}], [9, 0, {name: a}], [9, 9], [0, 9, {name: b}], [14, 9], [9, 14]],
lanes: [[0, 1], [1, 2], [2, 3], [3, 0], [2, 4], [4, 2], [2, 5], [5, 2]]}}`
	for robots, parking := range map[int]int{0: 1, 2: 3} {
		if got := mustConvert(t, ring, 0, robots, 0); len(got.Flaws()) > 0 || len(got.Parking) != parking {
			t.Errorf("--robots %d: %v\n%v", robots, got.Flaws(), got)
		}
	}
}

func BenchmarkImport(b *testing.B) {
	text := lattice(rand.New(rand.NewPCG(1, 0)), 71, 0.1, 0.2)
	for b.Loop() {
		if got, err := convert(text, 0, 200, 400); err != nil || len(got.Parking) != 200 {
			b.Fatal(err, got.notes)
		}
	}
}
