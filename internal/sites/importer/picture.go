package importer

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"os"
	"strconv"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/gofont/goregular"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/planning"
)

var (
	ink          = color.RGBA{30, 34, 40, 255}
	unknownGrey  = color.RGBA{205, 208, 212, 255}
	paper        = color.RGBA{255, 255, 255, 255}
	floorTint    = color.RGBA{226, 244, 236, 255}
	cutOffTint   = color.RGBA{255, 205, 150, 255}
	keepoutTint  = color.RGBA{240, 170, 190, 255}
	laneColour   = color.RGBA{30, 130, 100, 255}
	stationBlue  = color.RGBA{0, 102, 190, 255}
	parkingMauve = color.RGBA{150, 120, 200, 255}
	gapRed       = color.RGBA{215, 25, 28, 255}
)

// Sizes in the picture's pixels.
const (
	leastSide, mostSide = 1100, 4000
	legendHeight        = 30
)

// picture shows what import made of a map.
type picture struct {
	*gg.Context
	*Result
	corner plane.Pose // upper left, in the map frame
	scale  float64    // pixels to a metre
}

// SavePicture draws the site on its map as a PNG, with each area that is cut off and the gap that cuts it off.
func (r *Result) SavePicture(path string) error {
	if r.survey == nil {
		return errors.New(`--picture is for Nav2 maps; "tokenfleet check SITE --output FILE.png" draws any site`)
	}
	p := r.newPicture()
	if err := p.LoadFontFaceFromBytes(goregular.TTF, 14); err != nil {
		return fmt.Errorf("loading the picture's font: %w", err)
	}
	p.drawSite()
	p.drawCutOffs()
	p.drawLegend()
	var out bytes.Buffer
	if err := png.Encode(&out, p.Image()); err != nil {
		return fmt.Errorf("encoding %s: %w", path, err)
	}
	if sameFile(path, r.Map.Image) || sameFile(path, r.maskImage) {
		return fmt.Errorf("%s is an image that was imported; give --picture another name", path)
	}
	return os.WriteFile(path, out.Bytes(), 0o644)
}

// newPicture paints the part of the map that has floor.
func (r *Result) newPicture() *picture {
	s, site := r.survey, r.Scenario.Site
	low, high := plane.Pose{X: math.Inf(1), Y: math.Inf(1)}, plane.Pose{X: math.Inf(-1), Y: math.Inf(-1)}
	include := func(x, y float64) {
		border := 1 + 2*s.Disc
		low.X, low.Y, high.X, high.Y = min(low.X, x-border), min(low.Y, y-border), max(high.X, x+border), max(high.Y, y+border)
	}
	for _, a := range s.Areas {
		include(a.Low.X, a.Low.Y)
		include(a.High.X, a.High.Y)
	}
	if g := site.Grid; g != nil {
		include(site.Centre(planning.Point{}))
		include(site.Centre(planning.Point{X: g.Width() - 1, Y: g.Height() - 1}))
	}
	longest := max(high.X-low.X, high.Y-low.Y)
	p := &picture{Result: r, corner: plane.Pose{X: low.X, Y: high.Y}, scale: max(leastSide, min(mostSide, longest/s.Resolution)) / longest}
	width, height := int((high.X-low.X)*p.scale), int((high.Y-low.Y)*p.scale)
	img := image.NewRGBA(image.Rect(0, 0, max(width, 800), height+legendHeight))
	draw.Draw(img, img.Rect, image.NewUniform(paper), image.Point{}, draw.Src)
	for y := range height {
		for x := range width {
			img.SetRGBA(x, y, p.shade(plane.Pose{X: low.X + (float64(x)+0.5)/p.scale, Y: high.Y - (float64(y)+0.5)/p.scale}))
		}
	}
	p.Context = gg.NewContextForRGBA(img)
	return p
}

func (p *picture) shade(at plane.Pose) color.RGBA {
	s := p.survey
	switch pixel := s.Pixel(at); {
	case p.Map.At(at.X, at.Y) == occupancy.Occupied:
		return ink
	case s.masked.At(at.X, at.Y) == occupancy.Occupied:
		return keepoutTint
	case s.Of(pixel) < 0:
		return unknownGrey
	case s.main != nil && s.Holds(s.main, pixel):
		return floorTint
	case s.Of(pixel) >= s.Disc-1e-6:
		return cutOffTint
	}
	return paper
}

func (p *picture) at(x, y float64) (float64, float64) {
	return (x - p.corner.X) * p.scale, (p.corner.Y - y) * p.scale
}

func (p *picture) drawSite() {
	site := p.Scenario.Site
	line := func(x0, y0, x1, y1 float64) {
		p.MoveTo(p.at(x0, y0))
		p.LineTo(p.at(x1, y1))
	}
	poses := nodePoses(site)
	for _, lane := range site.Lanes {
		line(poses[lane.From].X, poses[lane.From].Y, poses[lane.To].X, poses[lane.To].Y)
	}
	if g := site.Grid; g != nil {
		for c := range planning.Cell(g.Size()) {
			for from, d := g.Point(c), planning.East; d <= planning.North; d++ {
				if !g.Allows(from, d) || g.Allows(from.Step(d.Opposite()), d) {
					continue
				}
				to := from
				for g.Allows(to, d) {
					to = to.Step(d)
				}
				x0, y0 := site.Centre(from)
				x1, y1 := site.Centre(to)
				line(x0, y0, x1, y1)
			}
		}
	}
	p.SetColor(laneColour)
	p.SetLineWidth(1.5)
	p.Stroke()
	dot := func(x, y, radius float64) {
		x, y = p.at(x, y)
		p.DrawCircle(x, y, radius)
	}
	for _, n := range site.Nodes {
		dot(n.X, n.Y, max(1.5, min(3, p.scale/10)))
	}
	p.Fill()
	for i, at := range placesOf(site)[:len(site.Stations)+len(site.Parking)] {
		if p.SetColor(parkingMauve); i < len(site.Stations) {
			p.SetColor(stationBlue)
		}
		x, y := site.Centre(*at)
		dot(x, y, max(3, p.Scenario.RobotRadius*p.scale))
		p.Fill()
	}
}

// drawCutOffs numbers the areas as the report does, and rings their gaps.
func (p *picture) drawCutOffs() {
	for i, c := range p.CutOff {
		x, y := p.at(c.Middle.X, c.Middle.Y)
		p.SetColor(ink)
		p.DrawStringAnchored(strconv.Itoa(i+1), x, y, 0.5, 0.35)
		if c.Gap > 0 {
			radius := max(6, c.Gap/2*p.scale)
			x, y = p.at(c.GapAt.X, c.GapAt.Y)
			p.SetColor(gapRed)
			p.DrawCircle(x, y, radius)
			p.Stroke()
			p.DrawStringAnchored(fmt.Sprintf("%.2f m", c.Gap), x, y-radius-3, 0.5, 0)
		}
	}
}

func (p *picture) drawLegend() {
	x, y := 10.0, float64(p.Height())-legendHeight/2
	for _, key := range []struct {
		colour color.RGBA
		text   string
	}{
		{floorTint, "floor"}, {laneColour, "lane"}, {stationBlue, "station"}, {parkingMauve, "parking"},
		{cutOffTint, "cut off"}, {gapRed, "narrowest gap"}, {keepoutTint, "keepout"},
	} {
		p.SetColor(key.colour)
		p.DrawRectangle(x, y-7, 14, 14)
		p.Fill()
		p.SetColor(ink)
		p.DrawStringAnchored(key.text, x+19, y, 0, 0.35)
		width, _ := p.MeasureString(key.text)
		x += width + 40
	}
}
