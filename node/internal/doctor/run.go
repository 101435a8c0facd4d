//go:build ros

package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"

	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// Run checks the robots and writes the report. It fails if the report has an error. args are the node's own.
func Run(ctx context.Context, n *rcl.Node, args []string, out io.Writer) error {
	own := defaults()
	own.SimTime = n.SimTime()
	if err := params.Configure(n, table(), &own); err != nil {
		return err
	}
	f, err := readFleet(&own, sources{resolve: n.Resolve, settings: func(node string) (*settings, error) {
		theirs, locate, err := rcl.ParametersOf(path.Join(n.Namespace(), node), args)
		if err != nil {
			return nil, err
		}
		given := n.Parameters()
		maps.Copy(given, theirs)
		return settingsOf(given, locate)
	}})
	if err != nil {
		return err
	}
	duration := f.listeningTime(own.Duration)
	n.Logger().Info(fmt.Sprintf("listening in ROS domain %d for at most %v; the doctor moves nothing", n.Domain(), own.Wait+duration))
	seen, err := observe(ctx, n, f, own.Wait, duration)
	if err != nil {
		return err
	}
	result := judge(f, seen)
	if _, err := io.WriteString(out, result.String()); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	if errs, _ := result.count(); errs > 0 {
		return errors.New("the fleet is not ready; mend each error above, and run the doctor again")
	}
	return nil
}
