package cachescape

import (
	"fmt"
	"math"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

// Each function here names something that could mislead a reader of the result. Up to
// its first colon a warning is the same in every run, so that those of many can be merged.

func failureWarnings(r *Result) []string {
	if r.Failed == 0 {
		return nil
	}
	return []string{fmt.Sprintf("requests failed, and latencies leave them out: %s of %s (%s)",
		human.Count(r.Failed), human.Count(r.Requests), human.Share(r.FailedShare))}
}

func loadWarnings(r *Result) (found []string) {
	var throughout, inPart []string
	for _, s := range r.Saturated {
		if s.Utilization >= saturation.Busy {
			throughout = append(throughout, fmt.Sprintf("%s (%s busy)", s.Name, human.Percent(s.Utilization)))
		} else {
			inPart = append(inPart,
				fmt.Sprintf("%s (for %s from %s)", s.Name, human.Seconds(s.ToS-s.FromS), human.Seconds(s.FromS)))
		}
	}
	if len(throughout) > 0 {
		found = append(found,
			"saturated, so latency depends on the length of the run: "+problem.FirstFew(throughout, namedResources))
	}
	if len(inPart) > 0 {
		found = append(found,
			"saturated for part of the run, which its averages hide: "+problem.FirstFew(inPart, namedResources))
	}
	for _, t := range r.Tiers {
		if t.Prefetch != nil && t.Prefetch.Dropped > 0 {
			found = append(found, fmt.Sprintf("tier %s fell behind with prefetching: it dropped %s fetches",
				t.Name, human.Count(t.Prefetch.Dropped)))
		}
	}
	return found
}

// namedResources is how many a warning lists.
const namedResources = 4

// rhythmWarnings notes a measurement that saw only the quiet or the busy part of a day.
func rhythmWarnings(s *scenarios.Scenario, r *Result) []string {
	const radiansPerSecond = 2 * math.Pi / 86400
	from, to := r.WarmupS*radiansPerSecond, (r.WarmupS+r.DurationS)*radiansPerSecond
	level := 1 - float64(s.Workload.Rhythm)*quantity.Ratio(math.Sin(to)-math.Sin(from), to-from)
	if math.Abs(level-1) <= 0.1 {
		return nil
	}
	return []string{fmt.Sprintf("the measurement covers only part of the daily rhythm, which starts at midnight: "+
		"it saw %s of workload.rate; measure whole days", human.Share(level))}
}

func sampleWarnings(r *Result) []string {
	const tailRequests = 10 // that a percentile needs above it to mean much
	for _, p := range []struct {
		name string
		rare int64
	}{{"p90 and above", 10}, {"p99 and above", 100}, {"p999", 1000}} {
		if needed := tailRequests * p.rare; r.Completed < needed {
			return []string{fmt.Sprintf("the completed requests are too few for %s: there are %s, and that needs %s",
				p.name, human.Count(r.Completed), human.Count(needed))}
		}
	}
	return nil
}

// observedWarnings says where a run differs from the cache that wrote its trace, or cannot be
// compared with it.
func observedWarnings(r *Result) (found []string) {
	o := r.Observed
	if o == nil {
		return nil
	}
	if o.Requests == 0 && o.FromBrowsers == 0 {
		return []string{"no request could be compared with the trace: none that was answered has a cache status " +
			"or a response time that is understood"}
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
		found = append(found, fmt.Sprintf("tier %s does not hit as the trace's cache did: %s against %s, and they agree "+
			"on %s of the requests; check its capacity, policy, lifetimes and number of nodes",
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
