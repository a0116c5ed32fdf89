// Package latency turns histograms of times into the figures of a result.
package latency

import (
	"time"

	"github.com/cachescape/cachescape/internal/histogram"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// Summarize describes the latencies of completed requests, beside which a share failed.
func Summarize(h *histogram.Histogram[time.Duration], failedShare float64) results.Latency {
	at := func(q float64) float64 { return quantity.Milliseconds(h.Quantile(q)) }
	l := results.Latency{
		Mean: h.Mean() / 1e6, Min: quantity.Milliseconds(h.Min()), Max: quantity.Milliseconds(h.Max()),
		P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
	}
	if failedShare > 0 {
		at := func(q float64) *float64 { return QuantileWithFailures(h, failedShare, q) }
		l.WithFailures = &results.WithFailures{
			FailedShare: failedShare, P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
		}
	}
	return l
}

// QuantileWithFailures ranks failed requests last, and returns nil for one of them.
func QuantileWithFailures(h *histogram.Histogram[time.Duration], failedShare, q float64) *float64 {
	const rounding = 1e-12 // so that with exactly 1% failed, p99 is the slowest of the rest
	amongCompleted := q/(1-failedShare) - rounding
	if amongCompleted > 1 {
		return nil
	}
	return new(quantity.Milliseconds(h.Quantile(amongCompleted)))
}
