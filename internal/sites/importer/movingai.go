package importer

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

var movingAIHeader = regexp.MustCompile(`^\s*(?i:type|height|width)[ \t]+\w`)

func isMovingAI(path string, text []byte) bool {
	return movingAIHeader.Match(text) || strings.EqualFold(filepath.Ext(path), ".map")
}

func importMovingAI(path string, text []byte, o Options) (*Result, error) {
	grid, marks, err := parseMovingAI(path, text)
	if err != nil {
		return nil, err
	}
	r := &Result{Format: MovingAI, Scenario: o.scenario(&planning.Site{Grid: grid, CellSize: o.unscaledCell()})}
	if err := r.propose(marks, o); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// marks are the stations of a League of Robot Runners map.
type marks struct {
	shelves      []planning.Cell // S
	workstations []planning.Cell // E
}

// mapReader hands out a .map file's lines that are not blank.
type mapReader struct {
	name string
	rest []byte
	line int
}

func (r *mapReader) next() (string, bool) {
	for len(r.rest) > 0 {
		var line []byte
		line, r.rest, _ = bytes.Cut(r.rest, []byte("\n"))
		r.line++
		if line = bytes.TrimSpace(line); len(line) > 0 {
			return string(line), true
		}
	}
	return "", false
}

func (r *mapReader) errorf(format string, args ...any) error {
	return textfile.Problem{File: r.name, Line: r.line, Message: fmt.Sprintf(format, args...)}
}

// parseMovingAI puts the file's first row at the top, so that the site's drawing looks like the file.
func parseMovingAI(name string, text []byte) (*planning.Grid, marks, error) {
	r := &mapReader{name: name, rest: text}
	var found marks
	grid, err := r.header()
	if err != nil {
		return nil, found, err
	}
	for y := grid.Height() - 1; y >= 0; y-- {
		row, ok := r.next()
		if !ok {
			return nil, found, r.errorf("the map ends after %d rows, and its height is %d", grid.Height()-1-y, grid.Height())
		}
		if err := r.row(row, y, grid, &found); err != nil {
			return nil, found, err
		}
	}
	if _, more := r.next(); more {
		return nil, found, r.errorf("the map has more rows than its height of %d", grid.Height())
	}
	return grid, found, nil
}

func (r *mapReader) header() (*planning.Grid, error) {
	size := map[string]int{}
	for {
		line, ok := r.next()
		if !ok {
			return nil, r.errorf(`the line "map", which ends the header, is missing`)
		}
		key := strings.ToLower(line)
		if end := strings.IndexAny(key, " \t"); end >= 0 {
			key = key[:end]
		}
		switch key {
		case "type":
		case "width", "height":
			n, err := strconv.Atoi(strings.TrimSpace(strings.ToLower(line)[len(key):]))
			if err != nil {
				return nil, r.errorf("%s must be followed by a whole number, as in \"%s 40\"", key, key)
			}
			size[key] = n
		case "map":
			return r.newGrid(size)
		default:
			return nil, r.errorf(`%s is not a header line; those are "type", "height", "width" and "map"`, textfile.Quote(line))
		}
	}
}

func (r *mapReader) newGrid(size map[string]int) (*planning.Grid, error) {
	if len(size) < 2 {
		return nil, r.errorf(`the header needs "height" and "width" before "map"`)
	}
	grid, err := planning.NewGrid(size["width"], size["height"])
	if err != nil {
		return nil, r.errorf("%v", err)
	}
	return grid, nil
}

func (r *mapReader) row(row string, y int, grid *planning.Grid, found *marks) error {
	for x, mark := range row {
		switch p := (planning.Point{X: x, Y: y}); mark {
		case '.', 'G', 'g':
		case '@', 'O', 'o', 'T', 't', 'W', 'w':
			grid.Block(p)
		case 'S', 's':
			found.shelves = append(found.shelves, grid.Cell(p))
		case 'E', 'e':
			found.workstations = append(found.workstations, grid.Cell(p))
		default:
			return r.errorf("column %d holds %q; floor is . or G, an obstacle @, O, T or W, and a station S or E", x+1, mark)
		}
	}
	if len(row) != grid.Width() {
		return r.errorf("this row has %d cells, and the map's width is %d", len(row), grid.Width())
	}
	return nil
}
