package report

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachescape/cachescape/results"
)

const credit = "Outlines: Natural Earth"

func mapChart(r *results.Run) *Chart {
	keys := tierKeys(r)
	if r.TierNamed(results.BrowserTier) == nil {
		keys = append([]key{{name: "clients", color: clientColor}}, keys...)
	}
	return &Chart{Name: "map", width: wideWidth, keys: keys,
		layOut: func(width vg.Length) (vg.Length, func(draw.Canvas)) {
			l := NewLayout(r, View{Width: float64(width)})
			return vg.Length(l.Height), l.paint
		}}
}

func (l *Layout) paint(c draw.Canvas) {
	place := func(x, y float64) vg.Point { return vg.Point{X: c.Min.X + vg.Length(x), Y: c.Max.Y - vg.Length(y)} }
	for _, ring := range l.Land {
		var points []vg.Point
		for ; len(ring) > 0; ring = ring[2:] {
			points = append(points, place(ring[0], ring[1]))
		}
		c.FillPolygon(rgb(0xeceff3), points)
		c.StrokeLines(stroke(white, 0.7, false), points)
	}
	for _, line := range l.Lines {
		from, to := l.Markers[line.From], l.Markers[line.To]
		shift := l.shortcut(from.X, to.X)
		ways := [][]vg.Point{{place(from.X, from.Y), place(to.X+shift, to.Y)}}
		if shift != 0 {
			ways = append(ways, []vg.Point{place(from.X-shift, from.Y), place(to.X, to.Y)})
		}
		c.StrokeLines(stroke(faded(to.color, 0.5), vg.Length(line.Width), false), c.ClipLinesXY(ways...)...)
	}
	for _, m := range l.Markers {
		dot(c, white, vg.Length(m.Radius+1), place(m.X, m.Y))
		dot(c, m.color, vg.Length(m.Radius), place(m.X, m.Y))
	}
	for _, name := range l.Labels {
		p := place(name.X, name.Y)
		box(c, faded(white, 0.75), p.X-1, p.Y-6, p.X+vg.Length(name.Width)+1, p.Y+5)
		write(c, label(text.XLeft, text.YCenter), p, name.Text)
	}
	if len(l.Land) > 0 {
		small := label(text.XLeft, text.YBottom)
		small.Color, small.Font.Size = grey, 8
		write(c, small, place(2, l.Height), credit)
	}
}
