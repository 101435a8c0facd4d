package journal

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func TestAJournalOfLanesOpensWhileItsPointsKeepTheirMeaning(t *testing.T) {
	lanes := func() *planning.Site {
		return &planning.Site{
			CellSize: 0.9, Kinds: []model.Kind{{Name: model.DefaultKind, RobotRadius: 0.3, Tolerance: 0.15}},
			Nodes: []model.Node{{Name: "a"}, {Name: "b", X: 7.3, Y: 2.1}, {Name: "c", X: 7, Y: 5}, {Name: "d", Level: "upper"}},
			Lanes: []model.Lane{{From: "a", To: "b"}, {From: "b", To: "c"}},
		}
	}
	path := filepath.Join(t.TempDir(), "journal")
	check(t, testkit.Must(Open(path, lanes(), quick)).Close())
	for name, c := range map[string]struct {
		edit func(*planning.Site)
		want error
	}{
		"a node is renamed":   {func(s *planning.Site) { s.Nodes[0].Name, s.Lanes[0].From = "dock", "dock" }, nil},
		"a level is renamed":  {func(s *planning.Site) { s.Nodes[3].Level = "top" }, nil},
		"another order":       {func(s *planning.Site) { slices.Reverse(s.Nodes); slices.Reverse(s.Lanes) }, nil},
		"minus zero":          {func(s *planning.Site) { s.Nodes[0].X = math.Copysign(0, -1) }, nil},
		"a one-way limit":     {func(s *planning.Site) { s.Lanes[0] = model.Lane{From: "b", To: "a", OneWay: true, Speed: 0.5} }, nil},
		"a lane each way":     {func(s *planning.Site) { s.Lanes = append(s.Lanes, model.Lane{From: "b", To: "a"}) }, nil},
		"a station":           {func(s *planning.Site) { s.Stations = []planning.Station{{Name: "new"}} }, nil},
		"a node moves":        {func(s *planning.Site) { s.Nodes[1].Y += 0.001 }, ErrOtherSite},
		"a node is upstairs":  {func(s *planning.Site) { s.Nodes[3].Level = "zenith"; s.Nodes[2].Level = "upper" }, ErrOtherSite},
		"a lane is rerouted":  {func(s *planning.Site) { s.Lanes[1].From = "a" }, ErrOtherSite},
		"another cell size":   {func(s *planning.Site) { s.CellSize = 0.8 }, ErrOtherSite},
		"a grid in its place": {func(s *planning.Site) { *s = *floor() }, ErrOtherSite},
	} {
		site := lanes()
		c.edit(site)
		j, err := Open(path, site, quick)
		if err == nil {
			check(t, j.Close())
		}
		if !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
