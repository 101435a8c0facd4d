package sim

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/model"
)

// MaxTracePositions bounds robots x steps in a trace. Its file takes about 30 bytes for each.
const MaxTracePositions = 50_000_000

// Trace records where every robot was and who served each task, in the thesis's
// output format. Pass the Watch method of a zero Trace to Run.
type Trace struct {
	robots  []string
	cells   [][2]int16 // step after step, each with all the robots
	served  []model.TaskStatus
	replans int
}

// Watch is a Watcher.
func (t *Trace) Watch(step int, fleet *coordinator.Lockstep, changes []model.TaskStatus) error {
	if step == 0 {
		*t = Trace{}
		for _, robot := range fleet.Robots() {
			t.robots = append(t.robots, robot.Name)
		}
	}
	if len(t.cells)+len(t.robots) > MaxTracePositions {
		return fmt.Errorf("at step %d the trace passes its limit of %d positions; run without a trace", step, MaxTracePositions)
	}
	for robot := range t.robots {
		at := fleet.At(robot)
		t.cells = append(t.cells, [2]int16{int16(at.X), int16(at.Y)})
	}
	for _, change := range changes {
		if change.State == model.Done {
			t.served = append(t.served, change)
		}
	}
	t.replans = fleet.Counts().Replans
	return nil
}

// WriteJSON writes the trace as JSON.
func (t *Trace) WriteJSON(w io.Writer) error {
	return t.write(w, syntax{
		start: "{\"cost\": %d,\n\"n_replans\": %d", section: ",\n%q: {", comma: ",", sectionEnd: "}", end: "}\n",
		task: `{"agent": %s, "picked": %d, "delivered": %d}`, path: " [", position: `{"t": %d, "x": %d, "y": %d}`, pathEnd: "]",
		quote: func(text string) string {
			quoted, _ := json.Marshal(text) // a string always encodes
			return string(quoted)
		},
	})
}

// WriteYAML writes the trace as YAML.
func (t *Trace) WriteYAML(w io.Writer) error {
	return t.write(w, syntax{
		start: "cost: %d\nn_replans: %d", section: "\n%s:", empty: " {}", end: "\n",
		task: "{agent: %s, picked: %d, delivered: %d}", position: "- {t: %d, x: %d, y: %d}",
		quote: strconv.QuoteToASCII, // Go's escapes are YAML's too
	})
}

// syntax is what differs between the formats.
type syntax struct {
	start, section, empty, comma, sectionEnd, end string
	task, path, position, pathEnd                 string
	quote                                         func(string) string
}

// write streams the trace. An encoder would first build a tree of millions of positions, many times its size.
func (t *Trace) write(w io.Writer, s syntax) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	list := func(indent string, n int, item func(i int)) {
		for i := range n {
			if i > 0 {
				fmt.Fprint(out, s.comma)
			}
			fmt.Fprint(out, "\n", indent)
			item(i)
		}
	}
	section := func(key string, n int, entry func(i int)) {
		fmt.Fprintf(out, s.section, key)
		if n == 0 {
			fmt.Fprint(out, s.empty)
		}
		list("  ", n, entry)
		fmt.Fprint(out, s.sectionEnd)
	}
	fmt.Fprintf(out, s.start, len(t.cells), t.replans)
	section("completed_tasks_times", len(t.served), func(i int) {
		fmt.Fprintf(out, "%s: %d", s.quote(t.served[i].Task.ID), steps(t.served[i].Finished))
	})
	section("tasks", len(t.served), func(i int) {
		task := t.served[i]
		fmt.Fprintf(out, "%s: "+s.task, s.quote(task.Task.ID), s.quote(task.Robot), steps(task.PickedUp), steps(task.Finished))
	})
	section("schedule", len(t.robots), func(robot int) {
		fmt.Fprint(out, s.quote(t.robots[robot]), ":", s.path)
		list("    ", len(t.cells)/len(t.robots), func(step int) {
			at := t.cells[step*len(t.robots)+robot]
			fmt.Fprintf(out, s.position, step, at[0], at[1])
		})
		fmt.Fprint(out, s.pathEnd)
	})
	fmt.Fprint(out, s.end)
	return out.Flush()
}
