package knots

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

func rulesOf(site *planning.Site) *lanegraph.Rules {
	return testkit.Must(testkit.Must(site.Graph()).Rules())
}

// oracle knows the rules of a knot, and shares nothing with the search. It moves robots one piece at a time.
type oracle struct {
	*lanegraph.Rules
	robots []Robot
	moves  Moves
}

type places [3]cell

func (o oracle) mayDrive(at places, robot int, to cell, moves Moves) bool {
	r := o.robots[robot]
	m, linked := o.Link(at[robot], to, r.Kind)
	if !linked || moves == Usual && o.Move(at[robot], to, r.Kind) == nil || r.Shut(m.Piece) || r.Shut(to) {
		return false
	}
	for other, theirs := range o.robots {
		if other != robot && o.Conflict(m.Piece, r.Kind, at[other], theirs.Kind) {
			return false
		}
	}
	return true
}

// reach returns where one robot can get to while the others stand.
func (o oracle) reach(at places, robot int, moves Moves) []cell {
	reached := []cell{at[robot]}
	for i := 0; i < len(reached); i++ {
		at[robot] = reached[i]
		for _, m := range slices.Concat(o.Moves(reached[i]), o.Entries(reached[i])) {
			if !slices.Contains(reached, m.To) && o.mayDrive(at, robot, m.To, moves) {
				reached = append(reached, m.To)
			}
		}
	}
	return reached
}

func (o oracle) free(at places, robot int) bool {
	r := o.robots[robot]
	for _, stop := range r.Via {
		if !slices.Contains(o.reach(at, robot, Usual), stop) {
			return false
		}
		at[robot] = stop
	}
	return r.Goal != nil && slices.ContainsFunc(o.reach(at, robot, Usual), r.Goal)
}

func (o oracle) start() (at places) {
	for i, r := range o.robots {
		at[i] = r.At
	}
	return at
}

func (o oracle) solvable() bool {
	seen := map[places]bool{o.start(): true}
	for queue := []places{o.start()}; len(queue) > 0; queue = queue[1:] {
		for robot, r := range o.robots {
			if o.free(queue[0], robot) {
				return true
			}
			for _, to := range o.reach(queue[0], robot, o.moves) {
				next := queue[0]
				if next[robot] = to; !seen[next] && (o.moves == Any || o.MayStop(to, r.Kind)) {
					seen[next], queue = true, append(queue, next)
				}
			}
		}
	}
	return false
}

func (o oracle) check(s Solution) error {
	at := o.start()
	for _, step := range s.Steps {
		if step.Way[0] != at[step.Robot] {
			return fmt.Errorf("%v does not begin at the robot", step)
		}
		for _, to := range step.Way[1:] {
			if !o.mayDrive(at, step.Robot, to, o.moves) {
				return fmt.Errorf("%v cannot be driven", step)
			}
			at[step.Robot] = to
		}
		if o.moves == Usual && !o.MayStop(at[step.Robot], o.robots[step.Robot].Kind) {
			return fmt.Errorf("%v ends where the robot may not stop", step)
		}
	}
	if !o.free(at, s.Freed) {
		return fmt.Errorf("robot %d is not free", s.Freed)
	}
	return nil
}

// crowd puts up to three robots near each other. One has somewhere to go, and some cells are shut to each.
func crowd(random *rand.Rand, rules *lanegraph.Rules) (robots []Robot) {
	waypoint := func() cell { return cell(random.IntN(rules.Waypoints())) }
	at := waypoint()
	for range 40 {
		if moves := rules.Moves(at); len(moves) > 0 {
			at = moves[random.IntN(len(moves))].To
		}
		kind, shut := random.IntN(len(rules.Kinds())), cell(random.IntN(2*rules.Size()))
		if len(robots) < 3 && rules.Admits(at, kind) && !slices.ContainsFunc(robots, func(r Robot) bool { return rules.Conflict(at, kind, r.At, r.Kind) }) {
			robots = append(robots, Robot{Kind: kind, At: at, Shut: func(c cell) bool { return c == shut }})
		}
	}
	if goal := waypoint(); len(robots) > 0 {
		robots[0].Goal = func(c cell) bool { return c == goal }
		for range random.IntN(2) {
			robots[0].Via = append(robots[0].Via, waypoint())
		}
	}
	return robots
}

