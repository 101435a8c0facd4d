package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/model"
)

func TestBandsHaveTheirStatedEdges(t *testing.T) {
	for _, c := range []struct {
		k             int
		cost, replans float64
		want          string
	}{
		{0, 901, 5, "pass pass"}, {0, 1049, 13.5, "pass pass"}, {1, 1000, 0, "pass pass"},
		{0, 899, 4.9, "miss miss"}, {1, 1051, 13.6, "miss miss"},
	} {
		row := comparison{
			record{"cost": "1000", "replans": "10"}, model.Settings{Algorithm: model.KTP, K: c.k},
			experiment.Summary{Mean: c.cost}, experiment.Summary{Mean: c.replans},
		}
		if got := row.verdict(row.costInBand()) + " " + row.verdict(row.replansInBand()); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestOnlyTheMarkedTableIsRewritten(t *testing.T) {
	p := page{t.TempDir()}
	path := filepath.Join(p.docs, "results.md")
	if err := os.WriteFile(path, []byte("<!-- a -->\nold\n<!-- end -->\n<!-- b -->\nkept\n<!-- end -->\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := p.setTable("c", nil); err == nil {
		t.Error("a table with no place was accepted")
	}
	err := p.setTable("a", [][]string{{"x"}, {against("%.0f", 3, 2)}})
	text, _ := os.ReadFile(path)
	if want := "<!-- a -->\n\n| x |\n|---|\n| **3 (2) missed** |\n\n<!-- end -->\n<!-- b -->\nkept\n<!-- end -->\n"; err != nil || string(text) != want {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestThesisExperimentCoversEveryPublishedRow(t *testing.T) {
	testfiles.Files(t, "thesis/published.csv")
	t.Chdir("../..")
	p := page{t.TempDir()}
	if err := run("thesis", 1, p); err != nil {
		t.Fatal(err)
	}
	if text, err := os.ReadFile(p.file("thesis.csv")); err != nil || strings.Count(string(text), "\n") != 1+350 {
		t.Errorf("got %d lines, %v", strings.Count(string(text), "\n"), err)
	}
}
