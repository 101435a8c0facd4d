package occupancy

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/png" // map_saver's formats are PGM, PNG and BMP

	_ "golang.org/x/image/bmp" // as above

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// Limits on a map's image.
const (
	maxImageBytes = 256 << 20
	maxSide       = 20_000
	maxPixels     = 64_000_000
)

// shades is an image reduced to what map_server looks at, top row first.
type shades struct {
	width, height int
	grey          []uint8
	translucent   []bool // nil if every pixel is opaque
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 || width > maxSide || height > maxSide || width*height > maxPixels {
		return fmt.Errorf("its size of %d x %d pixels is outside the limits: 1 to %d a side, and %d in all",
			width, height, maxSide, maxPixels)
	}
	return nil
}

func readImage(path string) (*shades, error) {
	data, err := textfile.ReadBytes(path, maxImageBytes)
	if err != nil {
		return nil, err
	}
	img, err := decodeImage(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return img, nil
}

func decodeImage(data []byte) (*shades, error) {
	if netpbm := bytes.TrimPrefix(data, []byte("\ufeff")); bytes.HasPrefix(netpbm, []byte("P")) {
		return decodeNetpbm(netpbm)
	}
	if isRunLengthBMP(data) {
		var err error
		if data, err = expandBMP(data); err != nil {
			return nil, err
		}
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if errors.Is(err, image.ErrFormat) {
		return nil, errFormat
	} else if err != nil {
		return nil, undecodable(err)
	}
	if err := checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, undecodable(err)
	}
	return reduce(img), nil
}

var errFormat = errors.New("it is not a PGM, PNG or BMP image; convert it to one of them")

func undecodable(err error) error {
	return fmt.Errorf("it is damaged, cut short, or a rare variant of its format (%w); save it again as PNG", err)
}

func reduce(img image.Image) *shades {
	size := img.Bounds().Size()
	s := &shades{width: size.X, height: size.Y}
	if grey, ok := img.(*image.Gray); ok && grey.Stride == size.X {
		s.grey = grey.Pix
		return s
	}
	s.grey, s.translucent = make([]uint8, size.X*size.Y), make([]bool, size.X*size.Y)
	for i := range s.grey {
		c := straight(img.At(i%size.X, i/size.X))
		s.grey[i], s.translucent[i] = luma(uint32(c.R), uint32(c.G), uint32(c.B)), c.A != 0xffff
	}
	return s
}

// straight returns a colour that is not multiplied by its alpha: raw mode reads the grey under a transparent pixel.
func straight(c color.Color) color.NRGBA64 {
	if n, ok := c.(color.NRGBA); ok {
		return color.NRGBA64{R: uint16(n.R) * 257, G: uint16(n.G) * 257, B: uint16(n.B) * 257, A: uint16(n.A) * 257}
	}
	return color.NRGBA64Model.Convert(c).(color.NRGBA64)
}

// luma turns a 16-bit colour into grey by Rec. 601, with the rounding of GraphicsMagick, which map_server uses.
func luma(r, g, b uint32) uint8 { return uint8((299*r + 587*g + 114*b + 500) / 1000 / 257) }
