package web

import (
	"cmp"
	"net/http"

	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func viewSite(index *places.Index, robotRadius float64) api.Site {
	site := index.Site
	view := api.Site{
		CellSize: site.CellSize, Origin: originOf(site), RobotRadius: robotRadius, Rows: []string{},
		Kinds: convert(site.Kinds, func(k model.Kind) api.Kind {
			return api.Kind{Name: cmp.Or(k.Name, model.DefaultKind), RobotRadius: cmp.Or(index.Radius(k.Name, robotRadius), k.RobotRadius)}
		}),
		Stations: convert(site.Stations, func(s planning.Station) api.Station {
			return api.Station{Place: viewPlace(index, s.Name, s.At, s.Face, s.Yaw, s.Charger), Dwell: seconds(s.Dwell), Confirm: s.Confirm}
		}),
		Parking: convert(site.Parking, func(p planning.Parking) api.Place { return viewPlace(index, p.Name, p.At, p.Face, p.Yaw, p.Charger) }),
	}
	if site.Grid != nil {
		view.Width, view.Height, view.Rows = site.Grid.Width(), site.Grid.Height(), viewRows(site.Grid)
		return view
	}
	g := index.Graph
	view.Levels = index.Levels
	view.Nodes = convert(site.Nodes, func(n model.Node) api.Node {
		return api.Node{Name: n.Name, Cell: viewCell(g.Point(g.Node(n.Name))), X: n.X, Y: n.Y, Level: n.Level, Lift: n.Lift}
	})
	view.Lanes = convert(site.Lanes, func(l model.Lane) api.Lane {
		return api.Lane{
			From: l.From, To: l.To, OneWay: l.OneWay, Speed: l.Speed, Kinds: l.Kinds, Door: l.Door,
			Cells: convert(index.Lane(g.Node(l.From), g.Node(l.To)), viewCell),
		}
	})
	return view
}

// originOf returns the lower left corner of a grid, or of the box round the nodes.
func originOf(site *planning.Site) [2]float64 {
	if site.Grid != nil {
		return [2]float64{site.OriginX, site.OriginY}
	}
	origin := [2]float64{site.Nodes[0].X, site.Nodes[0].Y}
	for _, n := range site.Nodes {
		origin = [2]float64{min(origin[0], n.X), min(origin[1], n.Y)}
	}
	return origin
}

func viewPlace(index *places.Index, name string, at planning.Point, face bool, yaw float64, charger bool) api.Place {
	centre := index.Centre(at)
	place := api.Place{Name: name, Cell: viewCell(at), X: short(centre.X), Y: short(centre.Y), Level: index.Levels[index.Level(at)], Charger: charger}
	if face {
		place.Yaw = &yaw
	}
	return place
}

func viewRows(grid *planning.Grid) (rows []string) {
	row := make([]byte, grid.Width())
	for y := range grid.Height() {
		for x := range row {
			row[x] = cellCharacter(grid, planning.Point{X: x, Y: y})
		}
		rows = append(rows, string(row))
	}
	return rows
}

func cellCharacter(grid *planning.Grid, p planning.Point) byte {
	if !grid.Free(p) {
		return '#'
	}
	exits := 0
	for d := planning.East; d <= planning.South; d++ {
		if grid.Allows(p, d) {
			exits |= 1 << d
		}
	}
	return "0123456789abcdef"[exits]
}

// getCells says which cells some places are, so that a client can show them before it closes them.
func (s *Server) getCells(r *http.Request) (any, error) {
	query := r.URL.Query()
	if len(query) != 1 || !query.Has("place") {
		return nil, invalid("the query must have place, and nothing else")
	}
	cells, err := s.places.Cells(query["place"], api.MaxListedCells)
	return api.Cells{Cells: convert(cells, viewCell)}, placeRefusal(err)
}
