package routegraph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// notes lists what an import left out or changed: one line for each kind of thing, with a count and the first few names.
type notes []note

type note struct {
	text     string
	count    int
	examples []string
}

// sayf adds a line about the file as a whole.
func (n *notes) sayf(format string, args ...any) {
	*n = append(*n, note{text: fmt.Sprintf(format, args...)})
}

// add counts one more thing of which the text is true. The text must not come from the file.
func (n *notes) add(text, example string) {
	const shown = 4
	i := slices.IndexFunc(*n, func(old note) bool { return old.text == text })
	if i < 0 {
		i, *n = len(*n), append(*n, note{text: text})
	}
	it := &(*n)[i]
	it.count++
	if len(it.examples) > shown {
		return
	}
	switch quoted := textfile.Quote(example); {
	case slices.Contains(it.examples, quoted):
	case len(it.examples) == shown:
		it.examples = append(it.examples, "...")
	default:
		it.examples = append(it.examples, quoted)
	}
}

func (n notes) lines() []string {
	lines := make([]string, len(n))
	for i, it := range n {
		if lines[i] = it.text; it.count > 0 {
			lines[i] += fmt.Sprintf(" (%d: %s)", it.count, strings.Join(it.examples, ", "))
		}
	}
	return lines
}
