package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A row of a bar chart has parts laid end to end from 0, or else an interval and a dot.
type row struct {
	name, note string
	parts      []part
	interval   *point // its y, low and high are along the x axis
	color      color.NRGBA
}

type part struct {
	value float64
	color color.NRGBA
}

type barChart struct {
	name, xLabel string
	width        vg.Length // 0 for the usual
	least        [2]float64
	band         float64 // shades this far either side of 0
	rows         []row
	keys         []key
}

func (b *barChart) chart() *Chart {
	if len(b.rows) == 0 {
		return nil
	}
	p, width := newPlot(), max(b.width, chartWidth)
	p.X.Min, p.X.Max = b.least[0], b.least[1]
	var ticks []plot.Tick
	var noteWidth vg.Length
	for i, r := range b.rows {
		total := 0.0
		for _, part := range r.parts {
			total += part.value
		}
		p.X.Max = max(p.X.Max, total)
		if r.interval != nil {
			p.X.Min, p.X.Max = min(p.X.Min, r.interval.low*1.05), max(p.X.Max, r.interval.high*1.05)
		}
		ticks = append(ticks, plot.Tick{Value: float64(-i), Label: fit(r.name, width*0.45)})
		noteWidth = max(noteWidth, widthOf(r.note))
	}
	if p.X.Max == p.X.Min {
		p.X.Max++
	}
	p.Y.Min = 0.4 - float64(len(b.rows))
	p.Y.Max = 0.6
	p.Y.Tick.Marker = plot.ConstantTicks(ticks)
	p.Y.Tick.Length = 0
	p.Y.Padding, p.Y.Width = 4, 0
	p.Y.Color = white
	p.Add(painter(func(c draw.Canvas, x, y func(float64) vg.Length) {
		box(c, faded(seriesColors[2], 0.15), x(-b.band), c.Min.Y, x(b.band), c.Max.Y)
		for _, tick := range linearTicks(p.X.Min, p.X.Max) {
			c.StrokeLine2(stroke(gridGrey, 0.5, false), x(tick.Value), c.Min.Y, x(tick.Value), c.Max.Y)
		}
		c.StrokeLine2(stroke(grey, 0.7, false), x(0), c.Min.Y, x(0), c.Max.Y)
		for i, r := range b.rows {
			r.paint(c, x, y(float64(-i)))
		}
	}))
	return withLegend(b.name, width, vg.Length(len(b.rows)*rowHeight+50), b.keys, func(c draw.Canvas) {
		withTitles(draw.Crop(c, 0, -noteWidth, 0, 0), p, b.xLabel, "")
	})
}

func (r *row) paint(c draw.Canvas, x func(float64) vg.Length, y vg.Length) {
	total := 0.0
	for _, part := range r.parts {
		box(c, part.color, x(total), y-6.5, x(total+part.value), y+6.5)
		total += part.value
	}
	end := x(total)
	if p := r.interval; p != nil {
		c.StrokeLine2(stroke(r.color, 2, false), x(p.low), y, x(p.high), y)
		dot(c, r.color, 3.2, vg.Point{X: x(p.y), Y: y})
		end = c.Max.X
	}
	c.FillText(label(text.XLeft, text.YCenter), vg.Point{X: end + 5, Y: y}, r.note)
}

// A grid is a table of percentages, shaded by value.
type grid struct {
	name, rowLabel, columnLabel string
	rows, columns               []string
	share                       map[[2]string]float64
	color                       color.NRGBA
}

func (g *grid) chart() *Chart {
	longest := func(names []string) vg.Length {
		return widthOf(fit(slices.MaxFunc(names, func(a, b string) int { return int(widthOf(a) - widthOf(b)) }), 100))
	}
	left, top := longest(g.rows)+22, longest(g.columns)+24
	width := min((chartWidth-left-16)/vg.Length(len(g.columns)), 48)
	return withLegend(g.name, chartWidth, top+vg.Length(len(g.rows))*16+10, nil, func(c draw.Canvas) {
		upright, title := label(text.XLeft, text.YCenter), label(text.XCenter, text.YTop)
		upright.Rotation, title.Color = math.Pi/2, grey
		c.FillText(title, vg.Point{
			X: c.Min.X + left + width*vg.Length(len(g.columns))/2, Y: c.Max.Y,
		}, fit(g.columnLabel, 200))
		title.Rotation = upright.Rotation
		c.FillText(title, vg.Point{X: c.Min.X, Y: c.Max.Y - top - vg.Length(len(g.rows))*8}, g.rowLabel)
		for j, column := range g.columns {
			x := c.Min.X + left + width*vg.Length(j)
			c.FillText(upright, vg.Point{X: x + width/2, Y: c.Max.Y - top + 4}, fit(column, 100))
			for i, row := range g.rows {
				y, share := c.Max.Y-top-vg.Length(i+1)*16, g.share[[2]string{row, column}]
				if j == 0 {
					c.FillText(label(text.XRight, text.YCenter), vg.Point{X: x - 5, Y: y + 8}, fit(row, 100))
				}
				box(c, faded(g.color, 0.04+0.66*min(max(share, 0), 1)), x, y, x+width-1, y+15)
				if share >= 0.005 {
					c.FillText(label(text.XCenter, text.YCenter), vg.Point{X: x + width/2, Y: y + 8},
						tickLabel(float64(int(100*share+0.5))))
				}
			}
		}
	})
}
