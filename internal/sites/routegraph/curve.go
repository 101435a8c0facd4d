package routegraph

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// How a curve becomes lanes.
const (
	gentleBend   = 0.22 // radians between two lanes; a robot takes up to about 0.3 without stopping
	corner       = 0.3  // radians; a sharper turn at one point of a curve is kept as it is
	shortestLane = 0.3  // metres; on a tight curve this comes before gentleBend
	offCurve     = 0.03 // metres between the curve and its lanes
)

// Limits on curves.
const (
	maxDegree        = 10
	maxControlPoints = 1000      // of one curve
	maxSamples       = 5_000_000 // of all curves
	samplesPerSpan   = 64
)

// nurbs is a rational B-spline.
type nurbs struct {
	degree int
	knots  []float64
	points [][3]float64 // x and y times the weight, and the weight
}

func weighted(p plane.Pose, weight float64) [3]float64 {
	return [3]float64{p.X * weight, p.Y * weight, weight}
}

// beziers returns a chain of Bézier curves of one degree, in which each starts at the last point of the one before.
func beziers(degree int, points []plane.Pose) nurbs {
	c := nurbs{degree: degree, knots: []float64{0}}
	for i, p := range points {
		if c.points = append(c.points, weighted(p, 1)); i%degree == 0 {
			c.knots = append(c.knots, slices.Repeat([]float64{float64(i)}, degree)...)
		}
	}
	c.knots = append(c.knots, c.knots[len(c.knots)-1])
	return c
}

// at evaluates the curve by de Boor's algorithm. t lies between the knots span and span+1.
func (c nurbs) at(span int, t float64) plane.Pose {
	var d [maxDegree + 1][3]float64
	copy(d[:], c.points[span-c.degree:span+1])
	for r := 1; r <= c.degree; r++ {
		for j := c.degree; j >= r; j-- {
			low, high := c.knots[span-c.degree+j], c.knots[span+1+j-r]
			share := (t - low) / (high - low)
			for k := range d[j] {
				d[j][k] += (1 - share) * (d[j-1][k] - d[j][k])
			}
		}
	}
	p := d[c.degree]
	return plane.Pose{X: p[0] / p[2], Y: p[1] / p[2]}
}

// trace returns points close together along a curve, or nil if the curve is not valid.
func (g *Graph) trace(source textfile.Value, c nurbs) (line []plane.Pose) {
	if c.degree < 1 || len(c.points) <= c.degree || len(c.knots) != len(c.points)+c.degree+1 || !slices.IsSorted(c.knots) || g.samples > maxSamples {
		return nil
	}
	if c.degree > maxDegree || len(c.points) > maxControlPoints {
		source.Problemf("the curve has degree %d and %d control points, and the limits are %d and %d", c.degree, len(c.points), maxDegree, maxControlPoints)
		return nil
	}
	steps := samplesPerSpan
	if c.degree == 1 {
		steps = 1
	}
	for span := c.degree; span < len(c.points); span++ {
		low, high := c.knots[span], c.knots[span+1]
		for i := min(1, len(line)); i <= steps && low < high; i++ {
			p := c.at(span, low+(high-low)*float64(i)/float64(steps))
			if !(max(p.X, -p.X, p.Y, -p.Y) < lanegraph.MaxMetres) {
				return nil
			}
			line = append(line, p)
			if g.samples++; g.samples > maxSamples {
				source.Problemf("the file's curves have more than the limit of %d spans between knots", maxSamples/samplesPerSpan)
				return nil
			}
		}
	}
	return line
}

// bends chooses the few points of a line at which straight lanes meet. The line's ends are not among them.
func bends(line []plane.Pose) []plane.Pose {
	line = slices.CompactFunc(line, func(a, b plane.Pose) bool { return plane.Distance(a, b) < 1e-7 })
	var marks []int
	start := 0
	for i := 1; i < len(line); i++ {
		if i == len(line)-1 || turnAt(line, i) > corner {
			marks, start = append(append(marks, spread(line, start, i)...), i), i
		}
	}
	var kept []plane.Pose
	start = 0
	for i, mark := range marks {
		if i+1 < len(marks) && crowded(line, start, mark, marks[i+1]) {
			continue
		}
		kept, start = append(refine(kept, line[start:mark+1], 0), line[mark]), mark
	}
	return kept[:max(0, len(kept)-1)]
}

func turnAt(line []plane.Pose, i int) float64 {
	return math.Abs(plane.Wrap(plane.Bearing(line[i], line[i+1]) - plane.Bearing(line[i-1], line[i])))
}

// spread chooses points between two corners, closer together where the line turns faster.
func spread(line []plane.Pose, start, end int) (marks []int) {
	// needs[i] is how many lanes the line needs up to its point start+i.
	needs := make([]float64, end-start)
	for i := 1; i < len(needs); i++ {
		at := start + i
		turn, length := turnAt(line, at), (plane.Distance(line[at-1], line[at])+plane.Distance(line[at], line[at+1]))/2
		// A chord of an arc is off it by length x turn / 8.
		needs[i] = needs[i-1] + min(length/shortestLane, max(turn/gentleBend, math.Sqrt(length*turn/(8*offCurve))))
	}
	total := needs[len(needs)-1]
	share := total / max(1, math.Round(total+0.25))
	for i := 1; i < len(needs); i++ {
		if whole := math.Floor(needs[i] / share); whole > math.Floor(needs[i-1]/share) && whole*share < total-share/2 {
			marks = append(marks, start+i)
		}
	}
	return marks
}

// crowded reports whether a point makes a very short lane, and the line can do without it.
func crowded(line []plane.Pose, before, at, after int) bool {
	a, p, b := line[before], line[at], line[after]
	return min(plane.Distance(a, p), plane.Distance(p, b)) < shortestLane*2/3 && plane.OffLine(p, a, b) < 2*offCurve
}

// refine adds the points that a line needs between its ends to stay near its lanes, as Douglas and Peucker choose them.
func refine(kept, line []plane.Pose, depth int) []plane.Pose {
	const deepest = 10
	worst, most := 0, 1.5*offCurve
	for i, p := range line {
		if off := plane.OffLine(p, line[0], line[len(line)-1]); off > most {
			worst, most = i, off
		}
	}
	if worst == 0 || depth == deepest || crowded(line, 0, worst, len(line)-1) {
		return kept
	}
	return refine(append(refine(kept, line[:worst+1], depth+1), line[worst]), line[worst:], depth+1)
}

func reversed(points []plane.Pose) []plane.Pose {
	points = slices.Clone(points)
	slices.Reverse(points)
	return points
}

// resample returns the points that divide a line into equal lengths.
func resample(line []plane.Pose, parts int) (points []plane.Pose) {
	total := 0.0
	for i := range len(line) - 1 {
		total += plane.Distance(line[i], line[i+1])
	}
	i, passed := 0, 0.0
	for part := 1; part < parts; part++ {
		goal := total * float64(part) / float64(parts)
		for ; i+2 < len(line) && passed+plane.Distance(line[i], line[i+1]) < goal; i++ {
			passed += plane.Distance(line[i], line[i+1])
		}
		points = append(points, plane.Towards(line[i], line[i+1], goal-passed))
	}
	return points
}
