package places

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/model"
)

// ErrTooMany is wrapped by the error for a request that is past a limit.
var ErrTooMany = errors.New("give fewer or smaller places")

// maxLooks bounds the cells that one request may have examined, since areas may repeat or hold little floor.
const maxLooks = 20_000_000

// selection gathers the cells of one request.
type selection struct {
	*Index
	cells []model.Point
	has   map[model.Point]bool
	limit int
	looks int
}

func (s *selection) add(points ...model.Point) {
	for _, p := range points {
		if s.looks++; !s.has[p] && len(s.cells) <= s.limit {
			s.has[p], s.cells = true, append(s.cells, p)
		}
	}
}

// Cells reads the places to close or reopen, and returns each of their cells once. It refuses more than limit cells.
func (x *Index) Cells(texts []string, limit int) ([]model.Point, error) {
	s := selection{Index: x, has: map[model.Point]bool{}, limit: limit}
	for i, text := range texts {
		if err := s.read(text); err != nil {
			return nil, err
		}
		if len(s.cells) > limit || i >= limit || s.looks > maxLooks && i+1 < len(texts) {
			return nil, fmt.Errorf("one request may have at most %d cells; %w", limit, ErrTooMany)
		}
	}
	if len(s.cells) == 0 {
		return nil, errors.New(`the request names no floor; give a place's name, or an area as "1m,2m:4.5m,6m"`)
	}
	return s.cells, nil
}

func (s *selection) read(text string) error {
	if err := checkLength(text); err != nil {
		return err
	}
	one, ok, err := s.spot(text)
	switch {
	case ok && err == nil && one.metres:
		return s.addArea(text, one, one)
	case ok && err == nil:
		s.add(one.cell)
		return nil
	case !strings.Contains(text, ":") && ok:
		return err
	}
	return s.readPair(text)
}

// readPair tries each colon, since names may have colons too.
func (s *selection) readPair(text string) error {
	var problem error
	unknown := text
	for i := range len(text) {
		if text[i] != ':' {
			continue
		}
		left, right := text[:i], text[i+1:]
		a, okA, errA := s.spot(left)
		b, okB, errB := s.spot(right)
		switch err := cmp.Or(errA, errB); {
		case okA && okB && err == nil:
			return s.addPair(text, s.nodeFirst(left, a), s.nodeFirst(right, b))
		case err != nil:
			problem = cmp.Or(problem, err)
		case okA:
			unknown = right
		case okB:
			unknown = left
		}
	}
	if problem != nil {
		return problem
	}
	return s.unknown(unknown)
}

// nodeFirst prefers a node to a station or parking of the same name, since lanes are between nodes.
func (x *Index) nodeFirst(name string, otherwise spot) spot {
	if x.Site.Grid == nil && x.Graph.Node(name) != model.NoCell {
		return x.cellSpot(x.Graph.Point(x.Graph.Node(name)))
	}
	return otherwise
}

func (s *selection) addPair(text string, a, b spot) error {
	switch {
	case a.metres || b.metres:
		return s.addArea(text, a, b)
	case s.Site.Grid != nil:
		s.addRectangle(a.cell, b.cell)
		return nil
	}
	from, to := s.Graph.Cell(a.cell), s.Graph.Cell(b.cell)
	if lane := s.Lane(from, to); lane != nil {
		s.add(lane...)
		return nil
	}
	advice := `write an area in metres, as "1m,2m:4.5m,6m"`
	if others := s.neighbours(from); len(others) > 0 {
		advice = fmt.Sprintf("%s has lanes to %s", s.Graph.Describe(from), list(others))
	}
	return fmt.Errorf("%s is no lane; %s", textfile.Quote(text), advice)
}

// neighbours names the nodes that share a lane with a node.
func (x *Index) neighbours(node model.Cell) (names []string) {
	if !x.isNode(node) {
		return nil
	}
	for _, m := range x.ways(node) {
		ends := x.laneOf[m.Piece]
		names = append(names, x.Site.Nodes[ends[0]+ends[1]-node].Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// addRectangle adds the free cells of a grid between two corners, and reports whether there are any.
func (s *selection) addRectangle(a, b model.Point) (found bool) {
	grid := s.Site.Grid
	for y := max(0, min(a.Y, b.Y)); y <= min(grid.Height()-1, max(a.Y, b.Y)) && len(s.cells) <= s.limit; y++ {
		for x := max(0, min(a.X, b.X)); x <= min(grid.Width()-1, max(a.X, b.X)); x++ {
			if s.looks++; grid.Free(model.Point{X: x, Y: y}) {
				s.add(model.Point{X: x, Y: y})
				found = true
			}
		}
	}
	return found
}
