//go:build ros

package faults

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// host is a network namespace that lasts as long as the test. Its only way out is the wire to the other host.
type host struct {
	*fleet
	pid string
}

func (f *fleet) twoHosts() (a, b host) {
	for _, tool := range []string{"unshare", "nsenter", "ip", "nft"} {
		if _, err := exec.LookPath(tool); err != nil {
			f.t.Skipf("needs util-linux, iproute2 and nftables: %v", err)
		}
	}
	if output, err := exec.Command("unshare", "--net", "true").CombinedOutput(); err != nil {
		f.t.Skipf("needs to make network namespaces: %s", output)
	}
	newHost := func() host {
		holder := f.Exec("unshare", "--net", "sh", "-c", "echo apart; exec sleep 600")
		f.Until(nil, "a network namespace", func() bool { return holder.Says("apart") })
		return host{f, strconv.Itoa(holder.PID())}
	}
	a, b = newHost(), newHost()
	a.run("ip link add wire type veth peer name wire netns " + b.pid)
	for i, h := range []host{a, b} {
		h.run(fmt.Sprintf("ip link set lo up && ip address add 192.0.2.%d/24 dev wire && ip link set wire up", i+1))
		h.run("ip route add 224.0.0.0/4 dev wire")
		h.run("nft 'add table ip faults; add chain ip faults in { type filter hook input priority 0; }'")
	}
	return a, b
}

func (h host) run(script string) string {
	h.t.Helper()
	output, err := exec.Command("nsenter", "--net", "--target", h.pid, "sh", "-c", script).CombinedOutput()
	if err != nil {
		h.t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

// start keeps Fast DDS to UDP, for shared memory would go round the wire.
func (h host) start(program string, args ...string) *rostest.Process {
	return h.Exec("nsenter", slices.Concat([]string{
		"--net", "--target", h.pid, "env", "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4",
		rostest.Program(h.t, program),
	}, args)...)
}

// lose drops a share of the UDP packets that arrive from now on.
func (h host) lose(percent int) {
	h.run(fmt.Sprintf("nft 'flush chain ip faults in; "+
		"add rule ip faults in iifname wire meta l4proto udp counter numgen random mod 100 <= %d counter drop'", percent-1))
}

// lost returns the share that was dropped since lose.
func (h host) lost() float64 {
	counts := regexp.MustCompile(`packets (\d+)`).FindAllStringSubmatch(h.run("nft list chain ip faults in"), 2)
	return rostest.Must(strconv.ParseFloat(counts[1][1], 64)) / rostest.Must(strconv.ParseFloat(counts[0][1], 64))
}

// The partition outlasts DDS's lease of 20 s, so the two sides forget each other and must find each other again, under loss.
func TestAPartitionAndPacketLoss(t *testing.T) {
	t.Parallel()
	const tasks, loss, partition = 6, 20, 30 * time.Second
	f := newFleet(t)
	office, floor := f.twoHosts()
	lose := func(percent int) { office.lose(percent); floor.lose(percent) }
	lose(loss)
	node := office.start("coordinator", f.args()...)
	bases := floor.start("fake_robots", f.args()...)
	orders := floor.start("fake_tasks", f.args(fmt.Sprint("tasks:=", tasks), "rate:=0")...)
	f.await(node, "task carrying", 1)

	lose(100)
	before := len(node.Output())
	time.Sleep(partition)
	if during := node.Output()[before:]; !strings.Contains(during, "has been silent") || !orders.Running() {
		t.Errorf("the partition did not hold the fleet up:\n%s", during)
	}
	lose(loss)
	healed := time.Now()
	f.await(node, "task done", 1)
	t.Logf("the next delivery came %.1f s after the partition", time.Since(healed).Seconds())
	f.finish(orders, tasks, bases)
	for _, h := range []host{office, floor} {
		if share := h.lost(); !(share > 0.1 && share < 0.3) {
			t.Errorf("%.0f%% of the packets were lost", 100*share)
		}
	}
}
