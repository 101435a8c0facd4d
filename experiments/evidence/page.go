package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// page is results.md, and the folder of files beside it.
type page struct{ docs string }

func (p page) file(name string) string { return filepath.Join(p.docs, "results", name) }

// setTable prints a table, and puts it between the page's marks <!-- name --> and <!-- end --> if there is a page.
func (p page) setTable(name string, rows [][]string) error {
	var table strings.Builder
	for i, row := range rows {
		fmt.Fprintf(&table, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&table, "|%s\n", strings.Repeat("---|", len(row)))
		}
	}
	fmt.Println(table.String())

	path, begin, end := filepath.Join(p.docs, "results.md"), "<!-- "+name+" -->\n", "<!-- end -->"
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	before, rest, _ := strings.Cut(string(text), begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return fmt.Errorf("%s has no place marked for the table %q", path, name)
	}
	return os.WriteFile(path, []byte(before+begin+"\n"+table.String()+"\n"+end+after), 0o666)
}

// record is a row of a CSV file, by column name.
type record map[string]string

// number returns a column's value, or 0 if it is empty.
func (r record) number(column string) float64 {
	value, _ := strconv.ParseFloat(r[column], 64)
	return value
}

func readCSV(name string) ([]record, error) {
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var records []record
	for i := 1; i < len(rows); i++ {
		r := record{}
		for column, value := range rows[i] {
			r[rows[0][column]] = value
		}
		records = append(records, r)
	}
	return records, nil
}

// percent writes a ratio as a change, such as +2.5%.
func percent(ratio float64) string { return fmt.Sprintf("%+.1f%%", 100*(ratio-1)) }
