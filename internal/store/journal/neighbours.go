package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Neighbour is another journal in the same folder.
type Neighbour struct {
	Path     string
	SameGrid bool
	Memory   model.Memory // without ended tasks
	Err      error        // why it cannot be read
	written  time.Time
}

// Neighbours reads the journals beside path that were written after it, or all of them if it is missing or empty.
// The last to be written comes first. It changes none of them.
func Neighbours(path string, site *planning.Site, options Options) ([]Neighbour, error) {
	var since time.Time
	if own, err := os.Stat(path); err == nil && own.Size() > 0 {
		since = own.ModTime()
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("journal %s: %w", path, err)
	}
	var found []Neighbour
	for _, entry := range entries {
		n := Neighbour{Path: filepath.Join(filepath.Dir(path), entry.Name())}
		info, err := os.Stat(n.Path)
		if err != nil || filepath.Ext(n.Path) != extension || !info.Mode().IsRegular() || !info.ModTime().After(since) {
			continue
		}
		if n.written = info.ModTime(); n.read(site, options) {
			found = append(found, n)
		}
	}
	slices.SortStableFunc(found, func(a, b Neighbour) int { return b.written.Compare(a.written) })
	return found, nil
}

// read reports whether anything was ever stored in the file.
func (n *Neighbour) read(site *planning.Site, options Options) bool {
	j := &Journal{path: n.Path, options: options}
	defer j.Close()
	h, err := j.inspect(0)
	if err == nil && h.unused {
		return false
	}
	if err == nil {
		err = j.attach()
	}
	if err == nil {
		err = j.view(func(tx *bbolt.Tx) error { return checkRecords(tx, site) })
	}
	if n.SameGrid = err == nil; n.SameGrid || errors.Is(err, ErrOtherSite) {
		n.Memory, n.Err = j.Load(0)
	} else {
		n.Err = j.explain(err)
	}
	return true
}

// Rename gives an open journal another name in its folder. No file may have that name.
func (j *Journal) Rename(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return j.explain(fmt.Errorf("it cannot become %s, which exists; move one of them to another folder", path))
	}
	if err := os.Rename(j.path, path); err != nil {
		return j.explain(err)
	}
	j.path = path
	return j.explain(j.syncFolder())
}
