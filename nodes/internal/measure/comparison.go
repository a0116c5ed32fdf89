package measure

import (
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/workloads/traces"
)

// A comparison counts what a trace says of some requests, and what the run made of them.
type comparison struct {
	requests, inherited int64
	withStatus, agreed  int64
	bytes               float64
	logged, predicted   account
}

// An account is one side of a comparison.
type account struct {
	hits     int64
	hitBytes float64
	latency  latencies
}

func (a *account) count(hit bool, bytes float64) {
	if hit {
		a.hits++
		a.hitBytes += bytes
	}
}

func (c *comparison) add(j *job.Job, v visit) {
	c.requests++
	if j.Status != traces.NoStatus {
		bytes, hit := float64(j.Taken()), j.Status == traces.Hit
		c.withStatus++
		c.bytes += bytes
		c.logged.count(hit, bytes)
		c.predicted.count(v.hit, bytes)
		if hit == v.hit {
			c.agreed++
		}
	}
	if v.inherited { // the run took a miss's time over it
		c.inherited++
	} else if j.Took != 0 {
		c.logged.latency.Add(j.Took.Duration())
		c.predicted.latency.Add(v.left - v.arrived)
	}
}

func (c *comparison) result() results.Comparison {
	out := results.Comparison{Requests: c.requests, WithoutStatus: c.requests - c.withStatus, HeldAtStart: c.inherited}
	if c.withStatus > 0 {
		out.HitRatio = new(quantity.Ratio(c.logged.hits, c.withStatus))
		out.PredictedHitRatio = new(quantity.Ratio(c.predicted.hits, c.withStatus))
		out.ByteHitRatio = new(quantity.Ratio(c.logged.hitBytes, c.bytes))
		out.PredictedByteHitRatio = new(quantity.Ratio(c.predicted.hitBytes, c.bytes))
		out.Agreement = new(quantity.Ratio(c.agreed, c.withStatus))
	}
	if c.logged.latency.Count() > 0 {
		out.Latency = new(results.Summarize(&c.logged.latency, 0))
		out.PredictedLatency = new(results.Summarize(&c.predicted.latency, 0))
	}
	return out
}

func (c *comparison) interval(endS float64) results.ObservedInterval {
	whole := c.result()
	out := results.ObservedInterval{EndS: endS, Requests: c.requests}
	if whole.HitRatio != nil {
		out.HitRatio, out.PredictedHitRatio = new(brief(*whole.HitRatio)), new(brief(*whole.PredictedHitRatio))
		out.Agreement = new(brief(*whole.Agreement))
	}
	if whole.Latency != nil {
		out.MeanMs, out.PredictedMeanMs = new(brief(whole.Latency.Mean)), new(brief(whole.PredictedLatency.Mean))
	}
	return out
}
