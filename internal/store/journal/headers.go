package journal

import (
	"bytes"
	"errors"
	"hash/fnv"
	"io"
)

// Pages 0 and 1 of a bbolt file are its headers, which bbolt calls meta pages. Commits write them in turn, so one
// describes the last commit and the other the commit before. bbolt silently uses the newest whose checksum holds.
// If page 0 is torn, it finds the page size in page 1.
const (
	boltMagic   = 0xED0CDAED
	boltVersion = 2
	metaSize    = 64
	metaPage    = 0x04

	// firstPages are written at once when bbolt makes a file, and their headers have the commits 0 and 1.
	firstPages = 4
)

type meta struct{ root, freelist, pages, commit uint64 }

// headers is what the two headers say.
type headers struct {
	newest meta // the one that bbolt will use
	unused bool // nothing was ever committed
	behind bool // one is lost, and it may have been that of the last commit
	marred bool // either needs writing again
}

func readHeaders(file io.ReaderAt, size int64) (h headers, err error) {
	start := make([]byte, firstPages*pageSize)
	if _, err := file.ReadAt(start, 0); err != nil && !errors.Is(err, io.EOF) {
		return h, err
	}
	var sound []meta
	for id := range uint64(2) {
		page := start[id*pageSize:]
		b, sum := page[headerSize:][:metaSize], fnv.New64a()
		sum.Write(b[:metaSize-8])
		if native.Uint32(b) != boltMagic || native.Uint32(b[4:]) != boltVersion || native.Uint64(b[metaSize-8:]) != sum.Sum64() {
			continue
		}
		if native.Uint32(b[8:]) != pageSize {
			return h, damaged("header %d is not that of a journal", id)
		}
		m := meta{native.Uint64(b[16:]), native.Uint64(b[32:]), native.Uint64(b[40:]), native.Uint64(b[48:])}
		if sound = append(sound, m); m.commit >= h.newest.commit {
			h.newest = m
		}
		// The checksum does not cover the page's own number and kind, and bbolt does not read them.
		h.marred = h.marred || native.Uint64(page) != id || native.Uint64(page[8:]) != metaPage
	}
	if len(sound) == 0 && !unwritten(start, size) {
		return h, damaged("neither of its headers is that of a journal")
	}
	h.unused = h.newest.commit <= 1
	h.behind = len(sound) < 2 || min(sound[0].commit, sound[1].commit)+1 != h.newest.commit
	h.marred = h.marred || h.behind
	return h, nil
}

// unwritten reports whether a file looks as if the power failed in bbolt's first write, before either header
// reached the disk. The other first pages hold only their number and kind. A journal in use is longer.
func unwritten(start []byte, size int64) bool {
	const sector = 512
	rest := bytes.Clone(start)
	clear(rest[2*pageSize:][:headerSize])
	clear(rest[3*pageSize:][:headerSize])
	return size <= int64(len(start)) && size%sector == 0 && len(bytes.Trim(rest, "\x00")) == 0
}
