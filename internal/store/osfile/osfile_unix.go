//go:build unix

// Package osfile holds the operating system calls that journals and recordings need.
// Only Unix is supported. On other systems the package has stubs, so that the rest of the command line still builds.
package osfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// TryLock reports whether it got the file's exclusive lock, which lasts until the file and its duplicates are closed.
func TryLock(file *os.File) (bool, error) {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return false, nil
	}
	return err == nil, err
}

// Duplicate returns another descriptor of an open file, which shares its lock.
func Duplicate(file *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), file.Name()), nil
}

// FreeSpace returns the bytes that are free on the file's disk, if the disk can say.
func FreeSpace(file *os.File) (free uint64, known bool) {
	var disk unix.Statfs_t
	if err := unix.Fstatfs(int(file.Fd()), &disk); err != nil {
		return 0, false
	}
	return disk.Bavail * uint64(disk.Bsize), disk.Blocks > 0
}
