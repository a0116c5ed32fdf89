package nodes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
)

func (s *system) siteName(site topology.SiteID) string { return s.network.Sites[site].Name }

// result checks conservation and gathers the figures.
func (s *system) result() (*results.Run, error) {
	if s.totals.requests == 0 {
		return nil, problem.Inputf("no request came after the warm-up; shorten the warm-up or lengthen the workload")
	}
	if err := s.audit(); err != nil {
		return nil, fmt.Errorf("conservation check failed, which is a fault in cachescape or in a registered policy: %w", err)
	}
	if s.log != nil {
		if err := s.log.finish(); err != nil {
			return nil, err
		}
	}
	speed, t := s.workload.Speed, &s.totals
	r := &results.Run{
		Schema: results.Schema, Seed: s.Seed, Requests: t.requests, Completed: t.completed, Failed: t.failed,
		FailedShare: quantity.Ratio(t.failed, t.requests), Speed: float64(speed),
		WarmupS: speed.Calendar(s.start).Seconds(), DurationS: speed.Calendar(s.finish - s.start).Seconds(),
		Series: s.series.Series, Trace: s.workload.Trace,
	}
	r.Warnings = s.warnings()
	r.Flows = s.flows(r.FailedShare)
	if t.failedEver > 0 {
		r.Series.WithFailures = &s.series.withFailures
	}
	for _, tier := range s.shownTiers() {
		var answered latencies
		for _, site := range s.siteTallies {
			if site.byTier != nil {
				answered.Merge(&site.byTier[tier.shown])
			}
		}
		r.Tiers = append(r.Tiers, tier.result(r, &answered))
		t.latency.Merge(&answered)
	}
	r.Latency = summarize(&t.latency, r.FailedShare)
	for a, field := range [activities]*float64{
		&r.Time.Propagation, &r.Time.Connection, &r.Time.Transfer, &r.Time.LinkWait, &r.Time.Disk,
		&r.Time.DiskWait, &r.Time.Resize, &r.Time.ResizeWait, &r.Time.Coalesced, &r.Time.Retry,
	} {
		*field = quantity.Ratio(t.spent[a], float64(t.completed)) / 1e6
	}
	s.describeLinks(r)
	s.describeLoad(r)
	s.describeSites(r)
	r.Slowest, r.Sampled = s.journeys.result()
	if s.recorder != nil {
		r.Breakdowns = s.recorder.Result()
	}
	return r, nil
}

// audit checks that every request ended exactly once, at the clients and at each
// node, and that every cache's accounts add up.
func (s *system) audit() (err error) {
	if t := s.totals; s.live != 0 || t.requests != t.completed+t.failed {
		return fmt.Errorf("of %d requests, %d completed and %d failed, with %d calls left", t.requests, t.completed, t.failed, s.live)
	}
	for _, n := range s.nodes {
		var left int64
		for _, count := range n.tally.outcomes {
			left += count
		}
		if left != n.tally.arrived || n.inside != 0 || n.load != 0 {
			return fmt.Errorf("%d requests entered %s and %d left", n.tally.arrived, n.name, left)
		}
		for _, server := range n.servers {
			var bytes units.Bytes
			if server.cache != nil {
				bytes, err = server.cache.audit(s.workload.Speed.Calendar(s.finish))
			} else if server.layers != nil {
				_, bytes = server.layers.Contents()
				err = server.layers.Check()
			}
			if n.tally.stored += bytes; err != nil {
				return fmt.Errorf("%s: %w", n.name, err)
			}
		}
	}
	return nil
}

// summarize describes the latencies of completed requests, beside which a share failed.
func summarize(h *latencies, failedShare float64) results.Latency {
	at := func(q float64) float64 { return quantity.Milliseconds(h.Quantile(q)) }
	l := results.Latency{
		Mean: h.Mean() / 1e6, Min: quantity.Milliseconds(h.Min()), Max: quantity.Milliseconds(h.Max()),
		P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
	}
	if failedShare > 0 {
		at := func(q float64) *float64 { return quantileWithFailures(h, failedShare, q) }
		l.WithFailures = &results.WithFailures{
			FailedShare: failedShare, P50: at(0.5), P90: at(0.9), P95: at(0.95), P99: at(0.99), P999: at(0.999),
		}
	}
	return l
}

