package importer

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
)

// Save writes the site file, with a reference to the map at source.
// People edit site files, so one with other content is replaced only if force is set, or if Import has taken it into account.
func (r *Result) Save(source, path string, force bool) error {
	r.Scenario.Source = relativeTo(path, source)
	text := r.text(path)
	if existing, err := os.Stat(path); err == nil {
		if sameFile(path, source) || sameFile(path, r.keepout) {
			return fmt.Errorf("%s is the map itself; give --output another name", path)
		}
		if !existing.Mode().IsRegular() {
			return os.WriteFile(path, text, 0o644) // a pipe or device is written to, never replaced
		}
		switch {
		case existing.Size() == 0 || holds(path, existing.Size(), text):
		case r.earlier != nil && r.earlier.path == path:
			if err := r.backUp(); err != nil {
				return err
			}
		case !force:
			return fmt.Errorf("%s exists, and may hold edits; add --force to replace it", path)
		}
	}
	if err := replace(path, text); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// text returns the site file. That of a Nav2 map has comments which the next import reads.
func (r *Result) text(path string) []byte {
	text := r.Scenario.Marshal()
	if r.Format != Nav2 {
		return text
	}
	if r.keepout != "" {
		text = fmt.Appendf(text, "\n%s%q\n", keepoutNote, relativeTo(path, r.keepout))
	}
	if r.earlier != nil && r.earlier.edited {
		return r.earlier.annotate(text, r.Scenario.Site)
	}
	return append(text, seal(text)...)
}

// backUp copies the earlier site, if it holds edits, to a file that does not exist yet.
func (r *Result) backUp() error {
	for i := 1; r.earlier.edited; i++ {
		name := r.earlier.path + ".bak"
		if i > 1 {
			name += strconv.Itoa(i)
		}
		if _, err := os.Lstat(name); err == nil {
			continue
		}
		if err := replace(name, r.earlier.data); err != nil {
			return fmt.Errorf("keeping a copy of %s: %w", r.earlier.path, err)
		}
		r.Backup = name
		break
	}
	return nil
}

func holds(path string, size int64, text []byte) bool {
	if size != int64(len(text)) {
		return false
	}
	old, err := os.ReadFile(path)
	return err == nil && bytes.Equal(old, text)
}

// replace leaves the old file or the whole new one, whatever happens.
func replace(path string, text []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".site-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(text)
	if err := errors.Join(err, file.Chmod(0o644), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// relativeTo returns source as a site at path refers to it, so that the two can be moved together.
func relativeTo(path, source string) string {
	dir, dirErr := filepath.Abs(filepath.Dir(path))
	absolute, sourceErr := filepath.Abs(source)
	if dirErr != nil || sourceErr != nil {
		return source
	}
	if relative, err := filepath.Rel(dir, absolute); err == nil {
		return filepath.ToSlash(relative)
	}
	return absolute
}