func TestTheSearchFindsAWayExactlyWhenBruteForceDoes(t *testing.T) {
	var untied, impossible [2]int
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		rules := rulesOf(testsite.Lanes(random, 2, 2, 0))
		if rules.Waypoints() > 30 {
			continue
		}
		for range 3 {
			robots := crowd(random, rules)
			for _, moves := range []Moves{Usual, Any} {
				o := oracle{rules, robots, moves}
				solution, _, found := Untie(rules, robots, moves, 1<<30)
				switch {
				case !found && o.solvable():
					t.Fatalf("seed %d, moves %d: a way was missed", seed, moves)
				case !found:
					impossible[moves]++
				case o.check(solution) != nil:
					t.Fatalf("seed %d, moves %d: %v", seed, moves, o.check(solution))
				case len(solution.Steps) > 0:
					untied[moves]++
				}
			}
		}
	}
	if min(untied[Usual], impossible[Any]) < 10 || untied[Any] <= untied[Usual] {
		t.Errorf("%v knots were untied and %v could not be", untied, impossible)
	}
}

// queue returns a single track with a robot that is bound east, and so many in its way. They must all back off past the siding at x = 40.
func queue(t *testing.T, length int, oneWay bool) (*lanegraph.Rules, []Robot) {
	s, err := maps.Parse("site.yaml", fmt.Appendf(nil, `tokenfleet_site: 2
robot_radius: 0.35
tolerance: 0.15
nodes: [{name: w, x: 0, y: 0}, {name: j, x: 40, y: 0}, {name: e, x: 70, y: 0}, {name: goal, x: 40, y: 5}]
lanes: [{from: w, to: j}, {from: e, to: j, one_way: %v}, {from: j, to: goal}]
stations: [{name: w, at: w}]
parking: [{name: goal, at: goal}]
robots: [{name: r, at: goal}]`, oneWay), 0)
	if err != nil {
		t.Fatal(err)
	}
	rules := rulesOf(s.Site)
	goal := rules.Node("goal")
	robots := []Robot{{At: rules.Node("w"), Shut: func(cell) bool { return false }, Goal: func(c cell) bool { return c == goal }}}
	for i := range length {
		siding := func(c cell) bool { return rules.At(c).Y > 0 }
		robots = append(robots, Robot{At: rules.Cell(planning.Point{X: 2000 + 2000*i}), Shut: siding})
	}
	return rules, robots
}

func TestALongQueueBacksOffWithinTheLimit(t *testing.T) {
	rules, robots := queue(t, 11, false)
	if solution, work, found := Untie(rules, robots, Usual, 400_000); !found || len(solution.Steps) != 11 {
		t.Errorf("%d steps after %d work", len(solution.Steps), work)
	}
	if _, work, found := Untie(rules, robots, Usual, 1000); found || work > 2000 {
		t.Errorf("with a low limit: %v after %d work", found, work)
	}
}

func TestBackingOutIsPreferredLeast(t *testing.T) {
	// One piece backwards would do, and so would several moves forwards.
	s, err := maps.Parse("site.yaml", []byte(`tokenfleet_site: 2
robot_radius: 0.35
tolerance: 0.15
nodes: [{name: w, x: 0, y: 0}, {name: j, x: 4, y: 0}, {name: goal, x: 8, y: 0}, {name: n, x: 4, y: 1}, {name: a, x: 4, y: -1}, {name: b, x: 4, y: -2}, {name: c, x: 4, y: -3}]
lanes: [{from: w, to: j}, {from: j, to: goal}, {from: n, to: j, one_way: true}, {from: j, to: a}, {from: a, to: b}, {from: b, to: c}]
stations: [{name: w, at: w}]
parking: [{name: goal, at: goal}]
robots: [{name: r, at: goal}]`), 0)
	if err != nil {
		t.Fatal(err)
	}
	rules := rulesOf(s.Site)
	offTrack := func(c cell) bool { return rules.At(c).X != 4 }
	robots := []Robot{
		{At: rules.Node("w"), Shut: func(cell) bool { return false }, Goal: func(c cell) bool { return c == rules.Node("goal") }},
		{At: rules.Node("j"), Shut: offTrack}, {At: rules.Node("a"), Shut: offTrack},
	}
	if solution, _, found := Untie(rules, robots, Any, 100_000); !found || (oracle{rules, robots, Usual}).check(solution) != nil {
		t.Errorf("%v", solution)
	}
}

func TestARobotBacksOutNoFurtherThanItMust(t *testing.T) {
	rules, robots := queue(t, 1, true)
	if _, _, found := Untie(rules, robots, Usual, 100_000); found {
		t.Error("usual moves have gone against the lane")
	}
	solution, _, _ := Untie(rules, robots, Any, 100_000)
	if len(solution.Steps) != 1 || rules.At(solution.Steps[0].Way[len(solution.Steps[0].Way)-1]).X != 41 {
		t.Errorf("%v", solution)
	}
}
