package measure

import (
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/latency"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/results"
)

const (
	intervals      = 120 // in a run of the expected length
	maxSeriesNodes = 300 // past this, nodes have no series of their own
)

// series samples the running totals at intervals and reports the differences.
type series struct {
	recorder     *Recorder
	out          results.Series
	withFailures results.SeriesWithFailures
	width, next  time.Duration // on the calendar
	alike        int           // how many intervals there are of each width, once they double
	latency      latencies     // of this interval

	// As of the last sample.
	sampledAt time.Duration
	failed    int64
	tiers     []tierTotals
	nodes     []nodeTotals
}

type tierTotals struct{ answered, arrivals, requests, hits int64 }

type nodeTotals struct {
	node           *Node
	requests, hits int64
	snapshot
}

func (r *Recorder) startSeries() {
	width, alike := max((r.workload.Length+intervals-1)/intervals, 1), 1
	if r.openEnded {
		width, alike = max(r.clock.Speed.Calendar(time.Second), 1), intervals
	}
	s := &series{recorder: r, width: width, next: width, alike: alike, tiers: make([]tierTotals, len(r.shown))}
	for _, t := range r.shown {
		s.out.Tiers = append(s.out.Tiers, results.TierSeries{Name: t.name})
	}
	if servers := r.nodes[len(r.clients.nodes):]; len(servers) <= maxSeriesNodes {
		for _, n := range servers {
			s.out.Nodes = append(s.out.Nodes, results.NodeSeries{Name: n.Name})
			s.nodes = append(s.nodes, nodeTotals{node: n})
		}
	}
	r.series = s
	r.clock.At(width, s)
}

// Fire ends an interval. In a run that outlasts expectations, intervals keep doubling.
func (s *series) Fire(uint32) {
	if s.recorder.clock.Ended {
		return
	}
	s.sample()
	if count := len(s.out.EndS); count > 2*intervals && count%s.alike == 0 {
		s.width *= 2
	}
	s.next += s.width
	if s.next < 1<<62 && s.width < 1<<61 {
		s.recorder.clock.At(s.next, s)
	}
}

func (s *series) sample() {
	r, out := s.recorder, &s.out
	elapsed := r.clock.Now() - s.sampledAt
	if r.clock.Ended && len(out.EndS) > 0 && r.clock.Speed.Calendar(elapsed) < s.width/4 {
		return // a sliver at the end would be noise
	}
	failed := r.failedEver - s.failed
	requests := s.latency.Count() + failed
	out.EndS = append(out.EndS, r.clock.Calendar().Seconds())
	out.Requests = append(out.Requests, requests)
	out.Failed = append(out.Failed, failed)
	s.sampleLatency(quantity.Ratio(failed, requests))
	s.sampleTiers(requests)
	s.sampleNodes(elapsed)
	s.sampledAt, s.failed = r.clock.Now(), r.failedEver
}

func (s *series) sampleLatency(failedShare float64) {
	out, judged := &s.out, &s.withFailures
	out.P50Ms = append(out.P50Ms, brief(quantity.Milliseconds(s.latency.Quantile(0.5))))
	out.P99Ms = append(out.P99Ms, brief(quantity.Milliseconds(s.latency.Quantile(0.99))))
	judged.P50Ms = append(judged.P50Ms, latency.QuantileWithFailures(&s.latency, failedShare, 0.5))
	judged.P99Ms = append(judged.P99Ms, latency.QuantileWithFailures(&s.latency, failedShare, 0.99))
	s.latency.Reset()
}

func (n *Node) endedRequests() (requests int64) {
	for _, count := range n.ended[:Relayed] {
		requests += count
	}
	return requests
}

func (s *series) sampleTiers(requests int64) {
	for i, t := range s.recorder.shown {
		now := tierTotals{answered: t.answeredEver}
		for _, n := range t.nodes {
			now.requests += n.endedRequests()
			now.hits += n.ended[Hit]
			now.arrivals += n.entered - n.ended[Relayed]
		}
		before, out := s.tiers[i], &s.out.Tiers[i]
		out.Share = append(out.Share, brief(quantity.Ratio(now.answered-before.answered, requests)))
		out.HitRatio = append(out.HitRatio, brief(quantity.Ratio(now.hits-before.hits, now.requests-before.requests)))
		out.Arrivals = append(out.Arrivals, max(now.arrivals-before.arrivals, 0))
		s.tiers[i] = now
	}
}

func (s *series) sampleNodes(elapsed time.Duration) {
	for i, before := range s.nodes {
		n, out := before.node, &s.out.Nodes[i]
		now := nodeTotals{node: n, requests: n.endedRequests(), hits: n.ended[Hit], snapshot: n.snapshot()}
		worked := now.busy.since(before.busy)
		busy := max(worked.Disk, worked.Cores, worked.Workers)
		out.Requests = append(out.Requests, now.requests-before.requests)
		out.Hits = append(out.Hits, now.hits-before.hits)
		out.Queue = append(out.Queue, n.peak)
		out.Fill = append(out.Fill, brief(n.fill(now.snapshot)))
		out.Utilization = append(out.Utilization, brief(saturation.Utilization(busy, elapsed)))
		s.nodes[i] = now
		n.peak = n.inside
	}
}

func (s *series) result() results.Series {
	out := s.out
	out.Tiers, out.Nodes = slices.Clone(out.Tiers), slices.Clone(out.Nodes) // the run may go on
	out.Annotations = s.recorder.annotations
	if s.recorder.failedEver > 0 {
		out.WithFailures = new(s.withFailures)
	}
	return out
}
