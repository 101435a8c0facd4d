package occupancy

import (
	"encoding/binary"
	"errors"
	"slices"
)

// Offsets into a BMP file's headers.
const (
	bmpPixelsAt    = 10
	bmpWidth       = 18
	bmpHeight      = 22
	bmpDepth       = 28
	bmpCompression = 30
	bmpHeaderSize  = 54
)

var errBadRuns = errors.New("its run-length coding is damaged; save it again as PNG")

func bmpField(data []byte, at int) int { return int(int32(binary.LittleEndian.Uint32(data[at:]))) }

// isRunLengthBMP recognises the 8-bit run-length coding that image editors choose for maps, and x/image/bmp lacks.
func isRunLengthBMP(data []byte) bool {
	return len(data) >= bmpHeaderSize && string(data[:2]) == "BM" && data[bmpDepth] == 8 && bmpField(data, bmpCompression) == 1
}

// expandBMP rewrites a run-length BMP as an uncompressed one.
func expandBMP(data []byte) ([]byte, error) {
	start, width, height := bmpField(data, bmpPixelsAt), bmpField(data, bmpWidth), bmpField(data, bmpHeight)
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	if start < bmpHeaderSize || start > len(data) {
		return nil, errBadRuns
	}
	stride := (width + 3) &^ 3
	out := append(slices.Clone(data[:start]), make([]byte, stride*height)...)
	out[bmpCompression] = 0
	return out, expandRuns(data[start:], out[start:], stride)
}

func expandRuns(runs, pixels []byte, stride int) error {
	const endOfRow, endOfImage, skip = 0, 1, 2
	for x, row := 0, 0; len(runs) >= 2; {
		count, value := int(runs[0]), runs[1]
		runs = runs[2:]
		var run []byte
		switch padded := (int(value) + 1) &^ 1; {
		case count > 0:
			run = slices.Repeat([]byte{value}, count)
		case value == endOfRow:
			x, row = 0, row+stride
		case value == endOfImage:
			return nil
		case len(runs) < padded:
			return errCutShort
		case value == skip:
			x, row, runs = x+int(runs[0]), row+int(runs[1])*stride, runs[2:]
		default:
			run, runs = runs[:value], runs[padded:]
		}
		if len(run) > 0 {
			if row >= len(pixels) || x+len(run) > stride {
				return errBadRuns
			}
			x += copy(pixels[row+x:], run)
		}
	}
	return errCutShort
}
