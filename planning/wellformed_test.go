package planning_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	. "github.com/tokenfleet/tokenfleet/planning"
)

// flood returns the distance to each cell that can be reached without going on from a terminal one.
func flood(g *Grid, from Point, terminal []Point) map[Point]int {
	steps := map[Point]int{from: 0}
	for queue := []Point{from}; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		for d := East; d <= South && (p == from || !slices.Contains(terminal, p)); d++ {
			if _, seen := steps[p.Step(d)]; g.Allows(p, d) && !seen {
				steps[p.Step(d)], queue = steps[p]+1, append(queue, p.Step(d))
			}
		}
	}
	return steps
}

func TestFlawsAgreeWithTheDefinitionAndDistancesWithAFlood(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		random := seeded(t)
		grid, floor := testsite.Floor(random, 2+random.IntN(7), 1+random.IntN(6))
		site, ends := &Site{Grid: grid, CellSize: 1}, floor[:min(len(floor), random.IntN(8))]
		if len(floor) > len(ends) {
			grid.Block(floor[len(ends)]) // may cut the floor in two
		}
		wellFormed, distances := true, NewDistances(grid)
		for _, from := range ends {
			site.Parking = append(site.Parking, Parking{At: from})
			avoiding, crossing := flood(grid, from, ends), flood(grid, from, nil)
			for _, to := range ends {
				_, reached := avoiding[to]
				wellFormed = wellFormed && reached
				want, reached := crossing[to]
				if !reached {
					want = NoWay
				}
				if got := distances.To(grid.Cell(to))[grid.Cell(from)]; int(got) != want {
					t.Fatalf("from %v to %v is %d, not %d", from, to, want, got)
				}
			}
		}
		if flaws := site.Flaws(); wellFormed != (len(flaws) == 0) {
			t.Fatalf("well-formed: %v, yet the flaws are %v", wellFormed, flaws)
		}
		verdicts[wellFormed]++
	})
	if verdicts[true] < 100 || verdicts[false] < 100 {
		t.Errorf("the verdicts were %v; both should be common", verdicts)
	}
}

func TestFlawsNameWhatIsInTheWay(t *testing.T) {
	for picture, want := range map[string]string{
		"A0... ##..B": `station "A" at (0, 0) is reachable only through parking (1, 0); move one of them`,
		"A#..0 ##..B": `station "A" at (0, 0) is reachable by no aisle; open a way or move it`,
		"A<..0 ##..B": `station "A" at (0, 0) can be left by no aisle; open a way or move it`,
	} {
		if flaws := testsite.Draw(picture).Flaws(); len(flaws) != 1 || flaws[0].Message != want {
			t.Errorf("%s: got %v, want %s", picture, flaws, want)
		}
	}
	site := testsite.Draw("0.1 ...")
	if site.Parking = site.Parking[:1]; site.Flaws()[0].Code != TooLittleParking {
		t.Errorf("two robots with one parking cell give %v", site.Flaws())
	}
}

func TestValidateNamesEveryClash(t *testing.T) {
	site := testsite.Draw("A.B# 0.1.")
	site.Stations = append(site.Stations, Station{Name: "A", At: Point{X: 1, Y: 0}}, Station{Name: "C", At: Point{X: 3, Y: 0}})
	site.Robots[1].Start = site.Robots[0].Start
	got := site.Validate().Error()
	for _, want := range []string{"has the name of the one at (0, 0)", `"C" at (3, 0) is not on a free cell`, `shares its cell with robot "r0"`} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from:\n%s", want, got)
		}
	}
}
