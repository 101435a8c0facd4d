//go:build ros

// Demo runs the coordinator, fake_robots and fake_tasks as three processes on loopback, and shows the
// warehouse while they work. Start it with make demo.
package main

import (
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
)

var (
	site  = flag.String("site", "small-8", "a site file, or the name of a shipped site")
	tasks = flag.Int("tasks", 50, "how many tasks to serve")
	rate  = flag.Float64("rate", 10, "simulated seconds per real one, at most")
	seed  = flag.Int("seed", 0, "of the tasks and the stalls")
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

func run(ctx context.Context) error {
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
	fmt.Printf("%d robots and %d tasks in %s, with stalls, at up to %v times real time (ROS_DOMAIN_ID=%d, on loopback)\n",
		len(scenario.Site.Robots), *tasks, *site, *rate, domain)
	return show(ctx, node, newView(os.Stdout, scenario.Site, *tasks))
}

// show starts the nodes, draws the fleet until one of them ends, stops the others and prints their summaries.
func show(ctx context.Context, node *rcl.Node, v *view) error {
	if _, err := rcl.Subscribe(node, "fleet/state", rcl.Latched(1), func(s *msg.FleetState) { v.state = s }); err != nil {
		return err
	}
	start := func(program string, parameters ...string) *child {
		parameters = append(parameters, "site:="+strconv.Quote(*site), fmt.Sprint("seed:=", *seed))
		return startChild(program, parameters, func() { node.Stop(nil) })
	}
	coordinator := start("coordinator", "use_sim_time:=true")
	robots := start("fake_robots", fmt.Sprint("clock_rate:=", *rate), "stall_rate:=0.02")
	orders := start("fake_tasks", "use_sim_time:=true", fmt.Sprint("tasks:=", *tasks), "rate:=0.0")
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
	err = errors.Join(err, orders.stop(), robots.stop(), coordinator.stop())
	fmt.Print("\n", orders.summary.String(), robots.summary.String())
	return err
}
