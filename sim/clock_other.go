//go:build !linux && !darwin

package sim

import "time"

var processStart = time.Now()

// threadTime falls back on the wall clock where a thread's own is not to be had.
func threadTime() time.Duration { return time.Since(processStart) }
