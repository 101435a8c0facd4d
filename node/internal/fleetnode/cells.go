//go:build ros

package fleetnode

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/planning"
)

// parsePlace reads a station's or parking's name, or a cell of the grid as "12,7".
func parsePlace(site *planning.Site, text string) (planning.Point, error) {
	for _, station := range site.Stations {
		if station.Name == text {
			return station.At, nil
		}
	}
	for _, parking := range site.Parking {
		if parking.Name == text {
			return parking.At, nil
		}
	}
	left, right, _ := strings.Cut(text, ",")
	x, errX := strconv.Atoi(strings.TrimSpace(left))
	y, errY := strconv.Atoi(strings.TrimSpace(right))
	cell := planning.Point{X: x, Y: y}
	switch {
	case site.Grid == nil:
		return cell, fmt.Errorf("%.100q is no station or parking", text)
	case errX != nil || errY != nil:
		return cell, fmt.Errorf(`%.100q is no station, parking or cell; write a cell as "12,7"`, text)
	case !site.Grid.Contains(cell):
		return cell, fmt.Errorf("%v is outside the site's %d by %d cells", cell, site.Grid.Width(), site.Grid.Height())
	}
	return cell, nil
}

// parseCells reads places, and rectangles such as "12,7:18,7", of which it keeps the floor.
func parseCells(site *planning.Site, texts []string) ([]planning.Point, error) {
	var cells []planning.Point
	for _, text := range texts {
		cell, err := parsePlace(site, text)
		if first, second, isRectangle := strings.Cut(text, ":"); err != nil && isRectangle {
			cells, err = appendRectangle(cells, site, first, second)
		} else {
			cells = append(cells, cell)
		}
		if err != nil {
			return nil, err
		}
		if len(cells) > api.MaxCells {
			return nil, fmt.Errorf("one request may have at most %d cells", api.MaxCells)
		}
	}
	if len(cells) == 0 {
		return nil, errors.New(`cells names no floor; give a cell as "12,7" or a rectangle as "12,7:18,7"`)
	}
	return cells, nil
}

func appendRectangle(cells []planning.Point, site *planning.Site, first, second string) ([]planning.Point, error) {
	if site.Grid == nil {
		return nil, errors.New("the site has no cells")
	}
	a, err := parsePlace(site, first)
	if err != nil {
		return nil, err
	}
	b, err := parsePlace(site, second)
	if err != nil {
		return nil, err
	}
	for y := min(a.Y, b.Y); y <= max(a.Y, b.Y) && len(cells) <= api.MaxCells; y++ {
		for x := min(a.X, b.X); x <= max(a.X, b.X); x++ {
			if cell := (planning.Point{X: x, Y: y}); site.Grid.Free(cell) {
				cells = append(cells, cell)
			}
		}
	}
	return cells, nil
}
