package cachescape

import (
	"fmt"
	"math"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// observation says where a run differs from the cache that wrote its trace, or cannot be
// compared with it.
func (v *review) observation() (found []results.Note) {
	r, o := v.run, v.run.Observed
	if o == nil {
		return nil
	}
	if share := quantity.Ratio(o.WithoutStatus, o.Requests); share > 0.01 && r.Trace.Fields["cache_status"] != "" {
		found = append(found, notes.New(notes.NotCompared, "statuses", "some requests have no cache status that is "+
			"understood, and so are left out of the trace's hit ratio and the predicted one: %s of them; "+
			"if it is the wrong column, name another with --columns cache_status=NAME", human.Percent(share)))
	}
	if share := quantity.Ratio(o.FromBrowsers, o.FromBrowsers+o.Requests); share > 0.01 {
		twice := notes.New(notes.NotCompared, "browsers", "the trace was written behind the real browsers' caches, "+
			"so the scenario's count twice: they answered %s of its requests", human.Percent(share))
		var changes []string
		for i, group := range v.Nodes.Clients {
			if group.Cache != nil {
				changes = append(changes, fmt.Sprintf("clients.%d.cache=null", i))
			}
		}
		found = append(found, notes.WithChanges(twice, changes...))
	}
	if share := quantity.Ratio(o.HeldAtStart, o.Requests); share > 0.1 {
		found = append(found, notes.New(notes.NotCompared, "length", "the trace is short beside the cache, so it says "+
			"little of its capacity: %s of the requests are taken for hits only because the trace says so; "+
			"use one of at least %s", human.Percent(share), human.Seconds(v.end()*max(share/0.05, 2))))
	}
	return append(found, mismatches(o)...)
}

func mismatches(o *results.Observed) (found []results.Note) {
	if o.HitRatio != nil && (math.Abs(*o.PredictedHitRatio-*o.HitRatio) > 0.02 || *o.Agreement < 0.9) {
		found = append(found, notes.New(notes.UnlikeTrace, "hits", "tier %s does not hit as the trace's cache did: "+
			"%s against %s, and they agree on %s of the requests; "+
			"check its capacity, policy, lifetimes and number of nodes",
			o.Tier, human.Percent(*o.PredictedHitRatio), human.Percent(*o.HitRatio), human.Percent(*o.Agreement)))
	}
	const resolutionMs = 2 // of most logs' times, at either end
	if o.Latency != nil && math.Abs(o.PredictedLatency.Mean-o.Latency.Mean) > max(o.Latency.Mean/4, resolutionMs) {
		found = append(found, notes.New(notes.UnlikeTrace, "latency", "tier %s does not take as long as the trace's "+
			"cache did: a mean of %s against %s; check the links and disks",
			o.Tier, human.Seconds(o.PredictedLatency.Mean/1000), human.Seconds(o.Latency.Mean/1000)))
	}
	return found
}
