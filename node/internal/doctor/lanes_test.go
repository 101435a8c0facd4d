package doctor

import "testing"

// amr1 starts at (10, 0) m and amr2 at (13, 1) m. amr3 stands above amr1, on another level.
const onLanes = `tokenfleet_site: 2
kinds: [{name: tugger, robot_radius: 0.5, tolerance: 0.2, speed: 0.5}]
nodes:
  - {name: a, x: 10, y: 0, level: L1}
  - {name: b, x: 13, y: 1, level: L1}
  - {name: c, x: 10.5, y: 4, level: L1}
  - {name: d, x: 14, y: 6, level: L1}
  - {name: e, x: 10, y: 0, level: L2}
  - {name: f, x: 20, y: 0, level: L2}
lanes: [{from: a, to: c}, {from: b, to: c}, {from: c, to: d}, {from: e, to: f}]
stations: [{name: shelf, at: c, use: pickup}, {name: dock, at: d, use: delivery}]
parking: [{at: a}, {at: b}, {at: e}]
robots: [{name: amr1, at: a, kind: tugger}, {name: amr2, at: b}, {name: amr3, at: e}]
`

func TestLanes(t *testing.T) {
	for _, c := range []check{
		{name: "healthy", says: `at node "a"`},
		{name: "on another level's lane", spoil: func(s *scene) { s.moveTo(18, 0) }, want: "OFF_SITE", says: "from every lane"},
		{name: "touching", spoil: func(s *scene) { s.moveTo(12.6, 1.5) }, want: "SHARED_CELL SHARED_CELL", says: "where amr2 is too"},
		{name: "not its kind's tolerance", given: values{"tolerance": 0.15}, want: "SETTINGS", says: "0.15 for the follower, and 0.2"},
		{
			name: "no site", given: values{"site": "", "map_frame": "L1", "tolerance": 0.2, "speed": 0.5},
			want: "settings", says: "ignores speed limits",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSceneOn(t, onLanes, map[string]values{"follower_amr1": c.given})
			if c.spoil != nil {
				c.spoil(s)
			}
			s.expect(t, c.want, c.says)
		})
	}
}
