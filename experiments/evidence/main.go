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

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
)

// sharedData is where other people's files are kept, beside the checkout.
const sharedData = "../shared/data"

// study is an experiment, and what is made of its results.
type study struct {
	file        string
	needsShared bool
	report      func(experiment.Results, page) error
}

var studies = map[string]study{
	"thesis":     {"experiments/thesis.yaml", true, reportThesis},
	"service":    {"experiments/evidence/service.yaml", true, reportService},
	"risk":       {"experiments/risk.yaml", false, reportRisk},
	"techniques": {"experiments/evidence/techniques.yaml", true, reportTechniques},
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
	if _, err := os.Stat(sharedData); s.needsShared && errors.Is(err, os.ErrNotExist) {
		fmt.Printf("%s is skipped: it reads other people's data from %s, which is absent\n", name, sharedData)
		return nil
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
