package measure

import (
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// summarize describes the latencies of completed requests, beside which a share failed.
func summarize(h *latencies, failedShare float64) results.Latency {
	at := func(q float64) float64 { return quantity.Milliseconds(h.Quantile(q)) }
	l := results.Latency{
		Mean: h.Mean() / 1e6, Min: quantity.Milliseconds(h.Min()), Max: quantity.Milliseconds(h.Max()),
		P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
	}
	if failedShare > 0 {
		at := func(q float64) *float64 { return quantileWithFailures(h, failedShare, q) }
		l.WithFailures = &results.WithFailures{
			FailedShare: failedShare, P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
		}
	}
	return l
}

// quantileWithFailures ranks failed requests last, and returns nil for one of them.
func quantileWithFailures(h *latencies, failedShare, q float64) *float64 {
	const rounding = 1e-12 // so that with exactly 1% failed, p99 is the slowest of the rest
	amongCompleted := q/(1-failedShare) - rounding
	if amongCompleted > 1 {
		return nil
	}
	return new(quantity.Milliseconds(h.Quantile(amongCompleted)))
}

// summarizeHop takes the share that failed to be at least that of the whole run, since
// a request that failed earlier never got to make the hop.
func summarizeHop(h *latencies, failed int64, runShare float64) results.Latency {
	return summarize(h, max(quantity.Ratio(failed, failed+h.Count()), runShare))
}

// brief shortens a figure of which a result has many.
func brief(v float64) float64 { return quantity.Round(v, 4) }

// tailOf keeps the points where the time or the share has moved by a visible step.
func tailOf(h *latencies) results.Tail {
	tail := results.Tail{Ms: []float64{}, Above: []float64{}}
	lastTime, lastShare := time.Duration(-1), math.Inf(1)
	for value, seen := range h.Cumulative() {
		above := quantity.Ratio(h.Count()-seen, h.Count())
		if value > lastTime+lastTime/12 || above <= lastShare*0.8 {
			tail.Ms = append(tail.Ms, brief(quantity.Milliseconds(value)))
			tail.Above = append(tail.Above, brief(above))
			lastTime, lastShare = value, above
		}
	}
	return tail
}
