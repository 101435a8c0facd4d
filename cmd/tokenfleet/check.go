package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/sites/sitecheck"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newCheckCommand) }

func newCheckCommand() *cobra.Command {
	var options sitecheck.Options
	var output string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check SITE",
		Short: "Report every problem of a site, and draw it over its map",
		Long: "Report every problem of a site file or thesis scenario, each with its line, and draw the site\n" +
			"over the map that it was made from. The status is 0 if there is no problem, even with warnings,\n" +
			"unless --strict is given.",
		Example: "  tokenfleet check site.yaml --output site.png",
		Args:    oneFile("the site to check"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output != "" && !strings.EqualFold(filepath.Ext(output), ".png") {
				return fmt.Errorf("--output is %q; the picture is a PNG, so its name must end in .png", output)
			}
			// The largest sites leave much garbage, which would otherwise take the process past 1 GiB.
			defer debug.SetMemoryLimit(debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), 700<<20)))
			options.ToleranceGiven = cmd.Flags().Changed("tolerance")
			report, err := sitecheck.Run(args[0], options)
			if err != nil {
				return err
			}
			if asJSON {
				err = printIndented(cmd.OutOrStdout(), newCheckJSON(report))
			} else {
				printCheck(cmd.OutOrStdout(), report)
			}
			if output != "" {
				err = errors.Join(err, report.SavePicture(output))
			}
			return errors.Join(err, report.Err())
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "draw the site, with its problems marked, in this PNG `file`")
	flags.Var(unit.Length.Flag(&options.RobotRadius, 0), "robot-radius", "check for a robot of this radius in `metres` (default: the site's)")
	flags.Var(unit.Length.Flag(&options.Tolerance, model.Defaults().Tolerance), "tolerance",
		"`metres` that the robot may be from its line; a site's own replaces the default")
	flags.Var(unit.Length.Flag(&options.CellSize, 1), "cell-size", "a cell's side in `metres`, for a thesis scenario")
	flags.BoolVar(&options.Strict, "strict", false, "fail on warnings too, such as a lane through an obstacle of the source map")
	flags.BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}

func printCheck(w io.Writer, report *sitecheck.Report) {
	for _, problem := range report.Problems {
		fmt.Fprintln(w, problem)
	}
	for _, warning := range report.Warnings {
		warning.Message = "warning: " + warning.Message
		fmt.Fprintln(w, warning)
	}
	if report.Err() == nil {
		fmt.Fprintf(w, "%s is well-formed: %v\n", report.Name, summarizeSite(report.Site))
	}
}

type checkJSON struct {
	OK bool `json:"ok"`
	*siteSummary
	Problems []maps.Problem `json:"problems"`
	Warnings []maps.Problem `json:"warnings"`
}

func newCheckJSON(report *sitecheck.Report) checkJSON {
	out := checkJSON{
		OK:       report.Err() == nil,
		Problems: append([]maps.Problem{}, report.Problems...), Warnings: append([]maps.Problem{}, report.Warnings...),
	}
	if report.Site != nil {
		out.siteSummary = summarizeSite(report.Site)
	}
	return out
}
