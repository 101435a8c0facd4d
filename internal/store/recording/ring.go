package recording

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
)

// A file is a header and then equal slots, used in turn for ever. A slot holds blocks:
// a checksum of the rest (4 bytes), a length (4), a serial number (8), and entries. A slot ends at the
// first block that fails its checksum or breaks the count, so a torn write costs only that block.
const (
	headerSize = 64
	headerLine = "tokenfleet recording %d slot %d\n"
	slots      = 8
	blockHead  = 16
)

var (
	errNotRecording = errors.New("this is not a tokenfleet recording")
	castagnoli      = crc32.MakeTable(crc32.Castagnoli)
	little          = binary.LittleEndian
)

type ring struct {
	file     *os.File
	slotSize int64
	// Where the next block goes.
	slot   int
	used   int64
	serial uint64
	buffer []byte
}

func (r *ring) writeHeader() error {
	header := make([]byte, headerSize)
	copy(header, fmt.Sprintf(headerLine, Version, r.slotSize))
	_, err := r.file.WriteAt(header, 0)
	return err
}

// blank reports whether the file is empty, or the power failed while its header was first written.
func (r *ring) blank(size int64) bool {
	if size > headerSize {
		return false
	}
	header := make([]byte, size)
	_, err := r.file.ReadAt(header, 0)
	return err == nil && bytes.Equal(header, make([]byte, size))
}

func (r *ring) readHeader() error {
	header := make([]byte, headerSize)
	if _, err := r.file.ReadAt(header, 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	var version int
	_, _ = fmt.Sscanf(string(header), headerLine, &version, &r.slotSize) // anything else leaves zeros
	switch {
	case version > Version:
		return fmt.Errorf("it is in format %d, and this tokenfleet reads up to %d; use a newer one", version, Version)
	case version < 1 || r.slotSize < blockHead || r.slotSize > MaxLimit/slots:
		return errNotRecording
	}
	return nil
}

func (r *ring) start(slot int) int64 { return headerSize + int64(slot)*r.slotSize }

func (r *ring) fits(payload []byte) bool { return r.used+blockHead+int64(len(payload)) <= r.slotSize }

// turn moves on to the next slot, whose old blocks are lost with the first that is appended.
func (r *ring) turn() { r.slot, r.used = (r.slot+1)%slots, 0 }

func (r *ring) append(payload []byte) error {
	if !r.fits(payload) {
		return fmt.Errorf("%d bytes do not fit in an eighth of the limit; raise record_limit", len(payload))
	}
	b := little.AppendUint32(r.buffer[:0], 0)
	b = little.AppendUint32(b, uint32(len(payload)))
	b = append(little.AppendUint64(b, r.serial), payload...)
	little.PutUint32(b, crc32.Checksum(b[4:], castagnoli))
	r.buffer = b
	if _, err := r.file.WriteAt(b, r.start(r.slot)+r.used); err != nil {
		return err
	}
	r.used += int64(len(b))
	r.serial++
	return nil
}

// scan visits a slot's blocks until visit returns false. A payload is valid only during its visit.
func (r *ring) scan(slot int, visit func(serial uint64, payload []byte) bool) error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	left := min(r.slotSize, info.Size()-r.start(slot))
	in := bufio.NewReaderSize(io.NewSectionReader(r.file, r.start(slot), r.slotSize), 1<<16)
	block := make([]byte, blockHead)
	for first, want := true, uint64(0); left >= blockHead; first = false {
		if _, err := io.ReadFull(in, block[:blockHead]); err != nil {
			return err
		}
		size, serial := blockHead+int64(little.Uint32(block[4:])), little.Uint64(block[8:])
		if left -= size; left < 0 || !first && serial != want {
			break
		}
		block = slices.Grow(block[:blockHead], int(size))[:size]
		if _, err := io.ReadFull(in, block[blockHead:]); err != nil {
			return err
		}
		if crc32.Checksum(block[4:], castagnoli) != little.Uint32(block) || !visit(serial, block[blockHead:]) {
			break
		}
		want = serial + 1
	}
	return nil
}

// filled returns the slots that hold blocks, oldest first.
func (r *ring) filled() ([]int, error) {
	var order []int
	var first [slots]uint64
	for slot := range slots {
		err := r.scan(slot, func(serial uint64, _ []byte) bool {
			order, first[slot] = append(order, slot), serial
			return false
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(first[a], first[b]) })
	return order, nil
}

// seekEnd finds the place after the last whole block.
func (r *ring) seekEnd() error {
	order, err := r.filled()
	if err != nil || len(order) == 0 {
		return err
	}
	r.slot = order[len(order)-1]
	return r.scan(r.slot, func(serial uint64, payload []byte) bool {
		r.used, r.serial = r.used+blockHead+int64(len(payload)), serial+1
		return true
	})
}
