package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/workloads"
)

// issue has a client make a request now.
func (s *system) issue(r *workloads.Request, number int64) { s.begin(s.newRequest(r, number)) }

// newRequest returns the call that a request starts as.
func (s *system) newRequest(r *workloads.Request, number int64) *call {
	if !s.clock.Measuring && s.clock.Issued >= s.warmRequests && r.Time >= s.warmTime {
		s.recorder.Start(s.resources)
	}
	c := s.newCall(s.tiers[0].nodes[r.Home])
	c.Job = job.Job{Request: *r, Number: number, Part: s.firstPart, Measured: s.clock.Measuring}
	c.Traced = s.recorder.Traces(&c.Job)
	s.clock.Issued++
	return c
}

// begin starts the first call of a request, which is at its client.
func (s *system) begin(c *call) {
	c.askedAt, c.pop = c.now(), -1
	s.recorder.Began(&c.Job)
	s.earnRetries()
	c.enter()
	c.lookUp()
}

// end finishes a call that no node asked: a client's, a helper or a background fetch.
func (s *system) end(c *call) {
	if s.extended {
		c.releaseFollowers()
	}
	switch {
	case c.role != noHelper:
		s.free(c)
	case c.Background:
		c.server.endFetch(c)
	default:
		s.endRequest(c)
	}
}

func (s *system) endRequest(c *call) {
	ending := measure.Ending{
		Client:    c.node.tally,
		Pop:       c.pop,
		Fetched:   c.Outcome == measure.Missed,
		Bytes:     c.Bytes,
		Began:     c.askedAt,
		Latency:   c.now() - c.askedAt,
		FirstByte: c.timeToFirstByte(),
		Outdated:  s.extended && c.copy.Changes <= c.Time,
		Ledger:    &c.own,
	}
	if !c.Failed {
		ending.ServedBy = c.servedBy.tally
	}
	s.recorder.Ended(&c.Job, &ending)
	if s.extended && c.real != nil {
		c.endReal()
	}
	if s.Observe != nil && s.recordingTier == nil {
		s.Observe(c.ending())
	}
	if s.firstPart.To > 0 && !c.Failed {
		s.followUp(c)
	}
	if c.Length > 0 && !c.Failed {
		s.askNextRange(c)
	}
	s.free(c)
}

// timeToFirstByte is a request's whole latency, unless its client fetched the answer itself.
func (c *call) timeToFirstByte() time.Duration {
	if c.Outcome == measure.Missed && !c.Failed {
		return min(c.firstByte, c.now()) - c.askedAt
	}
	return c.now() - c.askedAt
}

func (c *call) ending() Ending {
	e := Ending{
		ExternalRequest: c.sys.workload.External(&c.Request),
		Number:          c.Number,
		Latency:         c.now() - c.askedAt,
		FirstByte:       c.timeToFirstByte(),
		Failed:          c.Failed,
		Measured:        c.Measured,
	}
	if c.Part.From > 0 { // a follow-up is later than its view
		e.Time = c.sys.clock.Speed.Calendar(c.askedAt)
	}
	if !c.Failed {
		e.Tier, e.Node, e.Received = c.servedBy.tier.TierSettings.Name, c.servedBy.name, c.Bytes
	}
	return e
}

// firstPartOf returns what a workload's requests ask for at first.
func firstPartOf(w *workloads.Workload) job.Part {
	if w.Images.Shape != nil && w.Viewer.Viewer == workloads.NextLayer {
		return job.Part{To: 1}
	}
	return job.Part{}
}

// followUp has a viewer who takes an object a piece at a time ask for the next, if they
// want it, after some thought.
func (s *system) followUp(done *call) {
	viewer, seen := &s.workload.Viewer, done.Part.To
	if viewer.Wants(done.Patience, int(seen)) == int(seen) {
		return
	}
	c := s.newCall(done.node)
	c.Job = done.Job
	c.Part = job.Part{From: seen, To: seen + 1}
	c.after(s.clock.Speed.Run(viewer.Think), thought)
}

// askNextRange carries a view on, if it has more ranges.
func (s *system) askNextRange(done *call) {
	next := done.Job
	if !s.workload.NextRange(&next.Request, s.clock.Calendar()) {
		return
	}
	c := s.newCall(done.node)
	c.Job = next
	c.after(max(s.clock.Speed.Run(next.Time)-c.now(), 0), thought)
}
