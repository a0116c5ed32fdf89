package report

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/lesson"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
)

// A Reading is what a lesson's picture takes from one run.
type Reading struct {
	Label string
	IsOwn bool // the student's, and not a step of the lesson
	// Lack says why any figure is missing.
	Lack string

	values [][]float64   // for each of the picture's paths; nil where it is missing
	colors []color.NRGBA // of the tier that each path is about, if any
	speed  float64
	events []results.Annotation
}

// Read judges latencies as conditions do, so that a system does not look fast for losing requests.
func Read(p *lesson.Picture, r *results.Run) Reading {
	reading := Reading{speed: r.Speed, events: r.Series.Annotations}
	for _, path := range p.Paths() {
		values, err := query.Select(r, path)
		if err == nil && p.Type == lesson.Series && query.IsLatency(path) {
			for i := range min(len(values), len(r.Series.Requests)) {
				if r.Series.Requests[i] == r.Series.Failed[i] { // so there is no latency
					values[i] = math.NaN()
				}
			}
		} else if err == nil && p.Type != lesson.Series {
			var judged query.Judged
			judged, err = query.Judge(r, path, false)
			values = judged.Values
			if judged.TooManyFailed || slices.Contains(values, math.Inf(1)) {
				values, reading.Lack = nil, "too many failed"
			}
		}
		if err != nil || p.Type != lesson.Series && len(values) > 1 {
			values, reading.Lack = nil, "no single figure at "+path
		}
		reading.values = append(reading.values, values)
		reading.colors = append(reading.colors, color.NRGBA{})
		for i, t := range r.Tiers {
			if strings.HasPrefix(path, "tiers."+t.Name+".") {
				reading.colors[len(reading.colors)-1] = tierColor(r, i)
			}
		}
	}
	return reading
}

// LessonChart draws a lesson's picture. It is nil if no run has the figures.
func LessonChart(p *lesson.Picture, readings []Reading) (title string, c *Chart) {
	var names []string
	for _, path := range p.Figures {
		names = append(names, present.FigureName(path))
	}
	title = present.Capital(present.List(names))
	switch p.Type {
	case lesson.Curve:
		return title + ", against the " + present.FigureName(p.Across), lessonCurve(p, readings)
	case lesson.Series:
		return title + ", through the run", lessonSeries(p.Figures[0], readings)
	}
	return title, lessonBars(p.Figures, readings)
}

func lessonBars(paths []string, readings []Reading) *Chart {
	b := barChart{name: "lesson", xLabel: present.AxisName(present.FigureName(paths[0]), paths[0])}
	// Bars have their tiers' colours, if that tells them apart.
	colors := readings[0].colors
	for i, c := range readings[0].colors {
		if c.A == 0 || slices.Index(readings[0].colors, c) < i {
			colors = seriesColors
		}
	}
	if len(paths) > 1 {
		b.xLabel, _ = present.Unit(paths[0])
		for i, path := range paths {
			b.keys = append(b.keys, key{name: present.FigureName(path), color: colors[i]})
		}
	}
	for _, r := range readings {
		for i, path := range paths {
			name, note, value := "", "too many failed", 0.0
			if i == 0 {
				name = r.Label
			}
			if len(r.values[i]) > 0 {
				_, factor := present.Unit(path)
				note, value = present.Value(path, r.values[i][0]), factor*r.values[i][0]
			} else if r.Lack != note {
				note = "none"
			}
			b.add(name, note, value, colors[i])
		}
	}
	return b.chart()
}

func lessonCurve(p *lesson.Picture, readings []Reading) *Chart {
	x, y := p.Across, p.Figures[0]
	_, xFactor := present.Unit(x)
	_, yFactor := present.Unit(y)
	theory := curve{key: key{name: "theory", color: paleGrey, dashed: true}}
	for _, given := range p.Theory {
		theory.points = append(theory.points, at(xFactor*given.X, yFactor*given.Y))
	}
	steps := curve{key: key{name: "simulated", color: blue}, dots: true, unjoined: len(p.Theory) > 0}
	own := curve{key: key{name: "with your changes", color: alarm}, dots: true}
	for _, r := range readings {
		if r.Lack != "" {
			continue
		}
		next := at(xFactor*r.values[0][0], yFactor*r.values[1][0])
		next.name = present.Value(y, r.values[1][0])
		if r.IsOwn {
			own.points = append(own.points, next)
		} else {
			steps.points = append(steps.points, next)
		}
	}
	l := lineChart{name: "lesson", curves: []curve{theory, steps, own}}
	l.xLabel, l.yLabel = present.AxisName(present.FigureName(x), x), present.AxisName(present.FigureName(y), y)
	return l.chart()
}

func lessonSeries(path string, readings []Reading) *Chart {
	readings = slices.DeleteFunc(slices.Clone(readings), func(r Reading) bool {
		return len(r.values[0]) == 0 || len(r.values[1]) == 0
	})
	if len(readings) == 0 {
		return nil
	}
	unit, xLabel := timeAxis(slices.Max(readings[0].values[0]))
	l := lineChart{name: "lesson", xLabel: xLabel, yLabel: present.AxisName(present.FigureName(path), path)}
	l.spans = eventSpans(readings[0].events, unit)
	_, factor := present.Unit(path)
	isCount := slices.Contains([]string{"requests", "failed", "hits", "arrivals"},
		path[strings.LastIndex(path, ".")+1:])
	if isCount {
		l.yLabel += " a second"
	}
	for i, r := range readings {
		c, start := curve{key: seriesKey(r.Label, i)}, 0.0
		for j, end := range r.values[0][:min(len(r.values[0]), len(r.values[1]))] {
			value := factor * r.values[1][j]
			if isCount {
				value *= r.speed / (end - start)
			}
			if end > start && !math.IsNaN(value) {
				c.points = append(c.points, at((start+end)/2/unit, value))
			}
			start = end
		}
		l.curves = append(l.curves, c)
	}
	return l.chart()
}
