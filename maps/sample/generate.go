//go:build ignore

// This program draws the sample maps: go run generate.go
package main

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"log"
	"math"
	"math/rand/v2"
	"os"
)

// The greys of map_saver.
const wall, unexplored, floor = 0, 205, 254

const pixelsPerMetre = 20

var (
	img *image.Gray
	rng = rand.New(rand.NewPCG(1, 1))
)

func main() {
	warehouse()
	workshop()
}

func begin(width, height int) {
	img = image.NewGray(image.Rect(0, 0, width, height))
	for i := range img.Pix {
		img.Pix[i] = unexplored
	}
}

func save(name string) {
	var out bytes.Buffer
	if err := png.Encode(&out, img); err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(name, out.Bytes(), 0o644); err != nil {
		log.Fatal(err)
	}
}

// box draws a rectangle, given in metres from the upper left, with the ragged outline that a laser scanner leaves.
func box(left, top, width, height float64, inside uint8) {
	pixels := func(metres float64) int { return int(metres*pixelsPerMetre + 0.5) }
	outer := image.Rect(pixels(left), pixels(top), pixels(left+width), pixels(top+height))
	for y := outer.Min.Y; y < outer.Max.Y; y++ {
		for x := outer.Min.X; x < outer.Max.X; x++ {
			grey := inside
			if p := image.Pt(x, y); !p.In(outer.Inset(1)) || !p.In(outer.Inset(2)) && rng.IntN(3) > 0 {
				grey = wall
			}
			img.SetGray(x, y, color.Gray{grey})
		}
	}
}

func warehouse() {
	begin(440, 280)
	box(1, 1, 20, 12, floor)
	for _, top := range []float64{3.2, 6.05, 8.9} { // racks
		box(4.2, top, 4.3, 0.8, unexplored)
		box(10.6, top, 4.3, 0.8, unexplored)
	}
	box(17.4, 1, 3.6, 3.1, unexplored) // an office
	box(17.6, 7, 0.35, 0.35, wall)     // a pillar
	box(1.1, 11.7, 1.2, 1.2, wall)     // a pallet
	save("map.png")
}

// frame is a part of a building: its corner in metres from the image's lower left, and its direction in degrees.
type frame struct{ x, y, degrees float64 }

// fill paints a rectangle that is given in the frame.
func (f frame) fill(left, bottom, width, height float64, grey uint8) {
	sin, cos := math.Sincos(f.degrees * math.Pi / 180)
	size := img.Rect.Size()
	for i := range img.Pix {
		dx, dy := (float64(i%size.X)+0.5)/pixelsPerMetre-f.x, (float64(size.Y-i/size.X)-0.5)/pixelsPerMetre-f.y
		if x, y := dx*cos+dy*sin-left, dy*cos-dx*sin-bottom; x >= 0 && y >= 0 && x < width && y < height {
			img.Pix[i] = grey
		}
	}
}

// room paints a rectangle with walls round it.
func (f frame) room(left, bottom, width, height float64, inside uint8) {
	f.fill(left-0.12, bottom-0.12, width+0.24, height+0.24, wall)
	f.fill(left, bottom, width, height, inside)
}

// workshop is a hall that was mapped at an angle, with a wing at another.
func workshop() {
	begin(640, 480)
	hall, wing := frame{4.5, 1, 12}, frame{19.2, 7.6, 42}
	wing.room(0, -1.4, 13, 2.8, floor)
	for _, left := range []float64{4.6, 8.86} {
		wing.room(left, 1.52, 4.14, 3.6, floor)
	}
	hall.room(0, 0, 17, 12.5, floor)
	wing.fill(0, -1.4, 13, 2.8, floor)
	wing.fill(6, 1.3, 1.2, 0.4, floor)           // a door
	wing.fill(10.4, 1.3, 0.75, 0.4, floor)       // a door that is too narrow
	for _, bottom := range []float64{5.9, 9.2} { // racks
		hall.room(2.6, bottom, 6.5, 0.8, unexplored)
	}
	hall.fill(12.3, 8.6, 0.4, 0.4, wall) // a pillar
	save("workshop.png")
}
