//go:build ros

package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/planning"
)

// backgrounds are the ANSI colours of robots by state. A state that is not here is red.
var backgrounds = map[model.RobotState]string{
	model.Idle: "47", model.Moving: "46", model.Delayed: "43",
	model.Blocked: "45", model.Handling: "42",
}

// listWidth is the columns that the list of robots needs beside the floor.
const listWidth = 48

// view draws the warehouse in a terminal that has room for it, and otherwise prints progress lines.
type view struct {
	out    *os.File
	tasks  int
	floor  *floor
	levels map[string]int // of the robots
	state  *msg.FleetState
	shown  *msg.FleetState
	lines  int // of the picture on the screen
}

func newView(out *os.File, site *planning.Site, tasks int) *view {
	width, height, _ := term.GetSize(int(out.Fd()))
	if width >= 80+listWidth {
		width -= listWidth
	}
	v := &view{out: out, tasks: tasks, floor: newFloor(site, max(width, 80)/2, max(height-4, 10)), levels: map[string]int{}}
	for _, robot := range site.Robots {
		v.levels[robot.Name] = lanegraph.LevelOf(robot.Start)
	}
	return v
}

func (v *view) draw(last bool) {
	if v.state == v.shown {
		return
	}
	width, height, err := term.GetSize(int(v.out.Fd()))
	if err == nil && os.Getenv("TERM") != "dumb" && width >= max(80, 2*v.floor.width) && height > v.floor.height+3 {
		v.paint(width)
		v.shown = v.state
	} else if v.shown == nil || v.tenths(v.state) > v.tenths(v.shown) || last && v.state.TasksDone > v.shown.TasksDone {
		fmt.Fprintln(v.out, v.progress())
		v.shown = v.state
	}
}

func (v *view) tenths(s *msg.FleetState) int { return int(s.TasksDone) * 10 / max(1, v.tasks) }

func (v *view) progress() string {
	s := v.state
	return fmt.Sprintf("%4d s: %d of %d tasks done, %d on board, %d delays, %d replans",
		s.Header.Stamp.Sec, s.TasksDone, v.tasks, s.TasksCarrying, s.Delays, s.Replans)
}

// paint draws over the last picture in one write, which keeps it from flickering.
func (v *view) paint(width int) {
	f, squares := v.floor, slices.Clone(v.floor.squares)
	for i, robot := range v.state.Robots {
		f.put(squares, v.levels[robot.Name], model.Pose{X: robot.X, Y: robot.Y}, badge(i, robot))
	}
	var picture strings.Builder
	if v.lines > 0 {
		fmt.Fprintf(&picture, "\r\x1b[%dA", v.lines)
	}
	for row := range f.height {
		picture.WriteString(strings.Join(squares[(f.height-1-row)*f.width:][:f.width], ""))
		if row < len(v.state.Robots) && width >= 2*f.width+listWidth {
			robot := v.state.Robots[row]
			fmt.Fprintf(&picture, "   %s %-12.12s %-9s %.18s", badge(row, robot), printable(robot.Name), robot.State, note(robot))
		}
		picture.WriteString("\x1b[K\n")
	}
	fmt.Fprintf(&picture, "%s   [] station   .. parking   * loaded\x1b[K\n%s\x1b[K\n", f.legend, v.progress())
	v.lines = f.height + 2
	fmt.Fprint(v.out, picture.String())
}

func badge(i int, robot msg.RobotState) string {
	const labels = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	label := string(labels[i%len(labels)]) + " "
	if robot.Loaded {
		label = label[:1] + "*"
	}
	if os.Getenv("NO_COLOR") != "" {
		return label
	}
	return "\x1b[30;" + cmp.Or(backgrounds[robot.State], "41") + "m" + label + "\x1b[m"
}

func note(robot msg.RobotState) string {
	switch {
	case robot.State == model.Blocked && robot.WaitingFor != "":
		return "by " + printable(robot.WaitingFor)
	case robot.State == model.Delayed:
		return fmt.Sprintf("%.1f s behind", robot.Lag)
	}
	return ""
}

// printable keeps a name from carrying control codes to the terminal.
func printable(name string) string { return strings.Trim(fmt.Sprintf("%q", name), `"`) }
