package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/sites/importer"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newImportCommand) }

// importCommand holds the flags of import.
type importCommand struct {
	importer.Options
	output, picture string
	fresh, asJSON   bool
}

func newImportCommand() *cobra.Command {
	var c importCommand
	cmd := &cobra.Command{
		Use:   "import MAP --output SITE",
		Short: "Make a site file from a Nav2 map, another tool's route graph, or a grid map",
		Long: "Make a site file from a Nav2 map (its YAML file), a route graph of Nav2, Open-RMF, LIF or openTCS,\n" +
			"a MovingAI or League of Robot Runners .map file, or a thesis scenario.\n\n" +
			"A Nav2 map gets a grid, or with --lanes straight lanes at any angle, where the robot fits with its tolerance.\n" +
			"If the site file exists, its stations, parking and robots are kept.",
		Example: "  tokenfleet import map.yaml --lanes --robot-radius 0.3 --robots 4 --stations 8 --output site.yaml",
		Args:    oneFile("the map to import"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&c.output, "output", "o", "", "the site `file` to write")
	flags.Var(unit.Length.Flag(&c.RobotRadius, 0), "robot-radius", "`metres` from a robot's centre to its farthest corner, load included; needed for a Nav2 map")
	flags.Var(unit.Length.Flag(&c.Tolerance, model.Defaults().Tolerance), "tolerance", "the margin: `metres` that a robot may be from its line")
	flags.BoolVar(&c.Lanes, "lanes", false, "draw lanes along the building's own directions, instead of a grid")
	flags.Var(positionFlag{&c.Start}, "start", "use the floor that can be reached from `X,Y`, in metres in the map frame (default: the largest)")
	flags.StringVar(&c.Keepout, "keepout", "", "keep robots out of the black zones of this Nav2 mask, given by its YAML `file`")
	flags.Var(unit.Length.Flag(&c.CellSize, 0), "cell-size", "a grid cell's side in `metres` (default: chosen to fit the robot and the aisles)")
	flags.IntVar(&c.Robots, "robots", 0, "propose robots with parking, until there are `N`")
	flags.IntVar(&c.Stations, "stations", 0, "propose stations, until there are `M`")
	flags.BoolVar(&c.UnexploredIsFloor, "unexplored-is-floor", false, "drive on unexplored grey 205 where free_thresh makes it free")
	flags.IntVar(&c.Graph, "graph", 0, "read graph `N` of an Open-RMF building")
	flags.StringVar(&c.picture, "picture", "", "draw the site on its Nav2 map, with the areas that are cut off, in this PNG `file`")
	flags.BoolVar(&c.Force, "force", false, "replace the site file even if some of its content is lost")
	flags.BoolVar(&c.fresh, "fresh", false, "replace the site file, and keep nothing of it")
	flags.BoolVar(&c.asJSON, "json", false, "print the report as JSON")
	return cmd
}

func (c *importCommand) run(cmd *cobra.Command, source string) error {
	if c.output == "" {
		return errors.New("name the site file to write with --output")
	}
	if c.picture != "" && (!strings.EqualFold(filepath.Ext(c.picture), ".png") || filepath.Clean(c.picture) == filepath.Clean(c.output)) {
		return fmt.Errorf("--picture is %q; give it a name of its own that ends in .png", c.picture)
	}
	if c.ToleranceGiven = cmd.Flags().Changed("tolerance"); !c.fresh {
		c.Earlier = c.output
	}
	// Most of the memory is a few rasters of the map, which are cheap to collect round. By default the heap would grow to twice their size.
	defer debug.SetGCPercent(debug.SetGCPercent(25))
	result, err := importer.Import(source, c.Options)
	if err != nil {
		return err
	}
	if c.picture != "" {
		if err := result.SavePicture(c.picture); err != nil {
			return err
		}
	}
	if err := result.Save(source, c.output, c.Force || c.fresh); err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	report := newImportReport(result, c.output)
	if c.asJSON {
		return printIndented(cmd.OutOrStdout(), report)
	}
	report.print(cmd.OutOrStdout())
	return nil
}

// positionFlag reads "X,Y". It leaves its pointer nil until it is set.
type positionFlag struct{ at **model.Pose }

func (f positionFlag) Set(text string) error {
	xText, yText, _ := strings.Cut(strings.Trim(text, "[]() "), ",")
	x, xErr := unit.Length.Parse(strings.TrimSpace(xText))
	y, yErr := unit.Length.Parse(strings.TrimSpace(yText))
	if xErr != nil || yErr != nil {
		return errors.New("it must be x and y in metres with a comma between them, such as 3.5,-2")
	}
	*f.at = &model.Pose{X: x, Y: y}
	return nil
}

func (f positionFlag) String() string {
	if *f.at == nil {
		return ""
	}
	return fmt.Sprintf("%v,%v", (*f.at).X, (*f.at).Y)
}

func (positionFlag) Type() string { return "position" }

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
