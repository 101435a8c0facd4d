package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSoakRecordsAShiftThatReplayReproduces(t *testing.T) {
	folder := t.TempDir()
	recording, page := filepath.Join(folder, "shift.rec"), filepath.Join(folder, "shift.html")
	for _, c := range []struct {
		args  []string
		want  string
		fails bool
	}{
		{[]string{"soak", "--seeds", "3"}, "failed     0", false},
		{[]string{"soak", "--seeds", "12", "--break-release"}, "contact at", true},
		{[]string{"soak", "--record", recording}, "give --seed too", true},
		{[]string{"soak", "--seed", "2", "--record", recording}, "is done", false},
		{[]string{"soak", "--seed", "2", "--record", recording}, "exists", true},
		{[]string{"replay", recording, "--html", recording}, "would overwrite", true},
		{[]string{"replay", recording, "--html", page, "--from", "9h"}, "nothing to show", true},
		{[]string{"replay", recording, "--html", page, "--from", "10s", "--to", "30s"}, "reproduced exactly", false},
		{[]string{"replay", "../../internal/store/recording/testdata/v1.rec", "--html", page + ".old"}, "in format 1, so it is shown as recorded and not computed again", false},
		{[]string{"replay", page}, "not a tokenfleet recording", true},
	} {
		var out strings.Builder
		root := newRootCommand()
		root.SetArgs(c.args)
		root.SetOut(&out)
		root.SetErr(&out)
		err := root.ExecuteContext(t.Context())
		if err != nil {
			out.WriteString(err.Error())
		}
		if !strings.Contains(out.String(), c.want) || (err != nil) != c.fails {
			t.Errorf("%q: want %q, got %v after\n%.2000s", c.args, c.want, err, &out)
		}
	}
	if html, err := os.ReadFile(page); err != nil || !strings.Contains(string(html), "shift.rec") {
		t.Errorf("the page is not that of the recording: %v", err)
	}
}
