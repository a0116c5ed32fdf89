package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/workloads"
)

// background is a server's fetches that no client asked for. They travel as any other does.
type background struct {
	backlog           []store.Fetch
	running, parallel int64
	starting          bool
}

// reportPrefetch counts a background fetch by when it arrives, not by when it began.
func (c *call) reportPrefetch() {
	c.Measured = c.sys.clock.Measuring
	pieces := max(int64(c.Part.To-c.pieces), 1)
	c.node.tier.tally.Prefetched(&c.Job, pieces, c.Fetched, c.waiters.Count > 0)
}

// Fetch adds to the backlog, unless it is full.
func (s *server) Fetch(f store.Fetch) {
	if len(s.backlog) < store.MaxBacklog {
		s.backlog = append(s.backlog, f)
	} else if s.node.sys.clock.Measuring {
		s.node.tier.tally.Stores.PrefetchesDropped++
	}
	s.startFetches()
}

// FetchOnly replaces the backlog.
func (s *server) FetchOnly(fetches []store.Fetch) {
	s.backlog = fetches
	s.startFetches()
}

// Idle reports whether no background fetch is waiting or under way.
func (s *server) Idle() bool { return s.running == 0 && len(s.backlog) == 0 }

// maxPeriods bounds how often a cache plans or retrains in one run.
const maxPeriods = 100_000

// Every calls do at a time on the calendar, and then each period if that is not 0,
// until the last request.
func (s *server) Every(first, period time.Duration, do func()) error {
	sys := s.node.sys
	if period > 0 && sys.workload.Length/period > maxPeriods {
		return problem.Inputf("an interval of %s comes more than the limit of %s times in the run",
			human.Duration(period), human.Count(maxPeriods))
	}
	var tick clock.Action
	due := first
	tick = func() {
		if sys.clock.Ended || sys.interrupted() {
			return
		}
		do()
		if period > 0 {
			due += period
			sys.clock.At(due, tick)
		}
	}
	sys.clock.At(due, tick)
	return nil
}

// startFetches starts as many as may run. None starts after the last request.
func (s *server) startFetches() {
	if s.starting { // a fetch that fails at once ends within this loop
		return
	}
	s.starting = true
	for s.running < s.parallel && len(s.backlog) > 0 && s.node.down == 0 && !s.node.sys.clock.Ended {
		f := s.backlog[0]
		s.backlog = s.backlog[1:]
		s.startFetch(f)
	}
	s.starting = false
}

// startFetch skips an object that is on its way, cannot be had, or is held.
func (s *server) startFetch(f store.Fetch) {
	n, sys := s.node, s.node.sys
	j := &job.Job{
		Request:    f.Request,
		Number:     sys.clock.Issued,
		Part:       job.Part{To: f.Pieces},
		Measured:   sys.clock.Measuring,
		Background: true,
		Prefetch:   true,
	}
	j.Time = sys.clock.Calendar()
	_, coming := s.flights.Get(uint64(j.Key(j.Variant)))
	caching := sys.workload.CachingOf(&j.Request)
	if coming || caching.Uncacheable || !n.tier.next.supplies(n.sourceOf(j.Variant)) {
		return
	}
	c := sys.newCall(n)
	c.Job, c.caching = *j, caching
	found := s.store.Peek(&c.Job)
	if found.Hit() {
		sys.free(c)
		return
	}
	s.running++
	sys.earnRetries()
	c.enter()
	c.waitOrFetch(found.Pieces)
}

func (s *server) endFetch(c *call) {
	s.node.sys.free(c)
	s.running--
	s.startFetches()
}

// upload tells the prefetchers of a new photo. Where photos have homes, only the
// home's hears of it.
func (s *system) upload(r *workloads.Request) {
	for _, n := range s.prefetchers {
		t, homes := n.tier, n.tier.owners
		if homes == nil && t.Route.ByPhoto() {
			homes = t.router
		}
		if homes == nil || homes.Pick(topology.Query{From: n.site, Photo: r.Photo}) == n.index {
			n.serverFor(r.Photo).prefetcher.Uploaded(r)
		}
	}
}
