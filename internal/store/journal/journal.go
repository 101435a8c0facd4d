// Package journal stores a fleet's tasks, the cells released to its robots, and its closed cells in a bbolt file.
// A coordinator that restarts continues from that file.
package journal

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/internal/store/osfile"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// Version is that of the format which this package writes. It reads every earlier one too.
	Version = 2
	// DefaultKeep is how many ended tasks a journal remembers.
	DefaultKeep = 200_000
	// Reserve is the free space, in bytes, that is left to the work in hand: below it, no task should be accepted.
	Reserve = 1 << 20

	// lockWait covers the moment that a killed forerunner takes to let go of the file.
	lockWait = 2 * time.Second
	pageSize = 4096
)

// Why a journal cannot be used.
var (
	ErrLocked    = errors.New("in use by another coordinator")
	ErrDamaged   = errors.New("damaged")
	ErrNewer     = errors.New("written by a newer tokenfleet")
	ErrOtherSite = errors.New("written for another site")
)

// Options are for tests and simulations. The zero value is what a real fleet needs.
type Options struct {
	// Keep is how many ended tasks are remembered; 0 means DefaultKeep.
	Keep int
	// SimulatedDisk reports a disk's free bytes in place of the real one's, and Store fails while there are none.
	// A journal on a simulated disk is never synced, and does not wait for its lock.
	SimulatedDisk func() int64
}

// Journal is an open, locked journal. It belongs to one goroutine.
type Journal struct {
	path    string
	options Options
	file    *os.File
	db      *bbolt.DB
	listed  []planning.Robot // the site's
	pruned  bool             // of the marks of robots that it does not list
	created bool
	behind  bool // a commit may be lost, and no coordinator that knew it has stored anything since
}

// Open locks the journal at path and checks all of it, or creates it if the file is missing or empty.
// A file that it refuses is left as it was. One torn header is written again, and Load then says Behind.
func Open(path string, site *planning.Site, options Options) (*Journal, error) {
	if options.Keep == 0 {
		options.Keep = DefaultKeep
	}
	j := &Journal{path: path, options: options, listed: site.Robots}
	if err := j.open(site); err != nil {
		_ = j.Close() // the first error is the one that matters
		return nil, j.explain(err)
	}
	return j, nil
}

func (j *Journal) open(site *planning.Site) error {
	if err := os.MkdirAll(filepath.Dir(j.path), 0o755); err != nil {
		return err
	}
	h, err := j.inspect(os.O_CREATE)
	switch {
	case err != nil:
		return err
	case h.unused:
		return j.create(site)
	}
	if err := j.attach(); err != nil {
		return err
	}
	err = j.view(func(tx *bbolt.Tx) error {
		if err := checkRecords(tx, site); err != nil {
			return err
		}
		j.behind = h.behind || tx.Bucket(metaBucket).Get(behindKey) != nil
		return nil
	})
	if err == nil && h.marred {
		// Two commits write both headers. A full disk must not keep the fleet from starting, and later commits do the same.
		_ = errors.Join(j.Store(model.Output{}), j.Store(model.Output{}))
	}
	return err
}

// inspect locks the file and checks its pages. It writes nothing.
func (j *Journal) inspect(flags int) (h headers, err error) {
	if j.file, err = os.OpenFile(j.path, os.O_RDWR|flags, 0o644); err != nil {
		return h, err
	}
	if err := j.lock(); err != nil {
		return h, err
	}
	info, err := j.file.Stat()
	if err != nil {
		return h, err
	}
	if !info.Mode().IsRegular() {
		return h, errors.New("not a regular file")
	}
	if h, err = readHeaders(j.file, info.Size()); err != nil || h.unused {
		return h, err
	}
	return h, checkPages(j.file, info.Size(), h.newest)
}

// create formats a file that is empty, or whose creator was killed. It leaves the file empty if it cannot.
func (j *Journal) create(site *planning.Site) error {
	err := j.file.Truncate(0)
	if err == nil {
		err = j.attach()
	}
	if err == nil {
		err = j.update(func(w *writer) { w.format(site) })
	}
	if err != nil {
		return errors.Join(err, j.file.Truncate(0))
	}
	j.created = true
	return j.syncFolder()
}

// Created reports whether Open began a new journal.
func (j *Journal) Created() bool { return j.created }

func (j *Journal) syncFolder() error {
	if j.options.SimulatedDisk != nil {
		return nil
	}
	folder, err := os.Open(filepath.Dir(j.path))
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}

func (j *Journal) lock() error {
	for deadline := time.Now().Add(lockWait); ; time.Sleep(20 * time.Millisecond) {
		if locked, err := osfile.TryLock(j.file); locked || err != nil {
			return err
		}
		if j.options.SimulatedDisk != nil || time.Now().After(deadline) {
			return ErrLocked
		}
	}
}

// attach hands bbolt a duplicate of the locked descriptor, which shares the lock.
func (j *Journal) attach() (err error) {
	simulated := j.options.SimulatedDisk != nil
	j.db, err = bbolt.Open(j.path, 0, &bbolt.Options{
		PageSize: pageSize, NoSync: simulated, NoGrowSync: simulated, NoStatistics: true,
		OpenFile: func(string, int, os.FileMode) (*os.File, error) { return osfile.Duplicate(j.file) },
	})
	return err
}

// explain names the file and the remedy.
func (j *Journal) explain(err error) error {
	const afresh = "move the file away, to another folder, to start without its tasks"
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ErrLocked):
		return fmt.Errorf("journal %s is %w; stop that one, or give another fleet its own namespace or journal", j.path, err)
	case errors.Is(err, ErrDamaged):
		return fmt.Errorf("journal %s is %w; it is left as it is: stop every robot, then %s", j.path, err, afresh)
	case errors.Is(err, ErrNewer):
		return fmt.Errorf("journal %s was %w; run that version, or %s", j.path, err, afresh)
	case errors.Is(err, ErrOtherSite):
		return fmt.Errorf("journal %s was %w; set journal to another path, or stop every robot and %s", j.path, err, afresh)
	}
	return fmt.Errorf("journal %s: %w", j.path, err)
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w (%s)", ErrDamaged, fmt.Sprintf(format, args...))
}

func (j *Journal) view(read func(*bbolt.Tx) error) error {
	return j.use(func() error { return j.db.View(read) })
}

// use runs a transaction. What bbolt does on meeting a damaged page, a panic or a memory fault, becomes an
// error. Open has checked every page, so that takes a file which is harmed while in use. After it, bbolt
// may hold its own locks for ever, so it is abandoned, and the file is not touched again.
func (j *Journal) use(transaction func() error) (err error) {
	if j.db == nil {
		return damaged("it was changed while in use")
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			j.db, err = nil, damaged("it was changed while in use: %v", cause)
		}
	}()
	return transaction()
}

// HasRoom reports whether the disk has more than Reserve free. A disk that cannot say is taken to have room.
func (j *Journal) HasRoom() bool {
	if j.options.SimulatedDisk != nil {
		return j.options.SimulatedDisk() > Reserve
	}
	free, known := osfile.FreeSpace(j.file)
	return free > Reserve || !known
}

// Close releases the file and its lock.
func (j *Journal) Close() (err error) {
	if j.db != nil {
		err = j.db.Close()
	}
	if j.file != nil {
		err = errors.Join(err, j.file.Close())
	}
	j.db, j.file = nil, nil
	return j.explain(err)
}