// quantileWithFailures ranks failed requests last, and returns nil for one of them.
func quantileWithFailures(h *latencies, failedShare, q float64) *float64 {
	const rounding = 1e-12 // so that with exactly 1% failed, p99 is the slowest of the rest
	amongCompleted := q/(1-failedShare) - rounding
	if amongCompleted > 1 {
		return nil
	}
	return new(quantity.Milliseconds(h.Quantile(amongCompleted)))
}

// summarizeHop takes the share that failed to be at least that of the whole run, since
// a request that failed earlier never got to make the hop.
func summarizeHop(h *latencies, failed int64, runShare float64) results.Latency {
	return summarize(h, max(quantity.Ratio(failed, failed+h.Count()), runShare))
}

// tailOf keeps the points where the time or the share has moved by a visible step.
func tailOf(h *latencies) results.Tail {
	tail := results.Tail{Ms: []float64{}, Above: []float64{}}
	lastTime, lastShare := time.Duration(-1), math.Inf(1)
	for value, seen := range h.Cumulative() {
		if above := quantity.Ratio(h.Count()-seen, h.Count()); value > lastTime+lastTime/12 || above <= lastShare*0.8 {
			tail.Ms, tail.Above = append(tail.Ms, quantity.Round(quantity.Milliseconds(value), 4)), append(tail.Above, quantity.Round(above, 4))
			lastTime, lastShare = value, above
		}
	}
	return tail
}

func (t *nodeTally) add(other *nodeTally) {
	for o, count := range other.outcomes {
		t.outcomes[o] += count
	}
	t.served += other.served
	t.start.fresh, t.end.fresh = t.start.fresh.plus(other.start.fresh), t.end.fresh.plus(other.end.fresh)
	t.bytes, t.hitBytes, t.sent, t.stored = t.bytes+other.bytes, t.hitBytes+other.hitBytes, t.sent+other.sent, t.stored+other.stored
}

func (t *nodeTally) counts() results.Counts {
	o := t.outcomes
	c := results.Counts{Hits: o[hit], Resized: o[resized], Coalesced: o[coalesced], Misses: o[missed], Rejected: o[rejected], BytesSent: int64(t.sent)}
	c.Requests = c.Hits + c.Resized + c.Coalesced + c.Misses + c.Rejected
	c.HitRatio, c.ByteHitRatio = quantity.Ratio(c.Hits, c.Requests), quantity.Ratio(t.hitBytes, t.bytes)
	c.ServedRatio = quantity.Ratio(t.served, c.Requests)
	return c
}

func (t *tier) result(run *results.Run, answered *latencies) results.Tier {
	out := results.Tier{
		Name: t.TierSettings.Name, Share: quantity.Ratio(answered.Count(), run.Requests), Retries: t.retries, Timeouts: t.timedOut,
		Latency: summarize(answered, run.FailedShare), LatencyTail: tailOf(answered),
		Hop: summarizeHop(&t.hop, t.failedHops, run.FailedShare), HopTail: tailOf(&t.hop),
	}
	var sum nodeTally
	first := map[topology.SiteID]*node{} // groups of clients may share a site, and so a name
	for _, n := range t.nodes {
		if sum.add(&n.tally); first[n.site] == nil {
			first[n.site] = n
		} else {
			first[n.site].tally.add(&n.tally)
		}
	}
	for _, n := range t.nodes {
		if first[n.site] == n {
			out.Nodes = append(out.Nodes, n.result())
		}
	}
	out.Counts = sum.counts()
	if t.resizing.Count() > 0 {
		out.Resizing = new(summarize(&t.resizing, 0))
	}
	if t.hasRAM {
		out.Media = &results.Media{RAMHits: t.inRAM[hit], RAMResized: t.inRAM[resized], DiskHits: out.Hits - t.inRAM[hit], DiskResized: out.Resized - t.inRAM[resized]}
	}
	if p := t.prefetch; p.on {
		unused := max(p.objects-p.used, 0)
		out.Prefetch = &results.Prefetch{Objects: p.objects, Bytes: int64(p.bytes), Unused: unused, UnusedShare: quantity.Ratio(unused, p.objects), Dropped: p.dropped}
	}
	return out
}

