//go:build ignore

// This program draws the sample map: go run generate.go
package main

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"log"
	"math/rand/v2"
	"os"
)

// The greys of map_saver.
const wall, unexplored, floor = 0, 205, 254

var (
	img = image.NewGray(image.Rect(0, 0, 440, 280))
	rng = rand.New(rand.NewPCG(1, 1))
)

// box draws a rectangle, given in metres from the upper left, with the ragged outline that a laser scanner leaves.
func box(left, top, width, height float64, inside uint8) {
	pixels := func(metres float64) int { return int(metres*20 + 0.5) }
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

func main() {
	for i := range img.Pix {
		img.Pix[i] = unexplored
	}
	box(1, 1, 20, 12, floor)
	for _, top := range []float64{3.2, 6.05, 8.9} { // racks
		box(4.2, top, 4.3, 0.8, unexplored)
		box(10.6, top, 4.3, 0.8, unexplored)
	}
	box(17.4, 1, 3.6, 3.1, unexplored) // an office
	box(17.6, 7, 0.35, 0.35, wall)     // a pillar
	box(1.1, 11.7, 1.2, 1.2, wall)     // a pallet

	var out bytes.Buffer
	if err := png.Encode(&out, img); err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile("map.png", out.Bytes(), 0o644); err != nil {
		log.Fatal(err)
	}
}
