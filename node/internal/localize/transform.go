package localize

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// Transform is a pose in space, or the transform to a frame that stands at it.
// A chain of frames may tilt or flip on its way to the floor, so only the result is flattened.
type Transform struct {
	Translation r3.Vec
	Rotation    quat.Number
}

var identity = Transform{Rotation: quat.Number{Real: 1}}

// Lift returns a pose on the floor as one in space.
func Lift(p plane.Pose) Transform {
	sin, cos := math.Sincos(p.Yaw / 2)
	return Transform{r3.Vec{X: p.X, Y: p.Y}, quat.Number{Real: cos, Kmag: sin}}
}

// Flat returns the pose as seen from above.
func (t Transform) Flat() plane.Pose {
	ahead := r3.Rotation(t.Rotation).Rotate(r3.Vec{X: 1})
	return plane.Pose{X: t.Translation.X, Y: t.Translation.Y, Yaw: math.Atan2(ahead.Y, ahead.X)}
}

// normalized returns t with a unit quaternion, or false if it is no pose at all.
func (t Transform) normalized() (Transform, bool) {
	norm := quat.Abs(t.Rotation)
	t.Rotation = quat.Scale(1/norm, t.Rotation)
	return t, norm > 1e-6 && plane.Finite(plane.Pose{X: r3.Norm2(t.Translation), Y: norm})
}

func (t Transform) compose(local Transform) Transform {
	return Transform{t.apply(local.Translation), quat.Mul(t.Rotation, local.Rotation)}
}

func (t Transform) apply(point r3.Vec) r3.Vec {
	if point == (r3.Vec{}) {
		return t.Translation
	}
	return r3.Add(t.Translation, r3.Rotation(t.Rotation).Rotate(point))
}

// towards returns the pose that lies a share of the way to a nearby one.
func (t Transform) towards(to Transform, share float64) Transform {
	if quat.Mul(quat.Conj(t.Rotation), to.Rotation).Real < 0 {
		to.Rotation = quat.Scale(-1, to.Rotation) // the same rotation, by the short way
	}
	between, _ := Transform{
		r3.Add(r3.Scale(1-share, t.Translation), r3.Scale(share, to.Translation)),
		quat.Add(quat.Scale(1-share, t.Rotation), quat.Scale(share, to.Rotation)),
	}.normalized()
	return between
}

// distance is measured as seen from above.
func distance(a, b r3.Vec) float64 { return plane.Length(a.X-b.X, a.Y-b.Y) }

func (t Transform) inverse() Transform {
	back := quat.Conj(t.Rotation)
	return Transform{r3.Rotation(back).Rotate(r3.Scale(-1, t.Translation)), back}
}
