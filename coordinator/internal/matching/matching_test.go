package matching

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// best tries every assignment of the rows.
func best(rows [][]Edge, used uint) int64 {
	if len(rows) == 0 {
		return 0
	}
	least := leftOut + best(rows[1:], used)
	for _, e := range rows[0] {
		if used&(1<<e.Column) == 0 {
			least = min(least, int64(e.Cost)+best(rows[1:], used|1<<e.Column))
		}
	}
	return least
}

func TestSolveIsAsCheapAsTryingEverything(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var solver Solver
	for range 3000 {
		rows, columns := make([][]Edge, random.IntN(7)), 1+random.IntN(6)
		for i := range rows {
			for _, column := range random.Perm(columns)[:random.IntN(columns+1)] {
				rows[i] = append(rows[i], Edge{int32(column), random.Int32N(30) - 10})
			}
		}
		var total int64
		taken := solver.Solve(rows, columns)
		for row, column := range taken {
			if column == None {
				total += leftOut
				continue
			}
			if slices.Index(taken, column) != row {
				t.Fatalf("%v: column %d is taken twice in %v", rows, column, taken)
			}
			total += int64(rows[row][slices.IndexFunc(rows[row], func(e Edge) bool { return e.Column == column })].Cost)
		}
		if want := best(rows, 0); total != want {
			t.Fatalf("%v: %v costs %d, and the best costs %d", rows, taken, total, want)
		}
	}
}
