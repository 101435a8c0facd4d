package soak

import (
	"context"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
)

// Soak draws and runs the shifts of so many seeds, from first on, on all cores. Each Config is given to adjust before it
// runs, and to report afterwards; calls of report do not overlap. The error is about running them, not about how they went.
func Soak(ctx context.Context, draw func(seed uint64) (Config, error), first, seeds uint64, adjust func(*Config), report func(Config, Result)) error {
	folder, err := scratchFolder()
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var (
		taken     atomic.Uint64
		reporting sync.Mutex
		workers   sync.WaitGroup
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for n := taken.Add(1) - 1; n < seeds && ctx.Err() == nil; n = taken.Add(1) - 1 {
				c, err := draw(first + n)
				if err != nil {
					stop(err)
					return
				}
				c.Folder = folder
				adjust(&c)
				result := Run(c)
				reporting.Lock()
				report(c, result)
				reporting.Unlock()
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

// scratchFolder prefers memory to a disk, because the journals are written thousands of times a second.
func scratchFolder() (string, error) {
	if folder, err := os.MkdirTemp("/dev/shm", "tokenfleet-soak-"); err == nil {
		return folder, nil
	}
	return os.MkdirTemp("", "tokenfleet-soak-")
}
