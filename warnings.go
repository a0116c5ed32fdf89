package cachescape

import (
	"fmt"
	"math"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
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
