package results

import (
	"github.com/cachescape/cachescape/internal/latency"
	"github.com/cachescape/cachescape/internal/quantity"
)

// Summarize describes the latencies of completed requests, beside which a share failed.
func Summarize(times latency.Times, failedShare float64) Latency {
	at := func(q float64) float64 { return quantity.Milliseconds(times.Quantile(q)) }
	l := Latency{
		Mean: times.Mean() / 1e6, Min: quantity.Milliseconds(times.Min()), Max: quantity.Milliseconds(times.Max()),
		P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
	}
	if failedShare > 0 {
		at := func(q float64) *float64 { return latency.QuantileWithFailures(times, failedShare, q) }
		l.WithFailures = &WithFailures{
			FailedShare: failedShare, P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
		}
	}
	return l
}
