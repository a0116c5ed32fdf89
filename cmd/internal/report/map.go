package report

import (
	_ "embed"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cachescape/cachescape/results"
)

//go:embed land.txt
var landRings string

// placeOnMap projects the markers and the land, if every site has a position.
func (l *Layout) placeOnMap(r *results.Run) bool {
	sites := map[string]results.Site{}
	for _, s := range r.Sites {
		sites[s.Name] = s
	}
	west, east, south, north := 180.0, -180.0, 90.0, -90.0
	for _, m := range l.Markers {
		s := sites[m.site]
		if s.Lat == nil || s.Lon == nil {
			return false
		}
		west = min(west, *s.Lon)
		east = max(east, *s.Lon)
		south = min(south, *s.Lat)
		north = max(north, *s.Lat)
	}
	if west == east && south == north { // one place makes a poor map
		return false
	}
	squeeze := max(math.Cos((south+north)/2*math.Pi/180), 0.3)
	zoom := min((l.Width-180)/((east-west)*squeeze), (l.Height-80)/(north-south), 45)
	project := func(lon, lat float64) (x, y float64) {
		return l.Width/2 + (lon-(west+east)/2)*squeeze*zoom, l.Height/2 - (lat-(south+north)/2)*zoom
	}
	for i := range l.Markers {
		m := &l.Markers[i]
		m.X, m.Y = project(*sites[m.site].Lon, *sites[m.site].Lat)
		m.X, m.Y = m.X+math.Cos(2.4*float64(i)), m.Y+math.Sin(2.4*float64(i)) // a direction to be pushed in
	}
	l.separate()
	l.addLand(project)
	return true
}

// separate pushes markers apart until none covers another.
func (l *Layout) separate() {
	for round, moved := 0, true; moved && round < 60 && len(l.Markers) <= 2000; round++ {
		moved = false
		for i := range l.Markers {
			for j := range i {
				a, b := &l.Markers[i], &l.Markers[j]
				dx, dy, room := a.X-b.X, a.Y-b.Y, (a.Radius+b.Radius)*1.25
				if squared := dx*dx + dy*dy; squared < room*room && squared > 0 {
					push := (room*1.02/math.Sqrt(squared) - 1) / 2
					a.X, a.Y, b.X, b.Y, moved = a.X+dx*push, a.Y+dy*push, b.X-dx*push, b.Y-dy*push, true
				}
			}
		}
	}
}

func (l *Layout) addLand(project func(lon, lat float64) (x, y float64)) {
	frame := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: vg.Length(l.Width), Y: vg.Length(l.Height)}}}
	for line := range strings.Lines(landRings) {
		var ring []vg.Point
		for tenths := strings.Fields(line); line[0] != '#' && len(tenths) > 0; tenths = tenths[2:] {
			lon, _ := strconv.Atoi(tenths[0])
			lat, _ := strconv.Atoi(tenths[1])
			x, y := project(float64(lon)/10, float64(lat)/10)
			ring = append(ring, vg.Point{X: vg.Length(x), Y: vg.Length(y)})
		}
		var clipped []float64
		for _, p := range frame.ClipPolygonXY(ring) {
			clipped = append(clipped, math.Round(float64(p.X)*10)/10, math.Round(float64(p.Y)*10)/10)
		}
		if len(clipped) >= 6 {
			l.Land = append(l.Land, clipped)
		}
	}
}

func mapChart(r *results.Run) *Chart {
	l, keys := NewLayout(r), tierKeys(r)
	if r.Tiers[0].Name != "browser" {
		keys = append([]key{{name: "clients", color: clientColor}}, keys...)
	}
	colors := map[string]key{}
	for _, k := range keys {
		colors[css(k.color)] = k
	}
	return withLegend("map", wideWidth+14, vg.Length(l.Height)+8, keys, func(c draw.Canvas) {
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
			c.StrokeLines(stroke(faded(colors[to.Color].color, 0.5), vg.Length(line.Width), false),
				[]vg.Point{place(from.X, from.Y), place(to.X, to.Y)})
		}
		for _, m := range l.Markers {
			dot(c, white, vg.Length(m.Radius+1), place(m.X, m.Y))
			dot(c, colors[m.Color].color, vg.Length(m.Radius), place(m.X, m.Y))
		}
		for _, name := range l.Labels {
			p := place(name.X, name.Y)
			box(c, faded(white, 0.75), p.X-1, p.Y-6, p.X+widthOf(name.Text)+1, p.Y+5)
			c.FillText(label(text.XLeft, text.YCenter), p, name.Text)
		}
		if len(l.Land) > 0 {
			credit := label(text.XLeft, text.YBottom)
			credit.Color, credit.Font.Size = grey, 7
			c.FillText(credit, place(2, l.Height), "Outlines: Natural Earth")
		}
	})
}
