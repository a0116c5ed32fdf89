package measure

import (
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// summarizeHop takes the share that failed to be at least that of the whole run, since
// a request that failed earlier never got to make the hop.
func summarizeHop(h *latencies, failed int64, runShare float64) results.Latency {
	return results.Summarize(h, max(quantity.Ratio(failed, failed+h.Count()), runShare))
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
