package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
)

func TestOnlyTheMarkedTableIsRewritten(t *testing.T) {
	p := page{t.TempDir()}
	path := filepath.Join(p.docs, "results.md")
	if err := os.WriteFile(path, []byte("<!-- a -->\nold\n<!-- end -->\n<!-- b -->\nkept\n<!-- end -->\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := p.setTable("c", nil); err == nil {
		t.Error("a table with no place was accepted")
	}
	err := p.setTable("a", [][]string{{"x"}, {"3"}})
	text, _ := os.ReadFile(path)
	if want := "<!-- a -->\n\n| x |\n|---|\n| 3 |\n\n<!-- end -->\n<!-- b -->\nkept\n<!-- end -->\n"; err != nil || string(text) != want {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestThesisExperimentCoversEveryPublishedRow(t *testing.T) {
	t.Chdir("../..")
	p := page{t.TempDir()}
	if err := run("thesis", 1, p); err != nil {
		t.Fatal(err)
	}
	if text, err := os.ReadFile(p.file("thesis.csv")); err != nil || strings.Count(string(text), "\n") != 1+350 {
		t.Errorf("got %d lines, %v", strings.Count(string(text), "\n"), err)
	}
}

func TestTheKivaSitesAreWellFormedAndOfTheirKnownSizes(t *testing.T) {
	for robots, want := range map[int][3]int{50: {35, 21, 302}, 500: {101, 81, 3332}} {
		site := testsite.Kiva(robots)
		if got := [3]int{site.Grid.Width(), site.Grid.Height(), len(site.Stations)}; got != want || len(site.Flaws()) > 0 {
			t.Errorf("%d robots: %v, with the flaws %v", robots, got, site.Flaws())
		}
	}
}
