package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/internal/web/console"
	"github.com/tokenfleet/tokenfleet/internal/web/taskcsv"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newTaskCommand) }

func newTaskCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "task",
		Short: "Submit, list, cancel and end a running fleet's tasks",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	c := connect(cmd)
	cmd.AddCommand(newSubmitCommand(c), newListCommand(c), newCancelCommand(c), newUnloadCommand(c))
	return cmd
}

func newSubmitCommand(c *connection) *cobra.Command {
	var (
		task   api.Task
		batch  string
		dryRun bool
	)
	cmd := &cobra.Command{
		Use:   "submit {PICKUP DELIVERY | FILE.csv | -}",
		Short: "Submit one task, or a CSV file of them",
		Long: "Submit one task, or a CSV file of them. A station is given by its name or, on a grid, by its cell as 12,7.\n" +
			"A file has the columns pickup and delivery, and may have id and priority. Submitting the\n" +
			"same file again adds nothing; to have its tasks done again, give a new --batch.",
		Example: "  tokenfleet task submit dock1 shelf7 --id order-42\n  tokenfleet task submit orders.csv",
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			file, given := &taskcsv.File{}, cmd.Flags().Changed
			switch {
			case len(args) == 2 && !given("batch"):
				task.ID = cmp.Or(task.ID, "task-"+strings.ToLower(rand.Text()[:10]))
				task.Pickup, task.Delivery = args[0], args[1]
				file.Tasks = []api.Task{task}
			case len(args) == 1 && !given("id") && !given("priority"):
				file, err = readTaskFile(cmd, args[0], batch)
			default:
				err = errors.New("give a pickup and a delivery (with --id and --priority), or one CSV file (with --batch)")
			}
			switch {
			case err != nil:
				return err
			case dryRun && c.json:
				return printIndented(cmd.OutOrStdout(), file.Tasks)
			case dryRun:
				return console.Orders(cmd.OutOrStdout(), file.Tasks)
			}
			return c.submit(cmd, file)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&task.ID, "id", "", "the task's id, which makes the command safe to repeat; made up if not given")
	flags.Int32Var(&task.Priority, "priority", 0, "higher goes first")
	flags.StringVar(&batch, "batch", "", "a name to put before the ids of a file's tasks")
	flags.BoolVar(&dryRun, "dry-run", false, "print the tasks as they were read, and submit nothing")
	return cmd
}

func readTaskFile(cmd *cobra.Command, path, batch string) (*taskcsv.File, error) {
	file, err := taskcsv.Load(path, cmd.InOrStdin(), batch)
	if err == nil && len(file.Ignored) > 0 {
		cmd.PrintErrf("%s: ignoring the columns %q\n", file.Name, file.Ignored)
	}
	return file, err
}

// submit sends the tasks, says what became of them, and fails if any was refused.
func (c *connection) submit(cmd *cobra.Command, file *taskcsv.File) error {
	statuses, err := c.client.Submit(cmd.Context(), file.Tasks)
	if err != nil {
		if len(statuses) > 0 {
			return fmt.Errorf("after %d of %d tasks: %w; submit the file again to send the rest", len(statuses), len(file.Tasks), err)
		}
		return err
	}
	var refused []error
	for i, status := range statuses {
		if status.State != model.Refused.String() {
			continue
		}
		problem := fmt.Errorf("task %s is refused (%s): %s", textfile.Quote(status.ID), status.Code, console.Plain(status.Reason))
		if file.Lines != nil {
			problem = textfile.Problem{File: file.Name, Line: file.Lines[i], Message: problem.Error()}
		}
		refused = append(refused, problem)
	}
	switch out := cmd.OutOrStdout(); {
	case c.json:
		err = printIndented(out, statuses)
	case file.Lines != nil:
		err = console.Batch(out, statuses)
	case len(refused) == 0:
		err = console.Outcome(out, statuses[0])
	}
	return errors.Join(err, textfile.Join(refused))
}

func newListCommand(c *connection) *cobra.Command {
	var (
		state, search string
		limit         uint
	)
	cmd := &cobra.Command{
		Use:   "list [ID...]",
		Short: "List the open tasks, those lately ended, or any by id",
		RunE: func(cmd *cobra.Command, ids []string) (err error) {
			var list api.TaskList
			if len(ids) > 0 {
				list, err = c.client.Lookup(cmd.Context(), ids)
			} else {
				list, err = c.client.Tasks(cmd.Context(), state, search, cmp.Or(int(min(limit, math.MaxInt32)), math.MaxInt32))
			}
			if err != nil {
				return err
			}
			if c.json {
				return printIndented(cmd.OutOrStdout(), list)
			}
			return console.Tasks(cmd.OutOrStdout(), list)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&state, "state", "open", "open, ended, all, or one of waiting, assigned, carrying, done, cancelled and failed")
	flags.StringVar(&search, "search", "", "only tasks whose id, stations or robot hold this text")
	flags.UintVar(&limit, "limit", 0, "the most to list; 0 lists all")
	return cmd
}

func newCancelCommand(c *connection) *cobra.Command {
	return newEndingCommand(c, "cancel", "Cancel tasks; a load on board is taken back to its pickup", (*api.Client).Cancel)
}

func newUnloadCommand(c *connection) *cobra.Command {
	return newEndingCommand(c, "unload", "End tasks whose loads have been taken off their robots by hand", (*api.Client).Unload)
}

func newEndingCommand(c *connection, name, short string, end func(*api.Client, context.Context, string) (api.TaskStatus, error)) *cobra.Command {
	return &cobra.Command{
		Use:   name + " ID...",
		Short: short,
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, ids []string) error {
			var problems []error
			cancelled := []api.TaskStatus{}
			for _, id := range ids {
				status, err := end(c.client, cmd.Context(), id)
				if err == nil {
					cancelled = append(cancelled, status)
				}
				problems = append(problems, err)
				if refusal, ok := errors.AsType[*api.Error](err); err != nil && (!ok || refusal.Code == api.CodeUnauthorized) {
					break // the rest would fail in the same way
				}
			}
			if c.json {
				return errors.Join(append(problems, printIndented(cmd.OutOrStdout(), cancelled))...)
			}
			return errors.Join(append(problems, console.Outcome(cmd.OutOrStdout(), cancelled...))...)
		},
	}
}
