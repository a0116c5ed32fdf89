package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A point may have an interval round its y.
type point struct{ x, y, low, high float64 }

func at(x, y float64) point { return point{x: x, y: y, low: y, high: y} }

type curve struct {
	key
	points      []point
	dots, rings bool
	unjoined    bool
}

func seriesKey(name string, i int) key {
	return key{name, seriesColors[i%len(seriesColors)], i/len(seriesColors)%2 == 1}
}

// A span marks part of the x axis.
type span struct {
	name     string
	from, to float64
	isEvent  bool
}

type lineChart struct {
	name, xLabel, yLabel string
	logX, logY           bool
	tightX, tightY       bool     // whether they need not start at 0
	categories           []string // if set, x is an index into these
	curves               []curve
	spans                []span
}

// chart returns nil if no point can be drawn.
func (l *lineChart) chart() *Chart {
	p := newPlot()
	var keys []key
	for i := range l.curves {
		c := &l.curves[i]
		c.points = slices.DeleteFunc(c.points, func(p point) bool { return l.logX && p.x <= 0 || l.logY && p.y <= 0 })
		for _, point := range c.points {
			p.X.Min, p.X.Max = min(p.X.Min, point.x), max(p.X.Max, point.x)
			p.Y.Min, p.Y.Max = min(p.Y.Min, point.low), max(p.Y.Max, point.high)
		}
		if len(c.points) > 0 && c.name != "" {
			keys = append(keys, c.key)
		}
	}
	if p.X.Min > p.X.Max {
		return nil
	}
	l.frame(p)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridGrey, nil
	p.Add(grid, painter(l.paintSpans), painter(l.paintCurves))
	return withLegend(l.name, chartWidth, chartHeight, keys, func(c draw.Canvas) {
		withTitles(c, p, l.xLabel, l.yLabel)
	})
}

// frame pads the axes, with room at the top for the spans' names.
func (l *lineChart) frame(p *plot.Plot) {
	if !l.logY && !l.tightY {
		p.Y.Min = 0
	}
	if len(l.spans) > 0 && !l.tightX {
		p.X.Min = 0
	}
	sides := 0.0
	if l.curves[0].dots {
		sides = 0.05
	}
	pad(&p.X, l.logX, sides, sides)
	pad(&p.Y, l.logY, 0.03, 0.05+0.07*float64(min(len(l.spans), spanRows)))
	if l.categories == nil {
		return
	}
	var ticks []plot.Tick
	step := (len(l.categories) + 11) / 12
	for i := 0; i < len(l.categories); i += step {
		ticks = append(ticks, plot.Tick{
			Value: float64(i), Label: fit(l.categories[i], vg.Length(360*step/len(l.categories))),
		})
	}
	p.X.Min, p.X.Max, p.X.Tick.Marker = -0.5, float64(len(l.categories))-0.5, plot.ConstantTicks(ticks)
}

// pad widens an axis by shares of its length, but not to below 0.
func pad(a *plot.Axis, log bool, below, above float64) {
	if log {
		ratio := max(a.Max/a.Min, 2)
		if a.Min == a.Max {
			below, above = 0.5, 0.5
		}
		a.Min, a.Max = a.Min/math.Pow(ratio, below), a.Max*math.Pow(ratio, above)
		a.Scale, a.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	length := a.Max - a.Min
	if length <= math.Abs(a.Max)*1e-6 {
		length, below, above = max(math.Abs(a.Max), 1), 0.1, 0.1
	}
	a.Max += length * above
	if a.Min < 0 || a.Min >= length*below {
		a.Min -= length * below
	}
}

const spanRows = 4

func (l *lineChart) paintSpans(c draw.Canvas, x, _ func(float64) vg.Length) {
	var taken [spanRows][][2]vg.Length
	for _, s := range l.spans {
		from, to, style := x(s.from), min(x(s.to), c.Max.X), label(text.XLeft, text.YTop)
		if from >= c.Max.X {
			continue
		}
		style.Color = grey
		if s.isEvent {
			style.Color = rgb(0xa34700)
			box(c, faded(alarm, 0.1), from, c.Min.Y, to, c.Max.Y)
			c.StrokeLine2(stroke(alarm, 0.8, true), from, c.Min.Y, from,
				c.Max.Y-vg.Length(12*min(len(l.spans), spanRows)))
		} else {
			box(c, faded(grey, 0.1), from, c.Min.Y, to, c.Max.Y)
		}
		name := fit(s.name, 150)
		left := min(from+3, c.Max.X-widthOf(name))
		for row := range min(len(l.spans), spanRows) {
			overlaps := func(other [2]vg.Length) bool { return left < other[1]+6 && other[0] < left+widthOf(name)+6 }
			if !slices.ContainsFunc(taken[row], overlaps) {
				taken[row] = append(taken[row], [2]vg.Length{left, left + widthOf(name)})
				c.FillText(style, vg.Point{X: left, Y: c.Max.Y - vg.Length(row)*12}, name)
				break
			}
		}
	}
}

func (l *lineChart) paintCurves(c draw.Canvas, x, y func(float64) vg.Length) {
	for i, curve := range l.curves {
		var shift vg.Length
		if l.categories != nil { // side by side, so that intervals do not hide each other
			shift = (vg.Length(i) - vg.Length(len(l.curves)-1)/2) * 5
		}
		var line []vg.Point
		for _, p := range curve.points {
			here := vg.Point{X: x(p.x) + shift, Y: y(p.y)}
			line = append(line, here)
			if p.high > p.low {
				whisker := stroke(curve.color, 1, false)
				low := max(y(p.low), c.Min.Y)
				c.StrokeLine2(whisker, here.X, low, here.X, y(p.high))
				c.StrokeLine2(whisker, here.X-3, low, here.X+3, low)
				c.StrokeLine2(whisker, here.X-3, y(p.high), here.X+3, y(p.high))
			}
			if curve.rings {
				ring(c, curve.color, here)
			} else if curve.dots || len(curve.points) == 1 {
				dot(c, curve.color, 2.8, here)
			}
		}
		if len(line) > 1 && !curve.unjoined {
			c.StrokeLines(stroke(curve.color, 1.5, curve.dashed), line)
		}
	}
}
