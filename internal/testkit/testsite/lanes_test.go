package testsite

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// features names what is hard about a site.
func features(site *planning.Site) map[string]bool {
	has := map[string]bool{"several kinds": len(site.Kinds) > 1, "two levels": len(lanegraph.Levels(site.Nodes)) > 1}
	note := func(feature string, present bool) { has[feature] = has[feature] || present }
	at, level, degree := map[string]plane.Pose{}, map[string]string{}, map[string]int{}
	for _, n := range site.Nodes {
		at[n.Name], level[n.Name] = plane.Pose{X: n.X, Y: n.Y}, n.Level
	}
	for i, l := range site.Lanes {
		degree[l.From]++
		degree[l.To]++
		note("one-way", l.OneWay)
		note("speed limit", l.Speed > 0)
		note("lane for some kinds", l.Kinds != nil)
		note("very short lane", plane.Distance(at[l.From], at[l.To]) < 0.15)
		for _, m := range site.Lanes[:i] {
			if level[l.From] != level[m.From] || l.From == m.To || l.To == m.From || l.To == m.To {
				continue
			}
			if l.From == m.From {
				note("acute fork", math.Abs(plane.Wrap(plane.Bearing(at[l.From], at[l.To])-plane.Bearing(at[m.From], at[m.To]))) < 0.5)
				continue
			}
			gap, long := plane.Gap(at[l.From], at[l.To], at[m.From], at[m.To]), min(plane.Distance(at[l.From], at[l.To]), plane.Distance(at[m.From], at[m.To])) > 2
			note("crossing", gap == 0)
			note("near miss", long && gap > 0.2 && gap < site.CellSize)
		}
	}
	points := lanegraph.Points(site.Nodes)
	for _, s := range site.Stations {
		lanes := degree[site.Nodes[slices.Index(points, s.At)].Name]
		note("station on a through lane", lanes > 1)
		note("station on a spur", lanes == 1)
		note("heading", s.Face)
	}
	return has
}

func TestWellFormedLaneSitesKeepTheirHardFeatures(t *testing.T) {
	const sites = 100
	counts := map[string]int{}
	for seed := range uint64(sites) {
		site := Lanes(rand.New(rand.NewPCG(seed, 1)), 4, 5, 1)
		if err := site.Validate(); err != nil || len(site.Robots) != 4 || len(site.Stations) != 5 {
			t.Fatalf("seed %d: %d robots and %d stations; %v", seed, len(site.Robots), len(site.Stations), err)
		}
		for feature, present := range features(site) {
			if counts[feature] += 0; present {
				counts[feature]++
			}
		}
	}
	t.Log(counts)
	for feature, n := range counts {
		if n < sites/6 {
			t.Errorf("only %d of %d sites have: %s", n, sites, feature)
		}
	}
}
