// Command tokenfleet simulates, imports, checks and watches warehouses. It needs no ROS.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// commands makes the subcommands. Each adds itself from its own file.
var commands []func() *cobra.Command

func main() {
	// The first signal cancels cmd.Context(), so that a command can finish its files; a second one kills.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	if err := newRootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "tokenfleet:", err)
		os.Exit(1)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "tokenfleet",
		Short:         "Simulate, import, check and watch fleets of warehouse robots",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", plainFlagError(err), cmd.CommandPath())
	})
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	showUsageOnBadArguments(root)
	return root
}

// plainFlagError says what a flag's value must be, in place of the error of one of Go's parsers.
func plainFlagError(err error) error {
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	flag, cause := invalid.GetFlag(), invalid.Unwrap()
	number, fromGo := errors.AsType[*strconv.NumError](cause)
	switch {
	case flag.Value.Type() == "duration":
		cause = errors.New("it must be a time with its unit, such as 90s or 41m30s")
	case !fromGo:
	case errors.Is(number, strconv.ErrRange):
		cause = errors.New("it is too large")
	case number.Func == "ParseBool":
		cause = errors.New("it must be true or false")
	case number.Func == "ParseFloat":
		cause = errors.New("it must be a number without a unit, such as 0.5")
	case number.Func == "ParseUint":
		cause = errors.New("it must be a whole number, 0 or more")
	default:
		cause = errors.New("it must be a whole number")
	}
	return fmt.Errorf("--%s is %q; %w", flag.Name, invalid.GetValue(), cause)
}

// showUsageOnBadArguments adds to cobra's bare count of arguments what they should have been.
func showUsageOnBadArguments(parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if check := cmd.Args; check != nil {
			cmd.Args = func(cmd *cobra.Command, args []string) error {
				if err := check(cmd, args); err != nil {
					return fmt.Errorf("%w; usage: %s", err, cmd.UseLine())
				}
				return nil
			}
		}
		showUsageOnBadArguments(cmd)
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "unknown"
}
