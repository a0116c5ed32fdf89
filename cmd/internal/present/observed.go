package present

import (
	"fmt"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/results"
)

// Observed tabulates what a trace's cache did beside what the run predicts, in all and by class.
func Observed(o *results.Observed) *Table {
	t := newTable("<"+o.Tier+", against the trace", "requests")
	if o.HitRatio != nil {
		t.Headings = append(t.Headings, "hits", "predicted", "agree")
	}
	if o.Latency != nil {
		t.Headings = append(t.Headings, "mean", "predicted")
	}
	for _, c := range append([]results.ObservedClass{{Name: "all", Comparison: o.Comparison}}, o.Classes...) {
		row := []string{c.Name, human.Count(c.Requests)}
		if c.HitRatio != nil {
			row = append(row, human.Percent(*c.HitRatio), human.Percent(*c.PredictedHitRatio),
				human.Percent(*c.Agreement))
		} else if o.HitRatio != nil {
			row = append(row, "", "", "")
		}
		if c.Latency != nil {
			row = append(row, Ms(c.Latency.Mean), Ms(c.PredictedLatency.Mean))
		}
		t.add(row...)
	}
	return t
}

func observedLines(o *results.Observed) string {
	if o == nil || o.HitRatio == nil && o.Latency == nil {
		return ""
	}
	out := "\n" + Observed(o).String()
	if o.HeldAtStart > 0 {
		leftOut := ""
		if o.Latency != nil {
			leftOut = ", and are left out of both means"
		}
		out += fmt.Sprintf("%s of the hits are on objects held before the trace began%s.\n",
			human.Count(o.HeldAtStart), leftOut)
	}
	return out
}

func observedFindings(o *results.Observed) (found []string) {
	if o != nil && o.HitRatio != nil {
		found = append(found, fmt.Sprintf("The trace's cache hit on %s of the requests, and tier %s is "+
			"predicted to hit on %s. They agree on %s.",
			human.Percent(*o.HitRatio), o.Tier, human.Percent(*o.PredictedHitRatio), human.Percent(*o.Agreement)))
	}
	if o != nil && o.Latency != nil {
		found = append(found, fmt.Sprintf("The trace's cache took %s on average and %s at the 99th percentile, "+
			"against a predicted %s and %s.",
			Ms(o.Latency.Mean), Ms(o.Latency.P99), Ms(o.PredictedLatency.Mean), Ms(o.PredictedLatency.P99)))
	}
	return found
}
