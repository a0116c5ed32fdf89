package report

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// Sizes are in points.
const (
	chartWidth, chartHeight = 440, 270
	wideWidth               = 900
	fontSize                = 10
	rowHeight               = 19
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// The colours are from Okabe and Ito's and Tol's colour-blind-safe sets.
var (
	ink, grey, gridGrey = rgb(0x1c2430), rgb(0x6b7684), rgb(0xe2e7ed)
	white, alarm, blue  = rgb(0xffffff), rgb(0xd55e00), rgb(0x0072b2)

	clientColor, backendColor = rgb(0x56b4e9), rgb(0x332288)
	cacheColors               = []color.NRGBA{
		rgb(0x009e73), rgb(0xe69f00), rgb(0xcc79a7), rgb(0x999933), rgb(0x882255), rgb(0x0072b2),
	}
	seriesColors = []color.NRGBA{
		blue, rgb(0xe69f00), rgb(0x009e73), rgb(0xcc79a7), rgb(0x56b4e9), alarm, rgb(0x332288), rgb(0x999933),
	}
)

// tierColor goes by a tier's role, so that it is the same in every chart and run.
func tierColor(r *results.Run, tier int) color.NRGBA {
	if r.Tiers[0].Name == "browser" {
		if tier == 0 {
			return clientColor
		}
	} else if tier < len(r.Tiers)-1 {
		return cacheColors[tier%len(cacheColors)]
	}
	if tier == len(r.Tiers)-1 {
		return backendColor
	}
	return cacheColors[(tier-1)%len(cacheColors)]
}

// TierColor is a tier's colour as CSS.
func TierColor(r *results.Run, tier int) string { return css(tierColor(r, tier)) }

func css(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func label(x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
		XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler,
	}
}

func widthOf(s string) vg.Length { return label(text.XLeft, text.YCenter).Width(s) }

// fit shortens a name to a width, keeping both ends.
func fit(name string, width vg.Length) string {
	runes := []rune(present.Plain(name))
	name = string(runes)
	for keep := min(len(runes)/2, 60); widthOf(name) > width && keep > 0; keep-- {
		name = string(runes[:keep]) + "…" + string(runes[len(runes)-keep+1:])
	}
	return name
}

func box(c draw.Canvas, fill color.Color, x0, y0, x1, y1 vg.Length) {
	c.FillPolygon(fill, []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}})
}

// withTitles draws a plot inside its axes' titles. The library's own would shrink a
// log axis, since it reserves their room about the arithmetic middle.
func withTitles(c draw.Canvas, p *plot.Plot, xTitle, yTitle string) {
	inner := draw.Crop(c, 0, 0, 15, 0)
	if yTitle != "" {
		inner = draw.Crop(inner, 16, 0, 0, 0)
	}
	p.Draw(inner)
	middle, upright := p.DataCanvas(inner), label(text.XCenter, text.YTop)
	upright.Rotation = math.Pi / 2
	c.FillText(label(text.XCenter, text.YBottom), vg.Point{X: middle.Center().X, Y: c.Min.Y}, fit(xTitle, 380))
	c.FillText(upright, vg.Point{X: c.Min.X, Y: middle.Center().Y}, fit(yTitle, 240))
}

func newPlot() *plot.Plot {
	p := plot.New()
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font, axis.Tick.Label.Color = label(0, 0).Font, ink
		axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = grey, grey, 4, 0
		axis.Tick.Marker = plot.TickerFunc(linearTicks)
	}
	return p
}

// painter makes a plotter of a function that is given the axes' transforms.
type painter func(c draw.Canvas, x, y func(float64) vg.Length)

func (f painter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	f(c, x, y)
}

func tickLabel(v float64) string {
	for _, unit := range []struct {
		size float64
		name string
	}{{1e12, "T"}, {1e9, "G"}, {1e6, "M"}, {1e3, "k"}} {
		if math.Abs(v) >= max(unit.size, 1e4) {
			return strconv.FormatFloat(quantity.Round(v/unit.size, 4), 'f', -1, 64) + unit.name
		}
	}
	return strconv.FormatFloat(quantity.Round(v, 5), 'f', -1, 64)
}

func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 7 {
			step *= factor
		}
	}
	for i := math.Ceil(low / step); i*step <= high*(1+1e-9) && len(ticks) < 12; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: tickLabel(i*step + 0)})
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades, steps := math.Log10(high/low), []float64{1}
	if decades < 0.8 {
		return linearTicks(low, high)
	} else if decades < 2.7 {
		steps = []float64{1, 2, 5}
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 8) {
		for _, step := range steps {
			if v := step * math.Pow(10, power); v >= low && v <= high {
				ticks = append(ticks, plot.Tick{Value: v, Label: tickLabel(v)})
			}
		}
	}
	return ticks
}

// A key is an entry of a legend.
type key struct {
	name   string
	color  color.NRGBA
	dashed bool
}

// withLegend draws keys in rows above a chart, where they cover nothing.
func withLegend(name string, width, height vg.Length, keys []key, body func(draw.Canvas)) *Chart {
	const swatch, row = 16, 15
	places, at := make([]vg.Point, len(keys)), vg.Point{X: 4}
	for i := range keys {
		keys[i].name = fit(keys[i].name, width/2)
		if at.X+swatch+widthOf(keys[i].name)+4 > width {
			at = vg.Point{X: 4, Y: at.Y + row}
		}
		places[i], at.X = at, at.X+swatch+widthOf(keys[i].name)+16
	}
	var strip vg.Length
	if len(keys) > 0 {
		strip = at.Y + row + 4
	}
	return &Chart{Name: name, width: width, height: height + strip, draw: func(c draw.Canvas) {
		box(c, white, c.Min.X, c.Min.Y, c.Max.X, c.Max.Y)
		for i, k := range keys {
			x, y := c.Min.X+places[i].X, c.Max.Y-places[i].Y-row/2
			style := stroke(k.color, 6, false)
			if k.dashed {
				style = stroke(k.color, 2, true)
			}
			c.StrokeLine2(style, x, y, x+swatch-4, y)
			c.FillText(label(text.XLeft, text.YCenter), vg.Point{X: x + swatch, Y: y}, k.name)
		}
		body(draw.Crop(c, 2, -12, 2, -strip-6))
	}}
}

func stroke(c color.Color, width vg.Length, dashed bool) draw.LineStyle {
	style := draw.LineStyle{Color: c, Width: width}
	if dashed {
		style.Dashes = []vg.Length{4, 3}
	}
	return style
}

func dot(c draw.Canvas, fill color.Color, radius vg.Length, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: fill, Radius: radius, Shape: draw.CircleGlyph{}}, at)
}

func ring(c draw.Canvas, edge color.Color, at vg.Point) {
	const radius = 4.5
	var circle vg.Path
	circle.Move(vg.Point{X: at.X + radius, Y: at.Y})
	circle.Arc(at, radius, 0, 2*math.Pi)
	circle.Close()
	c.SetLineStyle(stroke(edge, 1.4, false))
	c.Stroke(circle)
}
