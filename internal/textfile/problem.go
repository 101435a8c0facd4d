package textfile

import (
	"fmt"
	"slices"
	"strings"
)

// Problem is something wrong in a file. Line counts from 1, and is 0 for the file as a whole.
type Problem struct {
	File    string
	Line    int
	Message string
}

func (p Problem) Error() string {
	if p.Line == 0 {
		return fmt.Sprintf("%s: %s", p.File, p.Message)
	}
	return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Message)
}

// Join returns an error that lists the first twenty problems, one a line, or nil if there is none.
func Join[E error](problems []E) error {
	const most = 20
	if len(problems) == 0 {
		return nil
	}
	var lines []string
	for _, p := range problems[:min(most, len(problems))] {
		lines = append(lines, p.Error())
	}
	if len(problems) > most {
		lines = append(lines, fmt.Sprintf("and %d more", len(problems)-most))
	}
	return fmt.Errorf("%s", strings.Join(lines, "\n"))
}

// Quote shows a user's text in a message: quoted, escaped, and cut short if it is long.
func Quote(text string) string {
	const most = 60
	if short := fmt.Sprintf("%.*s", most, text); short != text {
		text = short + "..."
	}
	return fmt.Sprintf("%q", text)
}

// Suggest returns the known word that a misspelt one was most likely meant to be, or "" if none is close.
func Suggest(word string, known []string) string {
	word = strings.ToLower(word)
	best, least := "", len(word)/3+2
	for _, candidate := range known {
		if gap := len(word) - len(candidate); max(gap, -gap) >= least {
			continue
		}
		if d := editDistance(word, strings.ToLower(candidate)); d < least && d < len(word) {
			best, least = candidate, d
		}
	}
	if best == "" && len(word) >= 4 {
		if i := slices.IndexFunc(known, func(k string) bool { return strings.Contains(k, word) }); i >= 0 {
			return known[i]
		}
	}
	return best
}

// editDistance is Levenshtein's distance, in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
