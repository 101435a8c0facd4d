// Command evidence repeats the lockstep measurements of docs/results.md. It rewrites that page's
// tables, and the CSV files and plots under docs/results. Run it from the root of the checkout:
//
//	go run ./experiments/evidence [-runs N] [-docs FOLDER] thesis|service|risk|techniques ...
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/maps"
)

// study is an experiment, and what is made of its results.
type study struct {
	file   string
	report func(experiment.Results, page) error
}

var studies = map[string]study{
	"thesis":     {"experiments/thesis.yaml", reportThesis},
	"service":    {"experiments/evidence/service.yaml", reportService},
	"risk":       {"experiments/risk.yaml", reportRisk},
	"techniques": {"experiments/evidence/techniques.yaml", reportTechniques},
}

func main() {
	runs := flag.Int("runs", 0, "runs of each setting, instead of the experiment's number")
	docs := flag.String("docs", "docs", "the folder with results.md")
	flag.Parse()
	if flag.NArg() == 0 {
		fmt.Fprintln(os.Stderr, "usage: evidence [-runs N] [-docs FOLDER] thesis|service|risk|techniques ...")
		os.Exit(2)
	}
	for _, name := range flag.Args() {
		if err := run(name, *runs, page{*docs}); err != nil {
			fmt.Fprintf(os.Stderr, "evidence: %s: %v\n", name, err)
			os.Exit(1)
		}
	}
}

func run(name string, runs int, p page) error {
	s, known := studies[name]
	if !known {
		return errors.New("there is no such study; they are thesis, service, risk and techniques")
	}
	if err := drawSites("experiments/evidence/sites"); err != nil {
		return err
	}
	plan, err := experiment.Read(s.file, experiment.Choices{Runs: runs})
	if err != nil {
		return err
	}
	if err := experiment.MakeFolder(filepath.Join(p.docs, "results")); err != nil {
		return err
	}
	results, err := plan.Run(context.Background(), runtime.GOMAXPROCS(0), os.Stderr)
	if err != nil {
		return err
	}
	return errors.Join(s.report(results, p), results.Stuck())
}

// drawSites writes the Kiva warehouses, which are too large to keep as files.
func drawSites(folder string) error {
	err := experiment.MakeFolder(folder)
	for _, robots := range []int{50, 500, 2000} {
		scenario := maps.Scenario{Site: testsite.Kiva(robots)}
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, fmt.Sprintf("kiva-%d.yaml", robots)), scenario.Marshal(), 0o666))
	}
	return err
}
