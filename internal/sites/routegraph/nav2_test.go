package routegraph

import "testing"

const nav2Graph = `{"type": "FeatureCollection", "features": [
{"properties": {"id": 10, "startid": 1, "endid": 2.0, "metadata": {"abs_speed_limit": 0.4}}, "geometry": {"type": "MultiLineString"}},
{"properties": {"id": 1, "frame": "map", "metadata": {"name": "dock", "class": "x"}}, "geometry": {"type": "Point", "coordinates": [0, 0, 0]}},
{"properties": {"id": 2, "metadata": null}, "geometry": {"type": "Point", "coordinates": [3, -1.5]}},
{"properties": {"id": 3}, "geometry": {"type": "Point", "coordinates": [3.0002, -1.5]}},
{"properties": {"id": 4}, "geometry": {"type": "Point", "coordinates": [6, 0]}},
{"properties": {"id": 11, "startid": 2, "endid": 1, "metadata": {"speed_limit": 40}}, "geometry": {"type": "LineString", "coordinates": [[3, -1.5], [9, 9]]}},
{"properties": {"id": 12, "startid": 3, "endid": 4, "cost": 5,
  "operations": {"a": {"type": "open_door", "metadata": {"door_id": 54}}}}, "geometry": {"type": "LineString"}},
{"properties": {"id": 13, "startid": 2, "endid": 4, "metadata": {"speed_limit": 0.5}}, "geometry": {"type": "LineString"}},
{"properties": {}, "geometry": {"type": "Polygon"}}
]}`

func TestNav2(t *testing.T) {
	mustConvert(t, nav2Graph, 2, 0, 0).want(t, `
		node dock 0 0
		node 2 3 -1.5
		node 4 6 0
		lane dock <> 2 0.4
		lane 2 > 4 0.5 54`,
		`"3 into 2"`, `"Polygon"`, `"class"`, `"open_door"`, "costs", "drawn away", "repeat another", "--graph is ignored")
}
