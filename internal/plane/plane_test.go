package plane

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestComposeTurnsThenMoves(t *testing.T) {
	got := Compose(Pose{X: 1, Y: 2, Yaw: math.Pi / 2}, Pose{X: 3, Y: 1, Yaw: math.Pi})
	if Distance(got, Pose{X: 0, Y: 5}) > 1e-12 || math.Abs(got.Yaw+math.Pi/2) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}

func TestInvertUndoesCompose(t *testing.T) {
	number := rapid.Float64Range(-100, 100)
	rapid.Check(t, func(t *rapid.T) {
		frame := Pose{X: number.Draw(t, "x"), Y: number.Draw(t, "y"), Yaw: number.Draw(t, "yaw")}
		want := Pose{X: 1, Y: -2, Yaw: 3}
		got := Compose(Invert(frame), Compose(frame, want))
		if Distance(got, want) > 1e-9 || math.Abs(got.Yaw-want.Yaw) > 1e-9 {
			t.Fatalf("got %+v", got)
		}
	})
}
