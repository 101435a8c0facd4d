package journal

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
)

// bbolt trusts its file. A bad page makes it panic, loop or overflow the stack, in Tx.Check too. So the pages
// are read here first, with every offset checked. The layout is that of bbolt's file format 2.
const (
	headerSize  = 16 // of a page: id, flags, count, overflow
	elementSize = 16
	bucketSize  = 16 // of a bucket's value: root page, sequence; an inline page follows if the root is 0

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketLeaf   = 0x01
	maxDepth     = 64
)

var native = binary.NativeEndian

type pageChecker struct {
	file io.ReaderAt
	seen []bool // each page is in one tree, or free, once
}

// checkPages returns an error unless bbolt can safely use the pages that a header leads to.
func checkPages(file io.ReaderAt, size int64, m meta) error {
	if m.pages > uint64(size/pageSize) {
		return damaged("it is cut short: %d of %d bytes", size, m.pages*pageSize)
	}
	c := pageChecker{file, make([]bool, m.pages)}
	if err := c.tree(m.root, nil, nil, 0); err != nil {
		return err
	}
	return c.freelist(m.freelist)
}

func (c *pageChecker) claim(id uint64) error {
	if id < 2 || id >= uint64(len(c.seen)) || c.seen[id] {
		return damaged("page %d is missing or used twice", id)
	}
	c.seen[id] = true
	return nil
}

// read claims and returns a page with its overflow.
func (c *pageChecker) read(id uint64) ([]byte, error) {
	var page []byte
	for n, last := id, id; n <= last; n++ {
		if err := c.claim(n); err != nil {
			return nil, err
		}
		page = slices.Grow(page, pageSize)[:len(page)+pageSize]
		if _, err := c.file.ReadAt(page[len(page)-pageSize:], int64(n)*pageSize); err != nil {
			return nil, err
		}
		if native.Uint64(page) != id {
			return nil, damaged("page %d is overwritten", id)
		}
		last = id + uint64(native.Uint32(page[12:]))
	}
	return page, nil
}

// tree checks the page id and all below it, whose keys must start with first and lie below limit, where those are given.
func (c *pageChecker) tree(id uint64, first, limit []byte, depth int) error {
	page, err := c.read(id)
	if err != nil {
		return err
	}
	return c.node(id, page, first, limit, depth)
}

func (c *pageChecker) node(id uint64, page, first, limit []byte, depth int) error {
	elements, ok := elementsOf(page)
	if !ok || depth > maxDepth || !ordered(elements, first, limit) {
		return damaged("page %d is malformed", id)
	}
	for i, e := range elements {
		var err error
		switch {
		case e.child != 0 && i+1 < len(elements):
			err = c.tree(e.child, e.key, elements[i+1].key, depth+1)
		case e.child != 0:
			err = c.tree(e.child, e.key, limit, depth+1)
		case e.bucket == nil:
		case native.Uint64(e.bucket) != 0:
			err = c.tree(native.Uint64(e.bucket), nil, nil, depth+1)
		default:
			err = c.node(id, e.bucket[bucketSize:], nil, nil, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type element struct {
	key    []byte
	child  uint64 // in a branch
	bucket []byte // in a leaf, if the value is one
}

func elementsOf(page []byte) ([]element, bool) {
	if len(page) < headerSize {
		return nil, false
	}
	flags, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if flags != leafPage && (flags != branchPage || count == 0) || headerSize+count*elementSize > len(page) {
		return nil, false
	}
	elements := make([]element, count)
	for i := range elements {
		e, raw := &elements[i], page[headerSize+i*elementSize:]
		word := func(n int) uint64 { return uint64(native.Uint32(raw[4*n:])) }
		kind, start, keySize, valueSize := word(0), word(1), word(2), word(3)
		if flags == branchPage {
			kind, start, keySize, valueSize, e.child = 0, word(0), word(1), 0, native.Uint64(raw[8:])
		}
		if start+keySize+valueSize > uint64(len(raw)) || keySize == 0 || flags == branchPage && e.child == 0 ||
			kind > bucketLeaf || kind == bucketLeaf && valueSize < bucketSize {
			return nil, false
		}
		e.key = raw[start : start+keySize]
		if kind == bucketLeaf {
			e.bucket = raw[start+keySize:][:valueSize]
		}
	}
	return elements, true
}

func ordered(elements []element, first, limit []byte) bool {
	if len(elements) == 0 {
		return first == nil
	}
	for i := 1; i < len(elements); i++ {
		if bytes.Compare(elements[i-1].key, elements[i].key) >= 0 {
			return false
		}
	}
	return (first == nil || bytes.Equal(first, elements[0].key)) &&
		(limit == nil || bytes.Compare(elements[len(elements)-1].key, limit) < 0)
}

// freelist checks that no page in use is listed as free, for the next write would go over it.
func (c *pageChecker) freelist(id uint64) error {
	page, err := c.read(id)
	if err != nil {
		return err
	}
	count, ids := uint64(native.Uint16(page[10:])), page[headerSize:]
	if count == 0xFFFF {
		count, ids = native.Uint64(ids), ids[8:]
	}
	if native.Uint16(page[8:]) != freelistPage || count > uint64(len(ids)/8) {
		return damaged("the list of free pages is malformed")
	}
	for i := range count {
		if err := c.claim(native.Uint64(ids[8*i:])); err != nil {
			return err
		}
	}
	return nil
}
