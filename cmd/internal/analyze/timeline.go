package analyze

import (
	"maps"
	"slices"

	"github.com/cachescape/cachescape/workloads/traces"
)

// Rate is in requests a second: overall, and in each of equal intervals.
type Rate struct {
	DurationS float64   `json:"duration_s"`
	Mean      float64   `json:"mean"`
	Peak      float64   `json:"peak"`
	IntervalS float64   `json:"interval_s"`
	Series    []float64 `json:"series"`
}

const maxIntervals = 64

// timeline counts requests in intervals that double to cover the trace.
type timeline struct {
	origin, first, last traces.Instant
	doublings           int // of one second
	counts              map[int64]int64
}

func (t *timeline) interval(at traces.Instant) int64 {
	return (int64(at/1e9) - int64(t.origin/1e9)) >> t.doublings
}

func (t *timeline) add(at traces.Instant) {
	if at == traces.Unknown {
		return
	}
	if t.counts == nil {
		t.origin, t.first, t.last, t.counts = at, at, at, map[int64]int64{}
	}
	for t.first, t.last = min(t.first, at), max(t.last,
		at); t.interval(t.last)-t.interval(t.first) >= maxIntervals; t.doublings++ {
		halved := map[int64]int64{}
		for i, count := range maps.All(t.counts) {
			halved[i>>1] += count
		}
		t.counts = halved
	}
	t.counts[t.interval(at)]++
}

func (t *timeline) rate(requests int64) *Rate {
	if t.counts == nil {
		return nil
	}
	r := &Rate{DurationS: (float64(t.last) - float64(t.first)) / 1e9, IntervalS: float64(int64(1) << t.doublings)}
	for i := t.interval(t.first); i <= t.interval(t.last); i++ {
		r.Series = append(r.Series, float64(t.counts[i])/r.IntervalS)
	}
	r.Mean = float64(requests) / max(r.DurationS, 1)
	r.Peak = max(slices.Max(r.Series), r.Mean)
	return r
}
