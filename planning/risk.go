package planning

// How far ahead, and for how wide a margin, Risk tells cases apart.
const (
	riskHorizon = 64
	riskMargin  = 6
)

// Risk prices the chance that delays put two robots in a cell at once, so that
// the search can steer by it. It uses the delay model of Chain.
type Risk struct {
	// Now is the step up to which every robot's progress is known.
	Now Step
	// price[n][m]: the cost of the first of two robots, n steps from now, having lost over m steps more than the second.
	price [riskHorizon + 1][riskMargin]int32
}

// NewRisk returns the prices for the given probability of a delay, where a certain meeting costs weight steps.
func NewRisk(delay, weight float64) *Risk {
	r := new(Risk)
	// lost[riskHorizon+d]: the probability that the first robot has lost d steps more than the second.
	var lost [2*riskHorizon + 1]float64
	lost[riskHorizon] = 1
	apart := delay * (1 - delay)
	for n := 1; n <= riskHorizon; n++ {
		before := lost
		for d := 1; d < len(lost)-1; d++ {
			lost[d] = (1-2*apart)*before[d] + apart*(before[d-1]+before[d+1])
		}
		over := 0.0
		for d := riskHorizon; d > 0; d-- {
			if over += lost[riskHorizon+d]; d <= riskMargin {
				r.price[n][d-1] = int32(over*weight*float64(StepCost) + 0.5)
			}
		}
	}
	return r
}

// at prices entering a cell at the given step of a safe interval.
func (r *Risk) at(step, from, end Step) int32 { return r.Price(step-r.Now, step-from, end-step) }

// Price returns the cost of being in a place some steps from now, with so many steps to spare before and after.
// It is in the units of Cost.
func (r *Risk) Price(ahead, before, after Step) (cost int32) {
	prices := &r.price[max(0, min(ahead, riskHorizon))]
	for _, margin := range [2]Step{before, after} {
		if margin < riskMargin {
			cost += prices[max(margin, 0)]
		}
	}
	return cost
}

// safest picks when to enter a safe interval, between two steps: waiting costs time, and may save more in risk.
func (r *Risk) safest(earliest, latest, from, end Step) (step Step, risk int32) {
	step, risk = earliest, r.at(earliest, from, end)
	for later := earliest + 1; later <= latest && (later-earliest)*int32(StepCost) < risk; later++ {
		if less := r.at(later, from, end); less+(later-step)*int32(StepCost) < risk {
			step, risk = later, less
		}
	}
	return step, risk
}

// Of returns the risk of the first visits of a robot's tail as it stands in the token, as Search would count it.
func (r *Risk) Of(t *Token, robot, visits int, gap Step) (risk Cost) {
	for _, v := range t.Tail(robot)[1:visits] {
		from, end := always, Forever
		for _, other := range t.slots[v.Cell] {
			if int(other.robot) == robot {
				continue
			}
			if other.enter > v.Enter {
				end = other.enter - 1 - gap
				break
			}
			from = other.leave + 1 + gap
		}
		risk += Cost(r.at(v.Enter, from, end))
	}
	return risk
}
