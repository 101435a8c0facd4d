package planning

import "gonum.org/v1/gonum/stat/distuv"

// Chain is the delay model of p-TP: in each step a robot advances along its
// path, or with a fixed probability stays. After n steps its progress is
// binomial, which spares raising the transition matrix to a power.
type Chain struct {
	delay float64
	rows  [][]float64 // rows[n][i]: the probability of fewer than i advances in n steps
}

// tabulated bounds the memory of a Chain's rows.
const tabulated = 512

// NewChain returns the model for the given probability of a delay.
func NewChain(delay float64) *Chain {
	return &Chain{delay: delay, rows: [][]float64{{0, 1}}}
}

// fewer returns the probability of fewer than i advances in n steps.
func (c *Chain) fewer(n, i Step) float64 {
	switch {
	case i <= 0:
		return 0
	case i > n:
		return 1
	case n >= tabulated:
		return distuv.Binomial{N: float64(n), P: 1 - c.delay}.CDF(float64(i - 1))
	}
	for int(n) >= len(c.rows) {
		last := c.rows[len(c.rows)-1]
		row := make([]float64, len(last)+1)
		for j := 1; j < len(last); j++ {
			row[j] = c.delay*last[j] + (1-c.delay)*last[j-1]
		}
		row[len(last)] = 1
		c.rows = append(c.rows, row)
	}
	return c.rows[n][i]
}

// Occupancy returns the probability that, n steps from now, a robot is in a
// cell that its path has it in from enter to leave steps from now.
func (c *Chain) Occupancy(n, enter, leave Step) float64 {
	return c.fewer(n, leave+1) - c.fewer(n, enter)
}

// Collision returns p-TP's measure of a new tail: the sum, over its steps, of
// the probability that the robot is where the tail has it and some other robot
// is there too. It stops once the sum reaches enough, and also returns the cell that adds most.
func (c *Chain) Collision(t *Token, robot int, tail []Visit, now Step, enough float64) (sum float64, worst Cell) {
	worst = NoCell
	most := 0.0
	for i, v := range tail {
		slots := t.slots[v.Cell]
		if len(slots) == 0 {
			continue
		}
		last := v.Enter
		if i+1 < len(tail) {
			last = tail[i+1].Enter - 1
		}
		risk := 0.0
		for n := max(v.Enter-now, 0); n <= last-now; n++ {
			if others := c.anyOther(slots, robot, now, n); others > 0 {
				risk += others * c.own(tail, v.Cell, now, n)
			}
		}
		if sum += risk; risk > most {
			most, worst = risk, v.Cell
		}
		if sum >= enough {
			break
		}
	}
	return sum, worst
}

// own returns the probability that the tail's robot is in a cell n steps from now.
func (c *Chain) own(tail []Visit, cell Cell, now, n Step) (p float64) {
	for i, v := range tail {
		if v.Cell == cell {
			leave := Forever
			if i+1 < len(tail) {
				leave = tail[i+1].Enter - 1
			}
			p += c.Occupancy(n, v.Enter-now, leave-now)
		}
	}
	return p
}

// anyOther returns the probability that another robot is in the slots' cell n steps from now.
func (c *Chain) anyOther(slots []slot, robot int, now, n Step) float64 {
	empty := 1.0
slots:
	for i, s := range slots {
		if s.enter-now > n {
			break // a robot is never early
		}
		if int(s.robot) == robot {
			continue
		}
		// One robot's visits exclude each other, and different robots are independent.
		p := 0.0
		for j, visit := range slots {
			if visit.robot == s.robot {
				if j < i {
					continue slots
				}
				p += c.Occupancy(n, max(visit.enter, now)-now, max(visit.leave, now)-now)
			}
		}
		empty *= 1 - p
	}
	return 1 - empty
}
