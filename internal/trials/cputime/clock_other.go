//go:build !linux && !darwin

package cputime

import "time"

var processStart = time.Now()

// Thread falls back on the wall clock where a thread's own is not to be had.
func Thread() time.Duration { return time.Since(processStart) }
