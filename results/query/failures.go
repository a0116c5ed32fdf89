package query

import (
	"regexp"
	"strings"

	"github.com/cachescape/cachescape/results"
)

// MaxFailedShare is the share of failed requests from which the others' latency, or
// a plan that rests on it, no longer counts.
const MaxFailedShare = 0.01

var (
	latencyPath = regexp.MustCompile(
		`(?i)(^|\.)((latency|first_byte|hop|time|resize|p50|p99)_ms|(latency|hop)_tail)(\.|$)`)
	percentilePath = regexp.MustCompile(`(?i)_ms\.p\d+$|^series\.p\d+_ms\.`)
)

// IsLatency reports whether a path leads to a time that leaves failed requests out.
func IsLatency(path string) bool {
	return latencyPath.MatchString(path) && !strings.Contains(strings.ToLower(path), "with_failures")
}

// IsPercentile reports whether a path leads to a percentile of latency.
func IsPercentile(path string) bool { return percentilePath.MatchString(path) }

// LimitsFailures reports whether a condition is on the run's failed requests. It then
// replaces the usual rule for them.
func LimitsFailures(condition string) bool {
	parts := conditionForm.FindStringSubmatch(condition)
	return parts != nil && (strings.EqualFold(parts[1], "failed") || strings.EqualFold(parts[1], "failed_share"))
}

// Judged is a figure as conditions and rankings take it.
type Judged struct {
	// Values count a failed request as slower than any other, if they are percentiles
	// of latency. They may then be infinite.
	Values []float64
	// TooManyFailed is set for any other latency, from [MaxFailedShare] up.
	TooManyFailed bool
	// FailedShare is of the requests that the figure is about, or of all if that is more.
	FailedShare float64
}

// Judge is [Select] with failed requests taken into account, unless the user has a
// rule of their own for those.
func Judge(run *results.Run, path string, ownRule bool) (Judged, error) {
	w := walker{countFailures: IsLatency(path) && !ownRule}
	values, err := w.run(run, path)
	judged := Judged{Values: values, FailedShare: max(w.failedShare, run.FailedShare)}
	judged.TooManyFailed = w.countFailures && !IsPercentile(path) && judged.FailedShare >= MaxFailedShare
	return judged, err
}
