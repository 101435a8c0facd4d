// Package isolate keeps the demo and the tests away from real fleets, and from each other.
// It also collects the output of the processes that they start.
package isolate

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
)

// Domains 0 to 19 are left to people; above 101, DDS's ports are among Linux's ephemeral ones.
const firstDomain, lastDomain = 20, 101

// Loopback confines DDS discovery to this machine, for this process and those that it starts.
func Loopback() error {
	errs := []error{os.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")}
	for _, name := range []string{"ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"} {
		errs = append(errs, os.Unsetenv(name))
	}
	return errors.Join(errs...)
}

// Domain claims a ROS_DOMAIN_ID that no other demo or test on this machine gets until claim is closed.
// It is never the environment's own.
func Domain() (domain int, claim io.Closer, err error) {
	// A random order keeps a domain from being used again while its last users' packets are about.
	for _, offset := range rand.Perm(lastDomain - firstDomain + 1) {
		domain = firstDomain + offset
		if fmt.Sprint(domain) == os.Getenv("ROS_DOMAIN_ID") {
			continue
		}
		path := filepath.Join(os.TempDir(), fmt.Sprintf("tokenfleet-domain-%d.lock", domain))
		file, err := os.OpenFile(path, os.O_RDONLY|os.O_CREATE, 0o644)
		if err != nil {
			continue
		}
		if syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil {
			return domain, file, nil
		}
		file.Close()
	}
	return 0, nil, fmt.Errorf("no ROS domain could be claimed by a lock file in %s", os.TempDir())
}
