// Package taskcsv reads a list of tasks as spreadsheets save it.
package taskcsv

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
)

// Limits on a file.
const (
	MaxBytes = 16 << 20
	MaxTasks = 100_000
)

// maxProblems is where reading gives up, long after a message has stopped listing them.
const maxProblems = 1000

// File is a list of tasks.
type File struct {
	Name    string // for messages
	Tasks   []api.Task
	Lines   []int    // Lines[i] is where Tasks[i] stands
	Ignored []string // the headings of columns that mean nothing here
}

// Load reads a file, or stdin if the path is "-". See Parse for the batch.
func Load(path string, stdin io.Reader, batch string) (*File, error) {
	var text []byte
	var err error
	if path == "-" {
		path = "standard input"
		text, err = textfile.ReadBytesFrom(path, stdin, MaxBytes)
	} else {
		text, err = textfile.ReadBytes(path, MaxBytes)
	}
	if err == nil {
		text, err = textfile.Guess(path, text)
	}
	if extension := strings.ToLower(filepath.Ext(path)); err != nil && slices.Contains([]string{".xlsx", ".xls", ".ods"}, extension) {
		err = fmt.Errorf("%w; save the sheet as CSV", err)
	}
	if err != nil {
		return nil, err
	}
	return Parse(path, text, batch)
}

// Parse reads text as textfile returns it. A file with any problem gives no tasks.
//
// Without a column of ids, tasks are numbered PREFIX-1, PREFIX-2 and so on. The prefix is batch,
// or if that is empty a digest of the tasks, so that the same list always has the same ids
// however it was saved. With a column of ids, a batch is put before each.
func Parse(name string, text []byte, batch string) (*File, error) {
	reader, columns, err := findHeader(name, text)
	if err != nil {
		return nil, err
	}
	p := parser{file: File{Name: name, Ignored: columns.ignored}, columns: columns, lineOf: map[string]int{}}
	if err := p.readRows(reader); err != nil {
		return nil, err
	}
	if len(p.file.Tasks) == 0 {
		return nil, textfile.Problem{File: name, Message: "there are no tasks under the header"}
	}
	nameTasks(p.file.Tasks, batch)
	return &p.file, nil
}

type parser struct {
	columns  header
	file     File
	lineOf   map[string]int // by id
	problems []textfile.Problem
}

func (p *parser) fail(line int, format string, args ...any) {
	p.problems = append(p.problems, textfile.Problem{File: p.file.Name, Line: line, Message: fmt.Sprintf(format, args...)})
}

func (p *parser) readRows(reader *csv.Reader) error {
	for len(p.problems) < maxProblems {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			p.fail(syntax.StartLine, "a quote is out of place; put the whole value in quotes, and double any inside it")
			continue
		}
		line, _ := reader.FieldPos(0)
		if row = trim(row); len(row) == 0 {
			continue
		}
		if len(p.file.Tasks) == MaxTasks {
			return textfile.Problem{File: p.file.Name, Line: line, Message: fmt.Sprintf("a file may have %d tasks at most; split it", MaxTasks)}
		}
		p.file.Tasks, p.file.Lines = append(p.file.Tasks, p.task(row, line)), append(p.file.Lines, line)
	}
	return textfile.Join(p.problems)
}

// wholeNumber allows the zeros that a spreadsheet may add, but not three, since 1.000 may be a thousand.
var wholeNumber = regexp.MustCompile(`^([-+]?\d+)(?:[.,]0{1,2})?$`)

func (p *parser) task(row []string, line int) api.Task {
	value := func(c column) string { return p.columns.value(row, c) }
	task := api.Task{ID: value(id), Pickup: value(pickup), Delivery: value(delivery)}
	if len(row) > p.columns.width {
		p.fail(line, `the row has %d values and the header %d; write a cell in quotes, as "12,7"`, len(row), p.columns.width)
		return task
	}
	for _, c := range []column{id, pickup, delivery} {
		if p.columns.has(c) && value(c) == "" {
			p.fail(line, "the %s is empty", c)
		} else if strings.ContainsRune(value(c), textfile.Doubtful) {
			p.fail(line, "the %s %s", c, textfile.InDoubt)
		}
	}
	if first, known := p.lineOf[task.ID]; known && task.ID != "" {
		p.fail(line, "the id %s is on line %d too; give each task its own", textfile.Quote(task.ID), first)
	}
	p.lineOf[task.ID] = line
	if text := value(priority); text != "" {
		digits := wholeNumber.ReplaceAllString(strings.Replace(text, "\u2212", "-", 1), "$1")
		n, err := strconv.ParseInt(digits, 10, 32)
		if err != nil {
			p.fail(line, "the priority %s is not a whole number of at most 9 digits, written without separators", textfile.Quote(text))
		}
		task.Priority = int32(n)
	}
	return task
}

// trim takes the spaces off a row's values, and the empty values off its end.
// It joins accents to their letters, as keyboards do and some exports do not.
func trim(row []string) []string {
	used := 0
	for i := range row {
		if row[i] = norm.NFC.String(strings.TrimFunc(row[i], invisible)); row[i] != "" {
			used = i + 1
		}
	}
	return row[:used]
}

func invisible(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func nameTasks(tasks []api.Task, batch string) {
	if batch == "" && tasks[0].ID == "" {
		var content bytes.Buffer
		for _, t := range tasks {
			fmt.Fprintf(&content, "%s\x00%s\x00%d\x00", t.Pickup, t.Delivery, t.Priority)
		}
		batch = fmt.Sprintf("csv-%.5x", sha256.Sum256(content.Bytes()))
	}
	for i := range tasks {
		if tasks[i].ID == "" {
			tasks[i].ID = strconv.Itoa(i + 1)
		}
		if batch != "" {
			tasks[i].ID = batch + "-" + tasks[i].ID
		}
	}
}