func (n *node) result() results.Node {
	start, end, elapsed := n.tally.start, n.tally.end, n.sys.finish-n.sys.start
	out := results.Node{
		Name: n.name, Site: n.sys.siteName(n.site), Counts: n.tally.counts(), Cores: n.cores, StoredBytes: int64(n.tally.stored),
		DiskUtilization: utilization(end.disk-start.disk, elapsed), CPUUtilization: utilization(end.cores-start.cores, elapsed),
		Objects: end.fresh.objects, ObjectsAtStart: start.fresh.objects, Fill: n.fill(end.contents), FillAtStart: n.fill(start.contents),
	}
	out.BusiestDriveUtilization = max(n.sys.readings.utilization(resourceName{diskKind, n.name}), out.DiskUtilization)
	out.BusiestCPUUtilization = max(n.sys.readings.utilization(resourceName{coresKind, n.name}), out.CPUUtilization)
	if n.capacity.Measure != units.InObjects && !n.tier.clients {
		out.CapacityBytes = n.capacity.Amount
	}
	for _, s := range n.servers {
		if s.disk != nil {
			out.Drives += int64(s.disk.Drives())
		}
	}
	return out
}

// flows adds up the routes by the sites at their ends, and into their nodes and tiers.
func (s *system) flows(failedShare float64) []results.Flow {
	type source struct {
		tier *tier
		site topology.SiteID
		peer bool
	}
	sourceOf := func(r *route) source { return source{r.to.tier, r.from.site, r.from.tier == r.to.tier} }
	routes, sent := slices.Clone(s.routes), map[source]int64{}
	for _, r := range routes {
		sent[sourceOf(r)] += r.requests
		if r.from.tier != r.to.tier {
			r.to.tally.sent += r.bytes
			r.to.tier.hop.Merge(&r.latency)
		}
	}
	order := func(a, b *route) int {
		within := func(r *route) int { return min(r.to.tier.shown-r.from.tier.shown, 1) }
		return cmp.Or(a.to.tier.shown-b.to.tier.shown, within(b)-within(a), int(a.from.site-b.from.site), a.to.id-b.to.id)
	}
	slices.SortStableFunc(routes, order)
	flows := []results.Flow{}
	for len(routes) > 0 {
		r := routes[0]
		for routes = routes[1:]; len(routes) > 0 && order(r, routes[0]) == 0; routes = routes[1:] {
			r.requests, r.bytes = r.requests+routes[0].requests, r.bytes+routes[0].bytes
			r.failed += routes[0].failed
			r.latency.Merge(&routes[0].latency)
		}
		if r.requests > 0 || r.bytes > 0 {
			flows = append(flows, results.Flow{
				Tier: r.to.tier.TierSettings.Name, From: s.siteName(r.from.site), To: s.siteName(r.to.site), Peer: sourceOf(r).peer,
				Requests: r.requests, Bytes: int64(r.bytes), Share: quantity.Ratio(r.requests, sent[sourceOf(r)]),
				Latency: summarizeHop(&r.latency, r.failed, failedShare),
			})
		}
	}
	return flows
}

func (s *system) describeLinks(run *results.Run) {
	bytes := map[*wire]units.Bytes{}
	for _, p := range s.allPaths {
		for _, w := range p.wires {
			bytes[w] += p.bytes
		}
	}
	slices.SortFunc(s.allWires, func(a, b *wire) int { return int(cmp.Or(a.From-b.From, a.To-b.To)) })
	run.Links = []results.Link{}
	for _, w := range s.allWires {
		if busy := s.readings.utilization(s.wireName(w)); bytes[w] > 0 || busy > 0 {
			run.Links = append(run.Links, results.Link{From: s.siteName(w.From), To: s.siteName(w.To), Bytes: int64(bytes[w]), Utilization: busy})
		}
	}
}

func (s *system) describeSites(run *results.Run) {
	for _, site := range s.network.Sites {
		out := results.Site{Name: site.Name}
		if p := site.Position; p != nil {
			out.Lat, out.Lon = new(p.Lat), new(p.Lon)
		}
		run.Sites = append(run.Sites, out)
	}
	listed := map[topology.SiteID]bool{}
	for _, n := range s.tiers[0].nodes {
		var latency latencies
		t := &s.siteTallies[n.site]
		for i := range t.byTier {
			latency.Merge(&t.byTier[i])
		}
		if requests := t.failed + latency.Count(); !listed[n.site] && requests > 0 {
			run.Clients = append(run.Clients, results.ClientSite{
				Name: s.siteName(n.site), Requests: requests, Failed: t.failed, Latency: summarize(&latency, quantity.Ratio(t.failed, requests)),
			})
		}
		listed[n.site] = true
	}
}
