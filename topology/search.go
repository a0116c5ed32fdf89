package topology

import "github.com/cachescape/cachescape/internal/compact"

// A search is Dijkstra's algorithm from one site, paused between questions. Most sites
// only ever ask about their neighbourhood, so a large network costs far less than a
// whole tree for each.
type search struct {
	paths    *Paths
	reached  []step // nearest first
	index    map[SiteID]int
	frontier compact.Heap[float64, step]
}

// A step is the end of a path.
type step struct {
	site, previous SiteID
	ns             float64 // the whole path's latency, which may be past the clock's range
}

func newSearch(p *Paths, from SiteID) *search {
	s := &search{paths: p, index: map[SiteID]int{}}
	s.frontier.Push(0, step{site: from})
	return s
}

// find returns the end of the best path to a site, if there is one.
func (s *search) find(site SiteID) (step, bool) {
	for {
		if i, ok := s.index[site]; ok {
			return s.reached[i], true
		} else if !s.grow() {
			return step{}, false
		}
	}
}

// grow reaches one more site, if any is left.
func (s *search) grow() bool {
	for s.frontier.Len() > 0 {
		at := s.frontier.Pop()
		if _, known := s.index[at.site]; known {
			continue
		}
		s.index[at.site] = len(s.reached)
		s.reached = append(s.reached, at)
		for _, next := range s.paths.network.neighbours[at.site] {
			link := pairOf(at.site, next)
			if _, known := s.index[next]; !known && !s.paths.cut[link] {
				hop := s.paths.network.listed[link]
				ns := at.ns + float64(hop.Latency.Mean()+s.paths.delay[link])
				s.frontier.Push(ns, step{next, at.site, ns})
			}
		}
		return true
	}
	return false
}
