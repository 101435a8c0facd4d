package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/internal/web/console"
)

func init() { commands = append(commands, newStatusCommand) }

// connection holds the flags of the commands that talk to a running coordinator.
type connection struct {
	url, tokenFile string
	json           bool
	client         *api.Client // set before the command runs
}

// connect gives a command and its subcommands those flags.
func connect(cmd *cobra.Command) *connection {
	c := &connection{}
	flags := cmd.PersistentFlags()
	flags.StringVar(&c.url, "url", cmp.Or(os.Getenv("TOKENFLEET_URL"), "http://"+config.NodeDefaults().Dashboard),
		"the dashboard's address; or set TOKENFLEET_URL")
	flags.StringVar(&c.tokenFile, "token-file", os.Getenv("TOKENFLEET_TOKEN_FILE"),
		"a file with the dashboard's token; or set TOKENFLEET_TOKEN_FILE")
	flags.BoolVar(&c.json, "json", false, "print JSON, as the API has it")
	cmd.PersistentPreRunE = func(*cobra.Command, []string) (err error) {
		token := ""
		if c.tokenFile != "" {
			if token, err = api.ReadToken(c.tokenFile); err != nil {
				return err
			}
		}
		c.client, err = api.NewClient(c.url, token)
		return err
	}
	return c
}

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show a running fleet's robots, figures and warnings",
		Args:  cobra.NoArgs,
	}
	c := connect(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		state, err := c.client.State(cmd.Context())
		if err != nil {
			return err
		}
		if c.json {
			return printIndented(cmd.OutOrStdout(), state)
		}
		return console.State(cmd.OutOrStdout(), state)
	}
	return cmd
}
