package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

// The tutorial's steps before ROS are followed as written, so that its outputs stay true.
func TestTheTutorialSaysWhatHappens(t *testing.T) {
	page, _, _ := strings.Cut(contentOf(t, "../../docs/tutorial.md"), "## 5.")
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../maps/sample")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	edit := func(pattern, with string) {
		site := regexp.MustCompile(pattern).ReplaceAllString(contentOf(t, "site.yaml"), with)
		if err := os.WriteFile("site.yaml", []byte(site), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	ran := 0
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		kind, text := block[1], block[2]
		first, want, _ := strings.Cut(text, "\n")
		line, isCommand := strings.CutPrefix(strings.TrimPrefix(first, "$ "), "tokenfleet ")
		switch {
		case kind == "yaml":
			edit("stations:\n", "${0}"+text)
		case isCommand:
			ran++
			out, warnings, err := runLine(t, line)
			if err != nil {
				out += fmt.Sprintln("tokenfleet:", err)
				edit(".*name: returns,.*\n", "")
			}
			if kind == "console" && warnings+out != want || kind != "console" && err != nil {
				t.Errorf("tokenfleet %s printed\n%s%s", line, warnings, out)
			}
		}
	}
	if ran != 6 {
		t.Errorf("ran %d commands, want 6", ran)
	}
}
