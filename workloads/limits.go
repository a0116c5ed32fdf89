package workloads

import (
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
)

// Limits on what a generator does besides making requests. Its settings are at scale.
const (
	maxViewsAhead = 20_000_000 // in memory at once, at about 70 bytes each
	maxUploads    = 1_000_000_000
	maxRankSwaps  = 1_000_000_000
)

// checkEffort refuses a generator that would exhaust memory or time.
func (s *Settings) checkEffort(at problem.Scope) {
	requests, length := s.extent()
	if s.is(socialType) {
		if ahead := newSocial(*s, 0).viewsAhead(); ahead > maxViewsAhead {
			at.At("rate").
				Errorf("first views and revisits are drawn ahead of their time, "+
					"and about %s would be waiting at once, "+
					"which is over the limit of %s; lower the rate or the scale, "+
					"or shorten the run, revisits.gap or bursts.every",
					human.Number(quantity.Round(min(ahead, 1e18), 2)), human.Count(maxViewsAhead))
		}
	}
	if d := s.Drift; d != nil && d.Every > 0 {
		shuffles := min(float64(length/d.Every), maxShufflesAtOnce*float64(requests))
		if shuffles*float64(d.Share)*float64(s.Objects) > maxRankSwaps {
			at.At("drift").
				Errorf("the run would exchange more than the limit of %s ranks; lengthen every, or lower share",
					human.Count(maxRankSwaps))
		}
	}
}

// checkUploads refuses a social workload with too many uploads to tell prefetchers of.
func (s *Settings) checkUploads() error {
	_, length := s.extent()
	uploads := float64(s.Objects) * float64(length) / (float64(length) + float64(s.history()))
	if uploads > maxUploads {
		return problem.Inputf("workload.objects: prefetchers would hear of %s uploads, which is over the limit of %s; "+
			"lower the objects or the scale, or lengthen the history", human.Number(uploads), human.Count(maxUploads))
	}
	return nil
}
