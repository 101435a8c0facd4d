//go:build ros

package fleetnode

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// farOff is the distance from the origin, in metres, beyond which RViz's 32-bit numbers no longer hold a millimetre.
const farOff = 10_000

// canvas gathers markers. Their stamp is zero, so RViz draws them whatever its clock says.
type canvas struct {
	frames  []string // of each level
	markers []msg.Marker
	lists   []*list
}

// list is a marker of many points, with those of each level.
type list struct {
	marker msg.Marker
	height float64
	points [][]msg.Point
}

func (c *canvas) add(level int, m msg.Marker) {
	m.Header.FrameID, m.Pose.Orientation = c.frames[level], msg.QuaternionOf(0)
	c.markers = append(c.markers, m)
}

func (c *canvas) label(name string, id, level int, text string, at msg.Point, size float64) {
	c.add(level, msg.Marker{
		NS: name, ID: int32(id), Type: msg.MarkerText, Text: text, Color: inkColor, Pose: msg.Pose{Position: at}, Scale: msg.Vector3{Z: size},
	})
}

func (c *canvas) list(m msg.Marker, height float64) *list {
	l := &list{m, height, make([][]msg.Point, len(c.frames))}
	c.lists = append(c.lists, l)
	return l
}

func (c *canvas) tiles(name string, color msg.Color, side, height float64) *list {
	return c.list(msg.Marker{NS: name, Type: msg.MarkerCubeList, Color: color, Scale: msg.Vector3{X: side, Y: side, Z: 0.01}}, height)
}

func (c *canvas) lines(name string, color msg.Color, width, height float64) *list {
	return c.list(msg.Marker{NS: name, Type: msg.MarkerLineList, Color: color, Scale: msg.Vector3{X: width}}, height)
}

// finish returns the markers. A list with no points is deleted, since RViz takes an empty one for a fault.
func (c *canvas) finish() []msg.Marker {
	for _, l := range c.lists {
		for level, points := range l.points {
			m := l.marker
			if m.ID, m.Points = int32(level), points; len(points) == 0 {
				m.Action = msg.MarkerDelete
			} else if first := points[0]; max(math.Abs(first.X), math.Abs(first.Y)) > farOff {
				m.Pose.Position = msg.Point{X: first.X, Y: first.Y}
				for i := range points {
					points[i].X, points[i].Y = points[i].X-first.X, points[i].Y-first.Y
				}
			}
			c.add(level, m)
		}
	}
	return c.markers
}

func (l *list) add(level int, poses ...plane.Pose) { l.addAbove(level, l.height, poses...) }

func (l *list) addAbove(level int, height float64, poses ...plane.Pose) {
	for _, p := range poses {
		l.points[level] = append(l.points[level], msg.Point{X: p.X, Y: p.Y, Z: height})
	}
}

// chevron adds two lines that meet at a pose, and point along its heading.
func (l *list) chevron(level int, tip plane.Pose, size float64) {
	l.add(level, plane.Compose(tip, plane.Pose{X: -size, Y: 0.7 * size}), tip, tip, plane.Compose(tip, plane.Pose{X: -size, Y: -0.7 * size}))
}
