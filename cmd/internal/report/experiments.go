package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
)

// maxCurves is how many curves colours and dashes can tell apart.
const maxCurves = 16

// addTo adds a point to the named curve, making the curve if there is room.
func (l *lineChart) addTo(name string, p point) {
	i := slices.IndexFunc(l.curves, func(c curve) bool { return c.name == name })
	if i < 0 && len(l.curves) < maxCurves {
		i = len(l.curves)
		l.curves = append(l.curves, curve{
			key: seriesKey(name, len(l.curves)), dots: true, unjoined: l.categories != nil,
		})
	}
	if i >= 0 {
		l.curves[i].points = append(l.curves[i].points, p)
		slices.SortStableFunc(l.curves[i].points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
	}
}

// OfReplay makes the report of a replay.
func OfReplay(r *replay.Result) *Page {
	p := &Page{
		Title: "Replay", Findings: append(present.ReplayFindings(r), present.ReadingFindings(&r.Trace)...),
		Warnings: r.Warnings,
		Subtitle: fmt.Sprintf("%s requests in the format %s; %s%% of the photos replayed.",
			human.Count(r.Trace.Requests), r.Trace.Format, human.Number(100*r.Sample)),
	}
	for _, unit := range []string{"bytes", "objects"} {
		for i, measure := range []string{"hit ratio", "byte hit ratio"} {
			ratio := func(row replay.Row) float64 { return 100 * []float64{row.HitRatio, row.ByteHitRatio}[i] }
			l := lineChart{
				name:   strings.ReplaceAll(measure, " ", "-") + "-by-" + unit,
				xLabel: "capacity (" + unit + ")",
				yLabel: measure + " (%)",
				logX:   true,
				tightY: true,
			}
			infinite := curve{key: key{"infinite", grey, true}}
			bound := curve{key: key{"bound", ink, true}, dots: true}
			for _, row := range r.Results {
				if row.Unit == unit {
					l.addTo(row.Policy, at(float64(row.Limit), ratio(row)))
					infinite.points = append(infinite.points, at(float64(row.Limit), ratio(r.Infinite)))
				}
			}
			for _, b := range r.Bound {
				if b.Unit == unit && measure == "hit ratio" {
					bound.points = append(bound.points, at(float64(b.Limit), 100*b.HitRatio))
				}
			}
			for _, limit := range []curve{bound, infinite} {
				slices.SortFunc(limit.points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
				l.curves = append(l.curves, limit)
			}
			p.chart(strings.ToUpper(measure[:1])+measure[1:]+", by capacity in "+unit, "", l.chart())
		}
	}
	p.table("Every cache", present.ReplayTable(r))
	return p
}

// OfComparison makes the report of a comparison.
func OfComparison(c *experiment.Comparison) *Page {
	p := &Page{
		Title:    "A against B",
		Findings: append(present.ComparisonFindings(c), present.ReadingFindings(c.A.Trace, c.B.Trace)...),
		Warnings: c.Warnings,
		Subtitle: fmt.Sprintf("A is %s. B is %s. %s", c.A.Name, c.B.Name, seedsText(c.Seeds)),
		Sources:  []Source{{"Scenario A", c.A.Source}, {"Scenario B", c.B.Source}},
	}
	relative := barChart{name: "differences", xLabel: "B against A (%)", least: [2]float64{-1, 1}}
	points := barChart{name: "share-differences", xLabel: "B minus A (percentage points)", least: [2]float64{-1, 1}}
	for _, f := range c.Figures {
		b, factor := &relative, quantity.Ratio(100, f.A)
		if present.IsShare(f.Name) {
			b, factor = &points, 100
		}
		d, tone := f.Difference, grey
		if f.Verdict == "higher" || f.Verdict == "lower" {
			tone = blue
		}
		if factor != 0 && f.Note == "" { // with a note, the difference of completed requests would mislead
			b.rows = append(b.rows, row{
				name:     f.Name,
				note:     f.Verdict,
				color:    tone,
				interval: &point{y: d.Mean * factor, low: *d.Low * factor, high: *d.High * factor},
			})
		}
	}
	const note = "With 95% intervals. One that covers 0 is within noise."
	p.chart("Latency and cost", note, relative.chart())
	p.chart("Shares and ratios", note, points.chart())
	p.table("Every figure", present.ComparisonTable(c))
	return p
}

// OfSweep makes the report of a sweep.
func OfSweep(s *experiment.Summary) *Page {
	p := &Page{
		Title: "Sweep of " + s.Scenario, Subtitle: seedsText(s.Seeds), Warnings: present.SweepWarnings(s),
		Findings: append(present.SweepFindings(s), present.ReadingFindings(present.SweepTraces(s)...)...),
		Sources:  []Source{{"The scenario before the sweep's changes", s.Source}},
	}
	for _, point := range s.Points {
		for _, failure := range point.Errors {
			p.Warnings = append(p.Warnings, "a run failed: "+s.Label(&point)+", "+failure)
		}
	}
	note := ""
	if len(s.Seeds) > 1 {
		note = "Means with 95% intervals."
	}
	for i, name := range present.SweepFigures(s) {
		p.chart(name, note, sweepChart(s, name, fmt.Sprint("sweep-", i+1)))
	}
	p.chart("Cost against latency",
		"No point is both cheaper and faster than one on the frontier. One that cannot be ranked, "+
			"as when too many requests fail, is never on it.", frontierChart(s))
	p.table("Every point", present.SweepTable(s))
	return p
}

// numbersOf returns an axis's values in the unit of its last, or nil if they are not quantities.
func numbersOf(a experiment.Axis) (numbers []float64, unit string) {
	_, unit, _ = quantity.Split(a.Values[len(a.Values)-1])
	for _, value := range a.Values {
		number, err := quantity.Convert(value, unit)
		if err != nil {
			return nil, ""
		}
		numbers = append(numbers, number)
	}
	return numbers, unit
}

// sweepChart puts the longest numeric axis along x, and has a curve for each
// combination of the others.
func sweepChart(s *experiment.Summary, figure, name string) *Chart {
	along, best := -1, 0
	for i, a := range s.Axes {
		numbers, _ := numbersOf(a)
		if score := len(a.Values) + 10_000*min(len(numbers)/2, 1); score > best {
			along, best = i, score
		}
	}
	if along < 0 {
		return nil
	}
	axis, factor := s.Axes[along], 1.0
	xs, unit := numbersOf(axis)
	l := lineChart{name: name, xLabel: present.ShortPath(axis.Path), yLabel: present.ShortPath(figure), tightY: true}
	if xs == nil {
		l.categories = axis.Values
	} else {
		l.logX = slices.Min(xs) > 0 && slices.Max(xs) >= 15*slices.Min(xs)
		if unit != "" {
			l.xLabel += " (" + unit + ")"
		}
	}
	if present.IsShare(figure) {
		factor, l.yLabel = 100, l.yLabel+" (%)"
	} else if strings.Contains(figure, "_ms") {
		l.yLabel += " latency (ms)"
	}
	for _, p := range s.Points {
		f, i := p.Figure(figure), slices.Index(axis.Values, p.Values[along])
		if f == nil || i < 0 {
			continue
		}
		next := point{
			x:    float64(i),
			y:    f.Mean * factor,
			low:  max(*cmp.Or(f.Low, &f.Mean), 0) * factor,
			high: *cmp.Or(f.High, &f.Mean) * factor,
		}
		if xs != nil {
			next.x = xs[i]
		}
		l.addTo(strings.Join(slices.Delete(slices.Clone(p.Values), along, along+1), ", "), next)
	}
	return l.chart()
}

func frontierChart(s *experiment.Summary) *Chart {
	return (&lineChart{
		name:   "frontier",
		xLabel: "cost (a month)",
		yLabel: "mean latency (ms)",
		tightY: true,
		curves: frontierCurves(s),
	}).chart()
}

func frontierCurves(s *experiment.Summary) []curve {
	others := curve{key: key{name: "other points", color: rgb(0x98a2af)}, dots: true, unjoined: true}
	frontier := curve{key: key{name: "frontier", color: blue}, dots: true}
	unranked := curve{key: key{name: "not ranked", color: alarm}, dots: true, unjoined: true}
	var all []point
	for _, p := range s.Points {
		cost, latency := p.Figure("cost.monthly"), p.Figure("latency_ms.mean")
		if cost == nil || latency == nil {
			continue
		}
		if s.Ranks(&p) {
			all = append(all, at(cost.Mean, latency.Mean))
		} else {
			unranked.points = append(unranked.points, at(cost.Mean, latency.Mean))
		}
	}
	slices.SortFunc(all, func(a, b point) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y)) })
	fastest := math.Inf(1)
	for _, p := range all {
		if p.y < fastest {
			fastest = p.y
			frontier.points = append(frontier.points, p)
		} else {
			others.points = append(others.points, p)
		}
	}
	return []curve{unranked, others, frontier}
}

// seedsText names seeds that count up by one.
func seedsText(seeds []uint64) string {
	switch len(seeds) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("Seed %d.", seeds[0])
	}
	return fmt.Sprintf("Seeds %d to %d.", seeds[0], seeds[len(seeds)-1])
}
