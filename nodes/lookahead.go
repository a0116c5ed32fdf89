package nodes

import (
	"cmp"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/nodes/internal/store"
)

// futures are the streams that reach clairvoyant servers, by the server's name. They
// are kept from one pass over the workload to the next.
type futures map[string]*store.Future

// futureOf returns a clairvoyant server's future. Tiers are recorded one a pass, from
// the clients inwards, since each one's stream depends on the policies before it.
func (s *system) futureOf(t *tier, server string) *store.Future {
	t.clairvoyant = true
	if s.futures[server] == nil && (s.recordingTier == nil || s.recordingTier == t) {
		s.futures[server] = store.NewFuture()
		s.recordingTier = t
	}
	return cmp.Or(s.futures[server], new(store.Future))
}

// maxVisits bounds the requests that a run records, at 32 bytes each.
const maxVisits = 200_000_000

// checkLookAhead refuses a run that has to know more of its future than memory allows.
func (s *system) checkLookAhead() error {
	var tiers int64
	for _, t := range s.tiers {
		if t.clairvoyant {
			tiers++
		}
	}
	requests := float64(s.workload.Requests)
	for _, e := range s.Events {
		if e.Crowd != nil {
			lasts := min(cmp.Or(e.For, s.workload.Length), max(s.workload.Length-e.At, 0))
			requests += float64(e.Crowd.Rate) * float64(s.Scale) * lasts.Seconds()
		}
	}
	if visits := requests * float64(tiers); visits > maxVisits {
		return problem.Inputf("belady and offline prefetching look ahead at every request, and %s is over their "+
			"limit of %s; shorten the workload or lower the scale",
			human.Number(min(visits, 1e18)), human.Count(maxVisits))
	}
	return nil
}
