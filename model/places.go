// Package model is the plain data that all parts of tokenfleet share: poses, tasks, plans, alerts and settings.
// It imports nothing else of the project, so a robot's software can use it without the planner.
// The packages coordinator and planning offer the same types under the same names.
package model

import "fmt"

// Pose is a position in the map frame, in metres, and a heading in radians from +x.
type Pose struct{ X, Y, Yaw float64 }

// Point is a cell's column and row. X grows with the map frame's x, and Y with its y.
// On a site with lanes, it is a position in millimetres. Each further level adds 10^12 to X.
type Point struct {
	X int `json:"x"`
	Y int `json:"y"`
}

// String writes the point as messages show it: "(12, 7)".
func (p Point) String() string { return fmt.Sprintf("(%d, %d)", p.X, p.Y) }

// Cell numbers a place where a robot can be: a cell of a grid, or a waypoint or a piece of a lane.
type Cell int32

// NoCell stands for a cell that does not exist.
const NoCell Cell = -1

// Direction is one of the four ways out of a cell, in quarter turns from +x.
type Direction uint8

// The four directions.
const (
	East  Direction = iota // +x
	North                  // +y
	West                   // -x
	South                  // -y
)

// Opposite returns the direction that undoes d.
func (d Direction) Opposite() Direction { return (d + 2) & 3 }

// Step returns the point next to p in direction d.
func (p Point) Step(d Direction) Point {
	return Point{p.X + [4]int{1, 0, -1, 0}[d], p.Y + [4]int{0, 1, 0, -1}[d]}
}
