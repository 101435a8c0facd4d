//go:build ros

// Demo runs the coordinator, simulated robots and fake_tasks as separate processes on loopback, and shows the
// warehouse while they work. Start it with make demo, or with make gazebo for robots in Gazebo.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"strconv"
	"syscall"
	"time"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/node/internal/isolate"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/sim"
)

var (
	site     = flag.String("site", "small-8", "a site file, or the name of a shipped site")
	tasks    = flag.Int("tasks", 50, "how many tasks to serve")
	rate     = flag.Float64("rate", 0, "simulated seconds per real one, at most (default 10, and 1 in Gazebo)")
	seed     = flag.Int("seed", 0, "of the tasks and the stalls")
	patience = flag.Duration("timeout", 2*time.Minute, "real time without progress, after which the run fails")

	inGazebo = flag.Bool("gazebo", false, "drive the robots in Gazebo, as make gazebo does")
	headless = flag.Bool("headless", false, "open no Gazebo window, even if there is a display")
)

var dashboardAddress = regexp.MustCompile(`the dashboard is at (\S+)\s`)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	err := run(ctx)
	interrupted := ctx.Err() != nil
	stop()
	switch {
	case interrupted:
		os.Exit(130)
	case err != nil:
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func checkFlags() error {
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("%q is not a flag; -help lists them", flag.Arg(0))
	case *tasks < 1 || *tasks > sim.MaxTasks:
		return fmt.Errorf("-tasks is %d; it must be from 1 to %d", *tasks, sim.MaxTasks)
	case !(*rate >= 0):
		return fmt.Errorf("-rate is %v; it must be above 0", *rate)
	case *patience <= 0:
		return fmt.Errorf("-timeout is %v; it must be above 0", *patience)
	}
	return nil
}

func run(ctx context.Context) error {
	if err := checkFlags(); err != nil {
		return err
	}
	scenario, err := maps.Load(*site, 0)
	if err != nil {
		return err
	}
	domain, claim, err := isolate.Domain()
	if err != nil {
		return err
	}
	defer claim.Close()
	home, err := os.MkdirTemp("", "tokenfleet-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(home)
	err = errors.Join(isolate.Loopback(), os.Setenv("ROS_DOMAIN_ID", strconv.Itoa(domain)), os.Setenv("ROS_HOME", home))
	if err != nil {
		return err
	}
	node, err := rcl.NewNode("demo", nil)
	if err != nil {
		return err
	}
	defer node.Close()
	var robots simulation = startFakeRobots
	if *inGazebo {
		if robots, err = prepareGazebo(scenario, home, domain); err != nil {
			return err
		}
	}
	fmt.Printf("%d robots and %d tasks in %s, %s, at up to %v times real time (ROS_DOMAIN_ID=%d, on loopback)\n",
		len(scenario.Site.Robots), *tasks, *site, map[bool]string{false: "with stalls", true: "in Gazebo"}[*inGazebo], pace(), domain)
	return show(ctx, node, newView(os.Stdout, scenario.Site, *tasks), robots)
}

func pace() float64 {
	if *inGazebo {
		return cmp.Or(*rate, 1)
	}
	return cmp.Or(*rate, 10)
}

// simulation starts the robots, and calls onEnd if one of their processes ends. The function that it returns
// takes the summary of the orders, stops the robots, and returns the summary of the run.
type simulation func(onEnd func()) (stop func(orders string) (summary string, err error))

// fleetArguments returns the arguments of one of tokenfleet's nodes.
func fleetArguments(parameters ...string) []string {
	return rosArguments(append(parameters, "site:="+strconv.Quote(*site), fmt.Sprint("seed:=", *seed))...)
}

func startFakeRobots(onEnd func()) func(string) (string, error) {
	robots := startChild("fake_robots", fleetArguments(fmt.Sprint("clock_rate:=", pace()), "stall_rate:=0.02"), onEnd)
	return func(orders string) (string, error) {
		err := robots.stop()
		return orders + robots.summary.String(), err
	}
}

// show starts the nodes, draws the fleet until one of them ends, stops the others and prints their summaries.
func show(ctx context.Context, node *rcl.Node, v *view, startRobots simulation) error {
	if _, err := rcl.Subscribe(node, "fleet/state", rcl.Latched(1), func(s *msg.FleetState) { v.state = s }); err != nil {
		return err
	}
	end := func() { node.Stop(nil) }
	coordinator := startChild("coordinator", fleetArguments("use_sim_time:=true"), end)
	stopRobots := startRobots(end)
	orders := startChild("fake_tasks", fleetArguments("use_sim_time:=true", fmt.Sprint("tasks:=", *tasks), "rate:=0.0",
		fmt.Sprint("timeout:=", patience.Seconds())), end)
	announced := false
	node.WallTimer(time.Second/15, func() {
		if found := dashboardAddress.FindStringSubmatch(coordinator.log.String()); !announced && found != nil {
			announced = true
			fmt.Println("dashboard:", found[1])
		}
		if announced {
			v.draw(false)
		}
	})
	err := node.Spin(ctx)
	v.draw(true)
	err = errors.Join(err, orders.stop())
	summary, failure := stopRobots(orders.summary.String())
	fmt.Print("\n", summary)
	return errors.Join(err, failure, coordinator.stop())
}
