package recording

import (
	"encoding/json"

	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

type setup struct {
	site     *planning.Site
	settings model.Settings
}

func codeSetup1(c *codec.Coder, s *setup) {
	codeSettings(c, s)
	codeGrid(c, &s.site.Grid)
	codePlaces(c, s.site)
}

func codeSetup(c *codec.Coder, s *setup) {
	codeSettings(c, s)
	hasGrid := s.site.Grid != nil
	if codec.Bool(c, &hasGrid); hasGrid {
		codeGrid(c, &s.site.Grid)
	}
	codePlaces(c, s.site)
	codeLanes(c, s.site)
	codeDetails(c, s.site)
}

// codeSettings keeps the settings by name, so that one which is added later reads as its default.
func codeSettings(c *codec.Coder, s *setup) {
	if c.Reading() {
		s.site, s.settings = &planning.Site{}, model.Defaults()
	}
	encoded, _ := json.Marshal(s.settings) // valid settings hold no NaN, and nothing else can fail
	text := string(encoded)
	if codec.String(c, &text); c.Reading() && json.Unmarshal([]byte(text), &s.settings) != nil {
		c.Fail()
	}
}

func codePlaces(c *codec.Coder, s *planning.Site) {
	codec.Float(c, &s.CellSize)
	codec.Float(c, &s.OriginX)
	codec.Float(c, &s.OriginY)
	codec.List(c, &s.Stations, func(c *codec.Coder, s *planning.Station) {
		codec.String(c, &s.Name)
		codec.Point(c, &s.At)
		codec.Bool(c, &s.Pickup)
		codec.Bool(c, &s.Delivery)
		codec.Int(c, &s.Dwell)
		codec.Bool(c, &s.Confirm)
	})
	codec.List(c, &s.Parking, func(c *codec.Coder, p *planning.Parking) {
		codec.String(c, &p.Name)
		codec.Point(c, &p.At)
	})
	codec.List(c, &s.Robots, func(c *codec.Coder, r *planning.Robot) {
		codec.String(c, &r.Name)
		codec.Point(c, &r.Start)
		codec.Float(c, &r.Yaw)
	})
}

func codeLanes(c *codec.Coder, s *planning.Site) {
	codec.List(c, &s.Nodes, func(c *codec.Coder, n *model.Node) {
		codec.String(c, &n.Name)
		codec.Float(c, &n.X)
		codec.Float(c, &n.Y)
		codec.String(c, &n.Level)
		codec.String(c, &n.Lift)
	})
	codec.List(c, &s.Lanes, func(c *codec.Coder, l *model.Lane) {
		codec.String(c, &l.From)
		codec.String(c, &l.To)
		codec.Bool(c, &l.OneWay)
		codec.Float(c, &l.Speed)
		codec.List(c, &l.Kinds, codec.String)
		codec.String(c, &l.Door)
	})
}

// codeDetails codes the kinds of robot, and what codePlaces leaves out of each station, parking and robot.
func codeDetails(c *codec.Coder, s *planning.Site) {
	codec.List(c, &s.Kinds, func(c *codec.Coder, k *model.Kind) {
		codec.String(c, &k.Name)
		for _, value := range []*float64{&k.RobotRadius, &k.Tolerance, &k.Speed, &k.TurnRate, &k.Acceleration} {
			codec.Float(c, value)
		}
	})
	place := func(face *bool, yaw *float64, charger *bool) {
		codec.Bool(c, face)
		codec.Float(c, yaw)
		codec.Bool(c, charger)
	}
	for i := range s.Stations {
		place(&s.Stations[i].Face, &s.Stations[i].Yaw, &s.Stations[i].Charger)
	}
	for i := range s.Parking {
		place(&s.Parking[i].Face, &s.Parking[i].Yaw, &s.Parking[i].Charger)
	}
	for i := range s.Robots {
		codec.String(c, &s.Robots[i].Kind)
	}
}

// codeGrid codes the size, and for each cell a bit per permitted direction, or obstacle.
func codeGrid(c *codec.Coder, grid **planning.Grid) {
	const obstacle = 1 << 4
	var size planning.Point
	if !c.Reading() {
		size = planning.Point{X: (*grid).Width(), Y: (*grid).Height()}
	}
	if codec.Point(c, &size); c.Reading() {
		var err error
		if *grid, err = planning.NewGrid(size.X, size.Y); err != nil {
			c.Fail()
			return
		}
	}
	g := *grid
	for cell := range planning.Cell(g.Size()) {
		p, bits := g.Point(cell), uint8(0)
		for d := planning.East; d <= planning.South; d++ {
			if g.Allows(p, d) {
				bits |= 1 << d
			}
		}
		if !g.Free(p) {
			bits = obstacle
		}
		if codec.Uint(c, &bits); !c.Reading() {
			continue
		}
		for d := planning.East; d <= planning.South; d++ {
			if bits&(1<<d) == 0 {
				g.Forbid(p, d)
			}
		}
		if bits == obstacle {
			g.Block(p)
		}
	}
}
