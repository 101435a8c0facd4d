package occupancy

import (
	"bytes"
	"errors"
	"fmt"
)

var errCutShort = errors.New("the file ends before its last pixel; copy it again")

// netpbm reads the numbers of a PGM or PPM file.
type netpbm struct {
	rest   []byte
	text   bool
	maxval int
}

// decodeNetpbm reads PGM and PPM, as text or binary, with up to 16 bits a sample.
func decodeNetpbm(data []byte) (*shades, error) {
	if len(data) < 2 || !bytes.Contains([]byte("2356"), data[1:2]) {
		return nil, errFormat
	}
	f := netpbm{rest: data[2:], text: data[1] <= '3'}
	channels := 1
	if data[1] == '3' || data[1] == '6' {
		channels = 3
	}
	width, height, err := f.header(channels)
	if err != nil {
		return nil, err
	}
	img := &shades{width: width, height: height, grey: make([]uint8, width*height)}
	for i := range img.grey {
		var c [3]uint32
		for channel := range channels {
			if c[channel], err = f.sample(); err != nil {
				return nil, err
			}
		}
		img.grey[i] = luma(c[0], c[1%channels], c[2%channels])
	}
	return img, nil
}

// header leaves the reader at the first sample, and makes sure that the file can hold them all.
func (f *netpbm) header(channels int) (width, height int, err error) {
	for _, field := range []*int{&width, &height, &f.maxval} {
		if *field, err = f.number(); err != nil {
			return 0, 0, fmt.Errorf("in its header: %w", err)
		}
	}
	if err := checkSize(width, height); err != nil {
		return 0, 0, err
	}
	if f.maxval < 1 || f.maxval > 0xffff {
		return 0, 0, fmt.Errorf("its header gives %d as the brightest value; it must be from 1 to 65535", f.maxval)
	}
	size := width * height * channels
	if f.maxval > 0xff && !f.text {
		size *= 2
	}
	if len(f.rest) <= size {
		return 0, 0, errCutShort
	}
	if !f.text && bytes.HasPrefix(f.rest, []byte("\r\n")) && len(f.rest) > size+1 {
		// Windows programs end the header so. Anything more was put between the pixels.
		if len(f.rest) > size+2 {
			return 0, 0, errors.New("its line endings were converted as if it were text, which moves its pixels; copy it again as binary")
		}
		f.rest = f.rest[1:]
	}
	f.rest = f.rest[1:]
	return width, height, nil
}

// number reads a decimal number after any spaces and comments.
func (f *netpbm) number() (int, error) {
	for f.rest = bytes.TrimLeft(f.rest, " \t\r\n\v\f"); len(f.rest) > 0 && f.rest[0] == '#'; {
		_, f.rest, _ = bytes.Cut(f.rest, []byte("\n"))
		f.rest = bytes.TrimLeft(f.rest, " \t\r\n\v\f")
	}
	if len(f.rest) == 0 {
		return 0, errCutShort
	}
	n, digits := 0, 0
	for ; digits < len(f.rest) && f.rest[digits] >= '0' && f.rest[digits] <= '9'; digits++ {
		if n = 10*n + int(f.rest[digits]-'0'); digits >= 9 {
			return 0, errors.New("a number is beyond every limit")
		}
	}
	if digits == 0 {
		return 0, fmt.Errorf("%q stands where a number must", f.rest[:min(10, len(f.rest))])
	}
	f.rest = f.rest[digits:]
	return n, nil
}

// sample returns the next sample, scaled to 16 bits.
func (f *netpbm) sample() (uint32, error) {
	var n int
	switch {
	case f.text:
		var err error
		if n, err = f.number(); err != nil {
			return 0, err
		}
	case f.maxval > 0xff:
		n, f.rest = int(f.rest[0])<<8|int(f.rest[1]), f.rest[2:]
	default:
		n, f.rest = int(f.rest[0]), f.rest[1:]
	}
	if n > f.maxval {
		return 0, fmt.Errorf("a pixel is %d, above the %d that the header gives as the brightest", n, f.maxval)
	}
	return uint32(n) * 0xffff / uint32(f.maxval), nil
}
