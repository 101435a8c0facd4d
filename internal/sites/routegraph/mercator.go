package routegraph

import (
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// mercator is a transverse Mercator projection of the WGS 84 ellipsoid. GRS 80 differs from that by 0.1 mm.
type mercator struct {
	longitude, latitude float64 // of the origin, in degrees
	scale               float64
	east, north         float64 // of the origin, in metres
	eastFirst           bool    // the order of the axes in the EPSG's definition
}

// widestMercator is how many degrees of longitude from its origin a projection may be used.
const widestMercator = 20

// knownProjection returns the projection of a name such as EPSG:3414.
func knownProjection(crs string) (mercator, bool) {
	utm := func(zone int, north float64) (mercator, bool) {
		return mercator{longitude: float64(6*zone - 183), scale: 0.9996, east: 500_000, north: north, eastFirst: true}, true
	}
	switch code, _ := strconv.Atoi(strings.TrimPrefix(strings.ToUpper(crs), "EPSG:")); {
	case code == 3414: // Singapore's SVY21
		return mercator{longitude: 103 + 50.0/60, latitude: 1 + 22.0/60, scale: 1, east: 28001.642, north: 38744.572}, true
	case code >= 32601 && code <= 32660:
		return utm(code-32600, 0)
	case code >= 32701 && code <= 32760:
		return utm(code-32700, 10_000_000)
	case code >= 25828 && code <= 25837: // ETRS89
		return utm(code-25800, 0)
	}
	return mercator{}, false
}

func (m mercator) project(longitude, latitude float64) plane.Pose {
	z := complex(m.scale, 0) * (krueger(longitude-m.longitude, latitude) - krueger(0, m.latitude))
	return plane.Pose{X: m.east + imag(z), Y: m.north + real(z)}
}

// krueger returns metres north of the equator, plus i times metres east of the meridian. It is Krüger's series to the third order.
func krueger(longitude, latitude float64) complex128 {
	const (
		flattening = 1 / 298.257223563
		n          = flattening / (2 - flattening)
		radius     = 6378137 / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
	)
	eccentricity, sine := math.Sqrt(flattening*(2-flattening)), math.Sin(latitude*math.Pi/180)
	t := math.Sinh(math.Atanh(sine) - eccentricity*math.Atanh(eccentricity*sine))
	across, along := math.Sincos(longitude * math.Pi / 180)
	sphere := complex(math.Atan2(t, along), math.Atanh(across/math.Hypot(1, t)))
	z := sphere
	for i, alpha := range []complex128{n/2 - 2*n*n/3 + 5*n*n*n/16, 13*n*n/48 - 3*n*n*n/5, 61 * n * n * n / 240} {
		z += alpha * cmplx.Sin(complex(float64(2*i+2), 0)*sphere)
	}
	return radius * z
}
