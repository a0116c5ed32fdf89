package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

const (
	intervals      = 120 // in a run of the expected length
	maxSeriesNodes = 300 // past this, nodes have no series of their own
)

// series samples the running totals at intervals and reports the differences.
type series struct {
	results.Series
	sys          *system
	width, next  time.Duration // on the calendar
	latency      latencies     // of this interval
	withFailures results.SeriesWithFailures

	sampledAt time.Duration
	failed    int64
	tiers     []tierTotals
	nodes     []nodeTotals
}

type tierTotals struct{ answered, requests, hits int64 }

type nodeTotals struct {
	requests int64
	nodeSnapshot
}

func (s *system) startSeries() {
	width := max((s.workload.Length+intervals-1)/intervals, 1)
	s.series = &series{sys: s, width: width, next: width}
	for _, t := range s.shownTiers() {
		s.series.Tiers = append(s.series.Tiers, results.TierSeries{Name: t.TierSettings.Name})
	}
	if servers := s.nodes[len(s.tiers[0].nodes):]; len(servers) <= maxSeriesNodes {
		for _, n := range servers {
			s.series.Nodes = append(s.series.Nodes, results.NodeSeries{Name: n.name})
		}
	}
	s.series.tiers, s.series.nodes = make([]tierTotals, len(s.series.Tiers)), make([]nodeTotals, len(s.series.Nodes))
	for _, e := range s.Events {
		kind, target, _ := e.kind()
		s.series.Annotations = append(s.series.Annotations, results.Annotation{Kind: kind, Target: target, AtS: e.At.Seconds(), ForS: e.For.Seconds()})
	}
	s.at(width, s.series)
}

// Fire ends an interval. In a run that outlasts expectations, intervals keep doubling.
func (r *series) Fire(uint32) {
	if r.sys.ended {
		return
	}
	if r.sample(); len(r.EndS) > 2*intervals {
		r.width *= 2
	}
	if r.next += r.width; r.next < 1<<62 && r.width < 1<<61 {
		r.sys.at(r.next, r)
	}
}

func (n *node) endedRequests() (requests int64) {
	for _, count := range n.tally.ended[:relayed] {
		requests += count
	}
	return requests
}

func (r *series) sample() {
	s := r.sys
	elapsed := s.sim.Now() - r.sampledAt
	// A sliver at the end would be noise.
	if s.ended && len(r.EndS) > 0 && s.workload.Speed.Calendar(elapsed) < r.width/4 {
		return
	}
	brief := func(v float64) float64 { return quantity.Round(v, 4) }
	failed := s.totals.failedEver - r.failed
	requests := r.latency.Count() + failed
	r.EndS, r.Requests, r.Failed = append(r.EndS, s.calendar().Seconds()), append(r.Requests, requests), append(r.Failed, failed)
	r.P50Ms = append(r.P50Ms, brief(quantity.Milliseconds(r.latency.Quantile(0.5))))
	r.P99Ms = append(r.P99Ms, brief(quantity.Milliseconds(r.latency.Quantile(0.99))))
	judged := &r.withFailures
	judged.P50Ms = append(judged.P50Ms, quantileWithFailures(&r.latency, quantity.Ratio(failed, requests), 0.5))
	judged.P99Ms = append(judged.P99Ms, quantileWithFailures(&r.latency, quantity.Ratio(failed, requests), 0.99))
	for i, t := range s.shownTiers() {
		now, before, out := tierTotals{answered: t.answeredEver}, r.tiers[i], &r.Tiers[i]
		for _, n := range t.nodes {
			now.requests, now.hits = now.requests+n.endedRequests(), now.hits+n.tally.ended[hit]
		}
		out.Share = append(out.Share, brief(quantity.Ratio(now.answered-before.answered, requests)))
		out.HitRatio = append(out.HitRatio, brief(quantity.Ratio(now.hits-before.hits, now.requests-before.requests)))
		r.tiers[i] = now
	}
	for i := range r.Nodes {
		n := s.nodes[len(s.tiers[0].nodes)+i]
		now, before, out := nodeTotals{n.endedRequests(), n.snapshot()}, r.nodes[i], &r.Nodes[i]
		out.Requests, out.Queue = append(out.Requests, now.requests-before.requests), append(out.Queue, n.crowds)
		out.Fill = append(out.Fill, brief(n.fill(now.contents)))
		out.Utilization = append(out.Utilization, brief(utilization(max(now.disk-before.disk, now.cores-before.cores), elapsed)))
		r.nodes[i], n.crowds = now, n.inside
	}
	r.sampledAt, r.failed = s.sim.Now(), s.totals.failedEver
	r.latency.Reset()
}

func utilization(busy, elapsed time.Duration) float64 {
	return min(max(quantity.Ratio(busy, elapsed), 0), 1)
}
