package referee

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// fewestMoments is the least number of moments in a simulated second, on average, that a verdict needs. Gazebo sends 25.
const fewestMoments = 10

// summarize takes the number of tasks that the run should finish, or 0 for those that were seen.
func (s *shift) summarize(w io.Writer, version string, tasks int, took time.Duration) {
	gap := func(distance float64) string {
		if math.IsInf(distance, 0) {
			return "none"
		}
		return fmt.Sprintf("%.3f m", max(0, distance))
	}
	spread := func(sorted []float64) string {
		if len(sorted) == 0 {
			return "none"
		}
		n := len(sorted)
		return fmt.Sprintf("worst %.3f m, median %.3f m, of %d", sorted[n-1], (sorted[(n-1)/2]+sorted[n/2])/2, n)
	}
	if tasks == 0 {
		tasks = len(s.visits.states)
	}
	counted, nearest := s.visits.distances()
	fmt.Fprintf(w, `Gazebo: %s
robots: %d
tasks done: %d of %d
simulated: %.1f s, at %.2f times real time
contacts: %d (%d between robots, %d with racks or walls)
least gap: %s between robots, %s to a rack or wall
furthest from the line: %.3f m
rejoins: %d
stalls: %d
delays reported: %d
from the station at pickup or delivery: %s
nearest approach to the station: %s
`, version, len(s.names), s.visits.done, tasks, s.last.Seconds(), (s.last-s.first).Seconds()/took.Seconds(),
		s.contacts.Contacts(), s.contacts.WithRobots, s.contacts.WithObstacles,
		gap(s.contacts.Gap+2*skin), gap(s.contacts.ObstacleGap+skin), s.furthest,
		s.troubles.rejoins, s.troubles.stalls, s.troubles.delays, spread(counted), spread(nearest))
	if askew := s.visits.headings(); len(askew) > 0 {
		fmt.Fprintf(w, "from the station's heading: worst %.3f rad, of %d\n", slices.Max(askew), len(askew))
	}
}

// verdict is nil if nothing touched and the tasks are done. A run without tasks may end before Gazebo has started.
func (s *shift) verdict(tasks int) error {
	var problems []error
	if n := s.contacts.Contacts(); n > 0 {
		problems = append(problems, fmt.Errorf("the run failed: robots made contact %d times", n))
	}
	if s.visits.done < tasks {
		problems = append(problems, fmt.Errorf("the run failed: %d of %d tasks were done", s.visits.done, tasks))
	}
	if tasks > 0 && s.judged == 0 || float64(s.judged) < fewestMoments*(s.last-s.first).Seconds() {
		problems = append(problems, fmt.Errorf("the run cannot be judged: only %d moments had every robot's true pose; "+
			"check that Gazebo has all of the site's robots, and that ROBOT/true_odom is bridged", s.judged))
	}
	return errors.Join(problems...)
}
