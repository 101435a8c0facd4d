// Package console prints the API's answers for a person at a terminal.
package console

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
)

// Plain quotes a text that could move the cursor or forge a line, and leaves any other as it is.
func Plain(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(text)
	}
	return text
}

// State prints a fleet's figures, its robots, and last what needs attention.
func State(w io.Writer, s api.State) error {
	var out strings.Builder
	condition := "running"
	if s.Stalled {
		condition = "STALLED: the coordinator has stopped updating"
	} else if s.Paused {
		condition = "PAUSED"
	}
	c := s.Counts
	fmt.Fprintf(&out, "Fleet   %s; %s mode, %s; robots: %d; closed cells: %d\n", condition, s.Mode, s.Algorithm, len(s.Robots), len(s.Closed))
	fmt.Fprintf(&out, "Open    %d waiting, %d assigned, %d carrying\n", c.Waiting, c.Assigned, c.Carrying)
	fmt.Fprintf(&out, "Ended   %d done, %d cancelled, %d failed, %d refused\n", c.Done, c.Cancelled, c.Failed, c.Refused)
	if r := s.Recent; r.Throughput > 0 {
		fmt.Fprintf(&out, "Recent  %.0f tasks an hour, service time %.1f s (last %s)\n", r.Throughput, r.ServiceTime, span(r.Window))
	}
	out.WriteString("\n")
	// The columns of kinds and levels are left out where no robot has one.
	kinds := slices.ContainsFunc(s.Robots, func(r api.Robot) bool { return r.Kind != "" })
	levels := slices.ContainsFunc(s.Robots, func(r api.Robot) bool { return r.Level != "" })
	row := func(kind, level string, values ...string) []string {
		if levels {
			values = slices.Insert(values, len(values)-1, level)
		}
		if kinds {
			values = slices.Insert(values, len(values)-1, kind)
		}
		return values
	}
	rows := [][]string{row("KIND", "LEVEL", "ROBOT", "STATE", "TASK", "LOADED", "X", "Y", "LAG", "WAITS FOR")}
	for _, r := range s.Robots {
		loaded, waits := "", r.WaitingFor
		if r.Loaded {
			loaded = "yes"
		}
		if r.Confirm != "" {
			waits = "confirmation (" + r.Confirm + ")"
		}
		rows = append(rows, row(cmp.Or(r.Kind, model.DefaultKind), r.Level,
			r.Name, r.State, r.Task, loaded, fmt.Sprintf("%.2f", r.X), fmt.Sprintf("%.2f", r.Y), fmt.Sprintf("%.1fs", r.Lag), waits,
		))
	}
	out.WriteString(table(rows))
	for _, alert := range s.Alerts {
		kind := "warning"
		if alert.Severe {
			kind = "error"
		}
		fmt.Fprintf(&out, "\n%s (%s): %s\n  %s\n", kind, alert.Code, Plain(alert.Message), Plain(alert.Remedy))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// Tasks prints a table of tasks. An ended task's age stops at its end.
func Tasks(w io.Writer, list api.TaskList) error {
	rows := [][]string{{"ID", "STATE", "PICKUP", "DELIVERY", "PRIORITY", "ROBOT", "AGE", "REASON"}}
	for _, t := range list.Tasks {
		age := span(cmp.Or(t.Finished, list.Time) - t.Submitted)
		rows = append(rows, []string{t.ID, t.State, t.Pickup, t.Delivery, fmt.Sprint(t.Priority), t.Robot, age, t.Reason})
	}
	text := table(rows)
	if list.Total == 0 {
		text = "no tasks\n"
	} else if more := list.Total - len(list.Tasks); more > 0 {
		text += fmt.Sprintf("and %d more\n", more)
	}
	_, err := io.WriteString(w, text)
	return err
}

// Orders prints tasks that have not been submitted.
func Orders(w io.Writer, tasks []api.Task) error {
	rows := [][]string{{"ID", "PICKUP", "DELIVERY", "PRIORITY"}}
	for _, t := range tasks {
		rows = append(rows, []string{t.ID, t.Pickup, t.Delivery, fmt.Sprint(t.Priority)})
	}
	_, err := io.WriteString(w, table(rows))
	return err
}

// Outcome prints a line for each task that was submitted or cancelled.
func Outcome(w io.Writer, statuses ...api.TaskStatus) error {
	for _, s := range statuses {
		verb, outcome := "is", s.State
		if s.Repeat {
			verb = "was known already, and is"
		}
		if strings.HasPrefix(s.Reason, s.State) { // "cancelled before its pickup"
			outcome = s.Reason
		} else if s.Reason != "" {
			outcome += ": " + s.Reason
		}
		if _, err := fmt.Fprintln(w, Plain(s.ID), verb, Plain(outcome)); err != nil {
			return err
		}
	}
	return nil
}

// Batch sums up the answers to a file of tasks.
func Batch(w io.Writer, statuses []api.TaskStatus) error {
	var accepted, known, refused int
	for _, s := range statuses {
		switch {
		case s.State == model.Refused.String():
			refused++
		case s.Repeat:
			known++
		default:
			accepted++
		}
	}
	text := fmt.Sprintf("%d accepted, %d known already, %d refused\n", accepted, known, refused)
	if known == len(statuses) {
		text += "Nothing was added. To have these tasks done again, give a new --batch NAME.\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

func span(seconds float64) string { return (time.Duration(max(0, seconds)+0.5) * time.Second).String() }

// table aligns rows, with a dash for an empty value so that awk can count the columns.
func table(rows [][]string) string {
	var out strings.Builder
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = cmp.Or(Plain(row[i]), "-")
		}
		fmt.Fprintln(columns, strings.Join(row, "\t"))
	}
	_ = columns.Flush() // to memory
	return out.String()
}
