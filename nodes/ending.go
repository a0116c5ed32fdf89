package nodes

import (
	"cmp"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/breakdown"
	"github.com/cachescape/cachescape/results"
)

// An activity is something that a request's time goes on. A completed request's
// activities add up to its latency exactly.
type activity uint8

const (
	propagating activity = iota
	connecting
	transferring
	waitingForLink
	reading
	waitingForDisk
	resizing
	waitingForCore
	waitingForFetch
	retrying
	activities
)

var activityNames = [activities]string{
	"propagation", "connection", "transfer", "link_wait", "disk", "disk_wait", "resize", "resize_wait", "coalesced", "retry",
}

type leg struct {
	activity    activity
	from, to    *node
	start, took time.Duration
}

// A ledger is where a call's time went. Where no attempt can be abandoned or made
// again, all the calls of a request write in one.
type ledger struct {
	spent [activities]time.Duration
	legs  []leg
}

func (c *call) spend(a activity, start, took time.Duration) { c.travel(a, c.node, c.node, start, took) }

func (c *call) travel(a activity, from, to *node, start, took time.Duration) {
	if c.ledger.spent[a] += took; c.traced && took > 0 {
		c.ledger.legs = append(c.ledger.legs, leg{a, from, to, start, took})
	}
}

// absorb adds the time of the child that answered.
func (c *call) absorb(child *call) {
	if child.ledger == c.ledger {
		return
	}
	for a, took := range &child.own.spent {
		c.own.spent[a] += took
	}
	if c.traced {
		c.own.legs = append(c.own.legs, child.own.legs...)
	}
}

type totals struct {
	requests, completed, failed int64
	failedEver                  int64
	latency                     latencies
	spent                       [activities]float64
	polls                       uint
}

type siteTally struct {
	failed int64
	byTier []latencies // of the requests that each answered
}

// end finishes the first call of a request or an errand.
func (s *system) end(c *call) {
	if c.unasked {
		server := c.server
		s.free(c)
		server.running--
		server.runErrands()
		return
	}
	latency := c.now() - c.askedAt
	if c.failed {
		s.totals.failedEver++
	} else if c.servedBy.tier.answeredEver++; s.series != nil {
		s.series.latency.Add(latency)
	}
	if c.measured {
		s.measure(c, latency)
	}
	if c.traced {
		s.keepJourney(c, latency)
	}
	if s.layered && !c.failed {
		s.followUp(c)
	}
	s.free(c)
}

func (s *system) measure(c *call, latency time.Duration) {
	site, tier := &s.siteTallies[c.node.site], len(s.shownTiers())
	if c.failed {
		s.totals.failed++
		site.failed++
	} else {
		s.totals.completed++
		tier = c.servedBy.tier.shown
		site.byTier[tier].Add(latency)
		for a, took := range &c.own.spent {
			s.totals.spent[a] += float64(took)
		}
	}
	if s.recorder != nil {
		s.recorder.Add(breakdown.Ending{Request: c.Request, Tier: tier, Pop: c.pop})
	}
}

type journeys struct {
	slowest compact.Heap[time.Duration, results.Journey]
	sampled []results.Journey
}

// isSampled spaces the sampled requests evenly through the workload. Crowds come on
// top, up to as many again.
func (s *system) isSampled(number int64) bool {
	return s.Sampled > 0 && len(s.journeys.sampled) < 2*s.Sampled && number%max(s.workload.Requests/int64(s.Sampled), 1) == 0
}

func (s *system) keepJourney(c *call, latency time.Duration) {
	j := &s.journeys
	if s.isSampled(c.number) {
		j.sampled = append(j.sampled, s.journeyOf(c, latency))
	}
	if s.Slowest > 0 && c.measured && (j.slowest.Len() < s.Slowest || latency > j.slowest.Min()) {
		if j.slowest.Push(latency, s.journeyOf(c, latency)); j.slowest.Len() > s.Slowest {
			j.slowest.Pop()
		}
	}
}

func (s *system) journeyOf(c *call, latency time.Duration) results.Journey {
	j := results.Journey{
		Request: c.number, AtS: s.workload.Speed.Calendar(c.askedAt).Seconds(), Site: s.siteName(c.node.site),
		Bytes: int64(cmp.Or(c.bytes, c.Size)), LatencyMs: quantity.Milliseconds(latency), Legs: []results.Leg{},
	}
	if !c.failed {
		j.ServedBy = c.servedBy.name
	}
	if c.failed && c.outcome == missed { // whatever became of them, the attempts were in vain
		c.own.legs = append(c.own.legs[:0], leg{retrying, c.node, c.node, c.askedAt, latency})
	}
	for _, l := range c.own.legs {
		j.Legs = append(j.Legs, results.Leg{
			Kind: activityNames[l.activity], From: l.from.name, To: l.to.name,
			StartMs: quantity.Milliseconds(l.start - c.askedAt), Ms: quantity.Milliseconds(l.took),
		})
	}
	return j
}

func (j *journeys) result() (slowest, sampled []results.Journey) {
	for j.slowest.Len() > 0 {
		slowest = append(slowest, j.slowest.Pop())
	}
	slices.Reverse(slowest)
	slices.SortStableFunc(j.sampled, func(a, b results.Journey) int { return cmp.Compare(a.AtS, b.AtS) })
	return slowest, j.sampled
}
