package taskcsv

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

type column string

const (
	id       column = "id"
	pickup   column = "pickup"
	delivery column = "delivery"
	priority column = "priority"
)

// headings are the names that a column may have, in lower case and without spaces or punctuation.
var headings = map[string]column{
	"id": id, "task": id, "taskid": id,
	"pickup": pickup, "pickupstation": pickup, "from": pickup,
	"delivery": delivery, "deliverystation": delivery, "to": delivery,
	"priority": priority,
}

// headerWithin is how many rows may stand above the header, as titles do.
const headerWithin = 20

type header struct {
	index   map[column]int
	width   int
	ignored []string
}

// findHeader looks for the row that names a pickup and a delivery column, which also
// tells the separator. It returns a reader that stands after that row.
func findHeader(name string, text []byte) (*csv.Reader, header, error) {
	for _, separator := range ",;\t|" {
		reader := csv.NewReader(bytes.NewReader(text))
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
		reader.TrimLeadingSpace = separator != '\t' // or it would swallow the tab before an empty value
		for range headerWithin {
			row, err := reader.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil || !names(row, pickup) || !names(row, delivery) {
				continue
			}
			line, _ := reader.FieldPos(0)
			columns, err := readHeader(trim(row))
			if err != nil {
				return nil, columns, textfile.Problem{File: name, Line: line, Message: err.Error()}
			}
			return reader, columns, nil
		}
	}
	return nil, header{}, textfile.Problem{
		File: name, Message: "no row names a pickup and a delivery column; start the file with a header such as id,pickup,delivery,priority",
	}
}

func plain(heading string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

func names(row []string, c column) bool {
	return slices.ContainsFunc(row, func(heading string) bool { return headings[plain(heading)] == c })
}

func readHeader(row []string) (header, error) {
	h := header{index: map[column]int{}, width: len(row)}
	prioritised := names(row, priority)
	for i, heading := range row {
		c, known := headings[plain(heading)]
		switch {
		case known && h.has(c):
			return h, fmt.Errorf("both %s and %s head a column for the %s; rename one", textfile.Quote(row[h.index[c]]), textfile.Quote(heading), c)
		case known:
			h.index[c] = i
		case !prioritised && textfile.Suggest(plain(heading), []string{string(priority)}) != "":
			return h, fmt.Errorf("unknown column %s; did you mean priority?", textfile.Quote(heading))
		case heading != "":
			h.ignored = append(h.ignored, heading)
		}
	}
	return h, nil
}

func (h header) has(c column) bool {
	_, ok := h.index[c]
	return ok
}

func (h header) value(row []string, c column) string {
	if i, ok := h.index[c]; ok && i < len(row) {
		return row[i]
	}
	return ""
}
