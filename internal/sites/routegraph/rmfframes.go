package routegraph

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// maxFiducials limits those of one level. Every pair of them is compared.
const maxFiducials = 100

func findLevel(levels []*rmfLevel, name string) *rmfLevel {
	if i := slices.IndexFunc(levels, func(l *rmfLevel) bool { return l.Name() == name }); i >= 0 {
		return levels[i]
	}
	return nil
}

func referenceLevel(root object, levels []*rmfLevel) *rmfLevel {
	return cmp.Or(findLevel(levels, root.text("reference_level_name")), levels[0])
}

// placeLevels sets how each level of a building is turned into metres, as Open-RMF's generator does it.
func (g *Graph) placeLevels(root object, levels []*rmfLevel) bool {
	switch system := root.get("coordinate_system"); system.Scalar() {
	case "", "reference_image":
		if name := root.get("reference_level_name"); name.Scalar() != "" && findLevel(levels, name.Scalar()) == nil {
			name.Want("the name of one of the levels")
			return false
		}
		g.placeDrawings(referenceLevel(root, levels), levels)
	case "cartesian_meters":
	case "wgs84":
		g.placeOnEarth(rmfParams{root.child("parameters")}.text("generate_crs"), levels)
	default:
		system.Problemf("the coordinate system %s is not supported, only reference_image, cartesian_meters and wgs84; "+
			"import the building's nav graph instead", textfile.Quote(system.Scalar()))
		return false
	}
	return true
}

// pixel is a position in a drawing, with y turned upwards. As a complex number, one product turns and scales it.
func pixel(p plane.Pose) complex128 { return complex(p.X, -p.Y) }

func (g *Graph) placeDrawings(reference *rmfLevel, levels []*rmfLevel) {
	scale, marks := reference.scale(), reference.fiducials()
	for _, level := range levels {
		factor, shift := complex(scale, 0), complex128(0)
		if level != reference {
			if turn, move, ok := align(level.fiducials(), marks); ok && scale > 0 {
				factor, shift = factor*turn, factor*move
			} else if factor = complex(level.scale(), 0); factor != 0 {
				g.notes.add("levels cannot be aligned with the reference level by two fiducials, so each is scaled by its own "+
					"measurements; Open-RMF would not do that", level.Name())
			}
		}
		level.toMetres = func(p plane.Pose) plane.Pose {
			z := factor*pixel(p) + shift
			return plane.Pose{X: real(z), Y: imag(z)}
		}
		if factor == 0 {
			level.toMetres = nil
		}
	}
}

// scale returns the mean of the metres per pixel of the level's measurements, or 0.
func (l *rmfLevel) scale() float64 {
	sum, count := 0.0, 0
	for _, measurement := range l.get("measurements").List("a measurement") {
		if from, to, params, ok := l.edge(measurement); ok {
			a, b := l.position(from), l.position(to)
			if metres, pixels := number(params.get("distance")), plane.Distance(a, b); metres > 0 && pixels > 0 {
				sum, count = sum+metres/pixels, count+1
			} else {
				measurement.Problemf("a measurement needs two different vertices and a distance above 0; correct it or remove it")
			}
		}
	}
	return sum / float64(max(1, count))
}

type fiducial struct {
	name string
	at   complex128
}

func (l *rmfLevel) fiducials() (marks []fiducial) {
	list := l.get("fiducials").List("a fiducial")
	if len(list) > maxFiducials {
		l.Problemf("the level has %d fiducials, and the limit is %d", len(list), maxFiducials)
		return nil
	}
	for _, v := range list {
		if items := tuple(v, 3, "[x, y, name]"); items != nil {
			marks = append(marks, fiducial{items[2].Scalar(), pixel(plane.Pose{X: number(items[0]), Y: number(items[1])})})
		}
	}
	return marks
}

// align returns the turn and move that take a level's pixels to the reference level's: turn*pixel + move.
// Like Open-RMF, it takes the means of the angle and of the ratio of lengths over all pairs of fiducials.
func align(own, reference []fiducial) (turn, move complex128, ok bool) {
	var from, to []complex128
	for _, mark := range own {
		if i := slices.IndexFunc(reference, func(f fiducial) bool { return f.name == mark.name }); i >= 0 {
			from, to = append(from, mark.at), append(to, reference[i].at)
		}
	}
	var directions complex128
	ratios, pairs := 0.0, 0.0
	for i := range from {
		for j := range i {
			if from[i] != from[j] && to[i] != to[j] {
				ratio := (from[i] - from[j]) / (to[i] - to[j])
				directions, ratios, pairs = directions+cmplx.Rect(1, cmplx.Phase(ratio)), ratios+cmplx.Abs(ratio), pairs+1
			}
		}
	}
	if pairs == 0 {
		return 0, 0, false
	}
	turn = cmplx.Rect(pairs/ratios, -cmplx.Phase(directions))
	for i := range from {
		move += (to[i] - turn*from[i]) / complex(float64(len(from)), 0)
	}
	return turn, move, true
}

// placeOnEarth projects longitudes and latitudes.
func (g *Graph) placeOnEarth(crs string, levels []*rmfLevel) {
	projection, known := knownProjection(crs)
	if !known {
		first := levels[slices.IndexFunc(levels, func(l *rmfLevel) bool { return len(l.vertices) > 0 })]
		origin := first.position(0)
		projection = mercator{longitude: origin.X, latitude: origin.Y, scale: 1}
		g.notes.sayf("generate_crs is %s, which tokenfleet does not know. Positions are metres east and north of the first vertex, "+
			"at longitude %v and latitude %v; to get Open-RMF's own positions, import the nav graph", textfile.Quote(crs), origin.X, origin.Y)
	} else if projection.eastFirst {
		g.notes.sayf("x is east and y is north; in %s Open-RMF's generator swaps the two, so its nav graph is a mirror image of this site", crs)
	}
	for _, level := range levels {
		level.toMetres = func(p plane.Pose) plane.Pose {
			if math.Abs(p.Y) > 90 || math.Abs(math.Remainder(p.X-projection.longitude, 360)) > widestMercator {
				level.Problemf("longitude %v and latitude %v are outside the area of %s; check generate_crs and coordinate_system",
					p.X, p.Y, textfile.Quote(crs))
				return plane.Pose{}
			}
			return projection.project(p.X, p.Y)
		}
	}
}
