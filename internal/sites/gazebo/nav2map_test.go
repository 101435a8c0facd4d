package gazebo

import (
	"bytes"
	"fmt"
	"io"
	"testing"

	"gopkg.in/yaml.v3"
)

func TestTheMapHasTheFacesOfRacksAndWallsWhereTheWorldHasThem(t *testing.T) {
	dir, _, _ := write(t, smallSite(t), options)
	var header struct {
		Image      string
		Resolution float64
		Origin     [3]float64
	}
	if err := yaml.Unmarshal(read(t, dir, MapFile), &header); err != nil {
		t.Fatal(err)
	}
	var width, height int
	image := bytes.NewReader(read(t, dir, header.Image))
	if _, err := fmt.Fscanf(image, "P5\n%d %d\n255\n", &width, &height); err != nil {
		t.Fatal(err)
	}
	pixels, _ := io.ReadAll(image)
	if len(pixels) != width*height {
		t.Fatalf("%d pixels in an image of %d x %d", len(pixels), width, height)
	}
	// The rack reaches from (-8, 104) to (-4, 106), and the floor from (-10, 100) to (0, 108).
	for _, c := range []struct {
		x, y float64
		want byte
	}{
		{-6, 103.99, freePixel}, {-6, 104.01, occupiedPixel}, {-6, 105, unknownPixel}, {-6, 103, freePixel},
		{-4.01, 105, occupiedPixel}, {-3.99, 105, freePixel},
		{-9.99, 101, freePixel}, {-10.01, 101, occupiedPixel}, {-1, 108.01, occupiedPixel}, {-1, 108.04, unknownPixel},
	} {
		column, row := int((c.x-header.Origin[0])/header.Resolution), int((c.y-header.Origin[1])/header.Resolution)
		if got := pixels[(height-1-row)*width+column]; got != c.want {
			t.Errorf("(%v, %v) has the shade %d, want %d", c.x, c.y, got, c.want)
		}
	}
}
