// Package latency reads percentiles from the times of completed requests, allowing for those that failed.
package latency

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
)

// Times are those of completed requests, as a histogram has them.
type Times interface {
	// Mean is in nanoseconds.
	Mean() float64
	Min() time.Duration
	Max() time.Duration
	Quantile(q float64) time.Duration
}

// QuantileWithFailures is in milliseconds. It ranks failed requests last, and returns nil for one of them.
func QuantileWithFailures(times Times, failedShare, q float64) *float64 {
	const rounding = 1e-12 // so that with exactly 1% failed, p99 is the slowest of the rest
	amongCompleted := q/(1-failedShare) - rounding
	if amongCompleted > 1 {
		return nil
	}
	return new(quantity.Milliseconds(times.Quantile(amongCompleted)))
}
