package doctor

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/tokenfleet/tokenfleet/model"
)

// report is the doctor's result.
type report struct {
	robots int
	// findings are in the order of the checks. One without a code is a check that passed.
	findings []model.Alert
}

func (r *report) count() (errs, warnings int) {
	for _, f := range r.findings {
		if f.Severe {
			errs++
		} else if f.Code != "" {
			warnings++
		}
	}
	return errs, warnings
}

func (r *report) String() string {
	var text strings.Builder
	for _, f := range r.findings {
		subject := plain(cmp.Or(f.Robot, "fleet") + ": " + f.Message)
		switch {
		case f.Code == "":
			fmt.Fprintf(&text, "ok       %s\n", subject)
			continue
		case f.Severe:
			fmt.Fprintf(&text, "ERROR    %s [%s]\n", subject, f.Code)
		default:
			fmt.Fprintf(&text, "WARNING  %s [%s]\n", subject, f.Code)
		}
		fmt.Fprintf(&text, "         remedy: %s\n", plain(f.Remedy))
	}
	errs, warnings := r.count()
	fmt.Fprintf(&text, "\nrobots: %d, errors: %d, warnings: %d\n", r.robots, errs, warnings)
	return text.String()
}

// plain keeps other nodes' text from starting a line of its own, steering the terminal or filling it.
func plain(text string) string {
	const most = 1000
	var safe strings.Builder
	for _, r := range text {
		if safe.Len() >= most {
			return safe.String() + "..."
		}
		if unicode.IsPrint(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}
