package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/sites/importer"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newImportCommand) }

func newImportCommand() *cobra.Command {
	var options importer.Options
	var output string
	var force, asJSON bool
	cmd := &cobra.Command{
		Use:   "import MAP --output SITE",
		Short: "Make a site file from a Nav2 map, a MovingAI .map file or a thesis scenario",
		Long: "Make a site file from a Nav2 map (its YAML file), a MovingAI or League of Robot Runners .map file,\n" +
			"or a thesis scenario. On a Nav2 map, a cell or move is free only if the robot fits with its tolerance.",
		Example: "  tokenfleet import map.yaml --robot-radius 0.3 --robots 4 --stations 8 --output site.yaml",
		Args:    oneFile("the map to import"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output == "" {
				return errors.New("name the site file to write with --output")
			}
			options.ToleranceGiven = cmd.Flags().Changed("tolerance")
			result, err := importer.Import(args[0], options)
			if err != nil {
				return err
			}
			if err := result.Save(args[0], output, force); err != nil {
				return err
			}
			for _, warning := range result.Warnings {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
			}
			report := newImportReport(result, output)
			if asJSON {
				return printIndented(cmd.OutOrStdout(), report)
			}
			report.print(cmd.OutOrStdout())
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "the site `file` to write")
	flags.Float64Var(&options.RobotRadius, "robot-radius", 0, "`metres` from a robot's centre to its farthest corner, load included; needed for a Nav2 map")
	flags.Float64Var(&options.Tolerance, "tolerance", model.Defaults().Tolerance, "the margin: `metres` that a robot may be from its line")
	flags.Float64Var(&options.CellSize, "cell-size", 0, "a cell's side in `metres` (default: chosen to fit the robot and the aisles)")
	flags.IntVar(&options.Robots, "robots", 0, "propose parking for `N` robots")
	flags.IntVar(&options.Stations, "stations", 0, "propose `M` stations")
	flags.BoolVar(&options.UnexploredIsFloor, "unexplored-is-floor", false, "drive on unexplored grey 205 where free_thresh makes it free")
	flags.IntVar(&options.Graph, "graph", 0, "read graph `N` of an Open-RMF building")
	flags.BoolVar(&force, "force", false, "replace the site file if it exists")
	flags.BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}

// oneFile is cobra.ExactArgs(1) with a message that says what is missing.
func oneFile(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("give one file, %s, not %d; see %s --help", what, len(args), cmd.CommandPath())
		}
		return nil
	}
}

func printIndented(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

type importReport struct {
	Site   string          `json:"site"`
	Format importer.Format `json:"format"`
	Width  int             `json:"width,omitempty"` // pixels
	Height int             `json:"height,omitempty"`
	*occupancy.Counts
	*siteSummary
	Reach    float64  `json:"reach,omitempty"`
	Warnings []string `json:"warnings"`
}

func newImportReport(result *importer.Result, output string) importReport {
	report := importReport{
		Site: output, Format: result.Format, siteSummary: summarizeSite(result.Scenario.Site),
		Reach: math.Round(1000*result.Reach) / 1000, Warnings: append([]string{}, result.Warnings...),
	}
	if m := result.Map; m != nil {
		report.Width, report.Height, report.Counts = m.Width, m.Height, new(m.Count())
	}
	return report
}

func (r importReport) print(w io.Writer) {
	if r.Counts != nil {
		partial := ""
		if r.Partial > 0 {
			partial = fmt.Sprintf(", %d partly occupied", r.Partial)
		}
		fmt.Fprintf(w, "map: %d x %d pixels: %d free, %d occupied, %d unknown%s\n", r.Width, r.Height, r.Free, r.Occupied, r.Unknown, partial)
		fmt.Fprintf(w, "the grid serves %.0f%% of the floor that the robot fits on\n", 100*r.Reach)
	}
	fmt.Fprintf(w, "%s: %v\n", r.Site, r.siteSummary)
	if r.Robots == 0 || r.Stations == 0 {
		fmt.Fprintln(w, "next: add stations, parking and robots to it, or have them proposed with --robots N --stations M")
	} else {
		fmt.Fprintf(w, "next: tokenfleet check %s --output site.png\n", r.Site)
	}
}
