package present

import (
	"fmt"
	"math"
	"slices"

	"github.com/cachescape/cachescape/cmd/internal/fit"
	"github.com/cachescape/cachescape/internal/human"
)

// points prints a difference of two shares.
func points(difference float64) string { return fmt.Sprintf("%+.1f", math.Round(1000*difference)/10+0) }

// Fit is the terminal's view of a fit.
func Fit(r *fit.Result) string {
	caches := newTable("<policy", "capacity", "trace", "twin", "error", "by bytes", "twin", "error")
	for _, c := range r.Caches {
		row := []string{c.Policy, human.Share(c.Capacity)}
		for _, p := range []fit.Pair{c.HitRatio, c.ByteHitRatio} {
			row = append(row, human.Percent(p.Trace), human.Percent(p.Twin), points(p.Twin-p.Trace))
		}
		caches.add(row...)
	}
	figures := newTable("<", "trace", "twin", "error")
	for _, f := range r.Figures {
		miss := points(f.Error())
		if f.Unit != fit.Share {
			miss += "%"
		}
		figures.add(f.Name, inUnit(f.Trace, f.Unit), inUnit(f.Twin, f.Unit), miss)
	}
	return Trace(&r.Trace) + wrap("traffic", []string{human.Bytes(r.Trace.BytesSent) + " sent"}, "") +
		wrap("wrote", []string{r.Scenario, fmt.Sprintf("%s (%s)", r.Model, human.Bytes(int64(r.ModelBytes)))}, ", ") +
		"\n" + caches.String() + "\n" + figures.String() + "\nThe twin's " + Likeness(r.Likeness) + ".\n"
}

func inUnit(value float64, unit fit.Unit) string {
	switch unit {
	case fit.Share:
		return human.Percent(value)
	case fit.Bytes:
		return human.Bytes(int64(min(value, 9e18)))
	case fit.PerSecond:
		return human.Number(value) + "/s"
	case fit.Milliseconds:
		return human.Number(value) + " ms"
	}
	return human.Count(int64(math.Round(value)))
}

// Likeness gives the error of a generated workload's hit ratios, as a clause.
func Likeness(l *fit.Likeness) string {
	var misses []float64
	for _, c := range l.Caches {
		misses = append(misses, math.Abs(c.HitRatio.Twin-c.HitRatio.Trace))
	}
	return fmt.Sprintf("hit ratios are %.1f points off on average, %.1f at worst, and %.1f by bytes",
		100*l.HitRatioError, 100*slices.Max(misses), 100*l.ByteHitRatioError)
}
