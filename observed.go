package cachescape

import (
	"fmt"
	"math"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// observedWarnings says where a run differs from the cache that wrote its trace, or cannot be
// compared with it.
func observedWarnings(r *Result) (found []string) {
	o := r.Observed
	if o == nil {
		return nil
	}
	if share := quantity.Ratio(o.WithoutStatus, o.Requests); share > 0.01 && r.Trace.Fields["cache_status"] != "" {
		found = append(found, "some requests have no cache status that is understood, and so are left out of the "+
			"trace's hit ratio and the predicted one: "+human.Percent(share)+" of them")
	}
	if share := quantity.Ratio(o.FromBrowsers, o.FromBrowsers+o.Requests); share > 0.01 {
		found = append(found, "the trace was written behind the real browsers' caches, so the scenario's count twice: "+
			"they answered "+human.Percent(share)+" of its requests; remove the clients' cache")
	}
	if share := quantity.Ratio(o.HeldAtStart, o.Requests); share > 0.1 {
		found = append(found, "the trace is short beside the cache, so it says little of its capacity: "+
			human.Percent(share)+" of the requests are taken for hits only because the trace says so")
	}
	found = append(found, mismatches(o)...)
	if source := r.Trace.Fields["response_time"]; strings.Contains(source, "guessed") && o.Latency != nil {
		found = append(found, "nothing gives the unit of the trace's response times: they are from "+source+
			"; settle it with --columns response_time=NAME:s, ms, us or ns")
	}
	return found
}

func mismatches(o *results.Observed) (found []string) {
	if o.HitRatio != nil && (math.Abs(*o.PredictedHitRatio-*o.HitRatio) > 0.02 || *o.Agreement < 0.9) {
		found = append(found, fmt.Sprintf("tier %s does not hit as the trace's cache did: %s against %s, and "+
			"they agree on %s of the requests; check its capacity, policy, lifetimes and number of nodes",
			o.Tier, human.Percent(*o.PredictedHitRatio), human.Percent(*o.HitRatio), human.Percent(*o.Agreement)))
	}
	const resolutionMs = 2 // of most logs' times, at either end
	if o.Latency != nil && math.Abs(o.PredictedLatency.Mean-o.Latency.Mean) > max(o.Latency.Mean/4, resolutionMs) {
		found = append(found, fmt.Sprintf("tier %s does not take as long as the trace's cache did: a mean of %s "+
			"against %s; check the links and disks",
			o.Tier, human.Seconds(o.PredictedLatency.Mean/1000), human.Seconds(o.Latency.Mean/1000)))
	}
	return found
}
