package textfile

import (
	"bytes"
	"fmt"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

var syntaxError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// syntaxProblem gives the YAML library's error its line, and a hint where the cause cannot be seen in an editor.
func syntaxProblem(name string, text []byte, err error) error {
	const searchable = 1 << 20 // bytes
	parts := syntaxError.FindStringSubmatch(err.Error())
	if parts == nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	line, _ := strconv.Atoi(parts[1])
	message := "not valid YAML: " + parts[2]
	// The library gives no line for some errors, and for these the one before the list or mapping starts.
	vague := strings.HasPrefix(parts[2], "did not find expected")
	switch {
	case (vague || line == 0) && len(text) <= searchable:
		line = firstFailing(text, err)
	case vague:
		line++
		message += ", on this line or below it"
	}
	if bytes.Contains(text, []byte("\n\t")) {
		message += "; indent with spaces, not tabs"
	}
	if before, _, found := bytes.Cut(text, []byte("\u00a0")); found {
		message += fmt.Sprintf("; line %d has a no-break space, which YAML does not take for a space", 1+bytes.Count(before, []byte("\n")))
	}
	return Problem{name, line, message}
}

// firstFailing returns the least number of lines that give the same error as the whole text.
func firstFailing(text []byte, err error) int {
	var ends []int
	end := 0
	for line := range bytes.Lines(text) {
		end += len(line)
		ends = append(ends, end)
	}
	return 1 + sort.Search(len(ends)-1, func(i int) bool {
		shorter := yaml.Unmarshal(text[:ends[i]], new(yaml.Node))
		return shorter != nil && shorter.Error() == err.Error()
	})
}
