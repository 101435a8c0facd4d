package coordinator

import (
	"fmt"
	"math"

	"github.com/tokenfleet/tokenfleet/model"
)

func refuse(code Code, format string, args ...any) *Refusal {
	return model.Refuse(code, format, args...)
}
func uses(s Settings, t Technique) bool { return s.Without&t == 0 }

// fits checks that a robot within its tolerance stays inside its cells.
func fits(s Settings, cellSize float64) error {
	if need := 2 * (s.RobotRadius + s.Tolerance); !(need <= cellSize+1e-9) || math.IsInf(cellSize, 0) {
		return fmt.Errorf("robot_radius %v and tolerance %v need cells of at least %.3g m, and the site's are %v m; "+
			"use larger cells or a smaller tolerance", s.RobotRadius, s.Tolerance, need, cellSize)
	}
	return nil
}
