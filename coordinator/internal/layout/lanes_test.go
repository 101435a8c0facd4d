package layout

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func floorOf(t *testing.T, site *planning.Site) (*Layout, *Kind) {
	l, err := New(site, new(model.Defaults()), true, model.Memory{})
	if err != nil {
		t.Fatal(err)
	}
	return l, l.Kinds[0]
}

func TestALineDoublesBackWhereItComesNearItself(t *testing.T) {
	for name, c := range map[string]struct {
		corners [][2]float64
		want    bool
	}{
		"straight on, in short moves": {[][2]float64{{0, 0}, {0.1, 0}, {0.2, 0}, {0.3, 0}}, false},
		"a right angle":               {[][2]float64{{0, 0}, {1, 0}, {1, 1}}, false},
		"a sharp corner":              {[][2]float64{{0, 0}, {1, 0}, {0.3, 0.7}}, false},
		"a hairpin":                   {[][2]float64{{0, 0}, {1, 0}, {0, 0.2}}, true},
		"back along the other side":   {[][2]float64{{0, 0}, {1, 0}, {1, 0.2}, {0, 0.2}}, true},
		"a loop that crosses itself":  {[][2]float64{{0, 0}, {1.5, 0}, {1.5, 1}, {0.5, 1}, {0.7, -0.5}}, true},
	} {
		site := &planning.Site{Kinds: []model.Kind{{RobotRadius: 0.3, Tolerance: 0.15}}, CellSize: 0.9}
		var line []planning.Visit
		for i, at := range c.corners {
			site.Nodes, line = append(site.Nodes, model.Node{Name: fmt.Sprint(i), X: at[0], Y: at[1]}), append(line, planning.Visit{Cell: planning.Cell(i)})
			if i > 0 {
				site.Lanes = append(site.Lanes, model.Lane{From: fmt.Sprint(i - 1), To: fmt.Sprint(i)})
			}
		}
		if _, kind := floorOf(t, site); kind.DoublesBack(line) != c.want {
			t.Errorf("%s: %v", name, !c.want)
		}
	}
}

func TestReleasableHoldsAllThatOneReleaseCanAdd(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		l, kind := floorOf(t, testsite.Lanes(random, 3, 3, 0))
		for range 100 {
			line, lookahead := []planning.Visit{{Cell: planning.Cell(random.IntN(l.Rules.Waypoints()))}}, 1+random.IntN(4)
			releasable := kind.Releasable(line[0].Cell, lookahead)
			for at := line[0].Cell; len(line) < 30 && (kind.Short(line, lookahead) || !l.Rules.MayStop(at, 0)); {
				moves := slices.DeleteFunc(slices.Clone(l.Rules.Moves(at)), func(m lanegraph.Move) bool { return !m.Kinds.Has(0) })
				if len(moves) == 0 {
					break
				}
				at = moves[random.IntN(len(moves))].To
				if line = append(line, planning.Visit{Cell: at}); !slices.Contains(releasable, at) {
					t.Fatalf("seed %d: %v is not among %v", seed, line, releasable)
				}
			}
		}
	}
}
