package nodes

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// maxErrands is the backlog, of fetches or of uploads that await a turn, past which a
// server drops prefetches.
const maxErrands = 1_000_000

// An errand is a fetch that no client asked for. It travels as any other does.
type errand struct {
	workloads.Request
	layers uint8
}

type loader struct {
	errands           []errand
	running, parallel int64
	pumping           bool
	uploads           []workloads.Request // since the prefetcher's last turn
}

type prefetchTally struct {
	objects, used, dropped int64
	bytes                  units.Bytes
	on                     bool
}

// add counts an errand's arrival.
func (t *prefetchTally) add(c *call, objects int64) {
	if c.measured = c.sys.measuring; c.measured {
		t.objects, t.bytes = t.objects+objects, t.bytes+c.fetched
		if c.waiter != nil {
			t.used += objects
		}
	}
}

func (c *call) isErrand() bool { return c.unasked && c.route == nil }

func (s *server) load(e errand) {
	if len(s.errands) < maxErrands {
		s.errands = append(s.errands, e)
	} else {
		s.dropErrand()
	}
	s.runErrands()
}

func (s *server) dropErrand() {
	if s.node.sys.measuring {
		s.node.tier.prefetch.dropped++
	}
}

// runErrands starts as many errands as may run. None starts after the last request.
func (s *server) runErrands() {
	if s.pumping { // an errand that fails at once ends within this loop
		return
	}
	s.pumping = true
	for sys := s.node.sys; s.running < s.parallel && len(s.errands) > 0 && s.node.down == 0 && !sys.ended; {
		e := s.errands[0]
		s.errands = s.errands[1:]
		e.Time = sys.calendar()
		c := sys.newCall(&job{Request: e.Request, number: sys.issued, to: e.layers, measured: sys.measuring, unasked: true}, s.node)
		c.server = s
		if !c.isNeeded() {
			sys.free(c)
			continue
		}
		s.running++
		sys.earnRetries()
		if s.node.enter(c); s.layers != nil {
			c.fetchLayers(s.layers.Held(c.Photo))
		} else {
			c.waitOrFetch()
		}
	}
	s.pumping = false
}

// isNeeded reports whether an errand's object is neither held nor on its way, and can be had.
func (c *call) isNeeded() bool {
	s := c.server
	if _, coming := s.flights.Get(uint64(c.key(c.Variant))); coming {
		return false
	}
	if s.layers != nil {
		return s.layers.Held(c.Photo) < int(c.to)
	}
	return c.node.tier.next.supplies(c.sourceVariant()) && !s.cache.has(c, c.Variant)
}

// upload tells the prefetchers of a new photo. Where photos have homes, only the
// home's hears of it.
func (s *system) upload(r *workloads.Request) {
	for _, n := range s.prefetchers {
		t, homes := n.tier, n.tier.owners
		if homes == nil && t.Route.ByPhoto() {
			homes = t.router
		}
		if homes != nil && homes.Pick(topology.Query{From: n.site, Photo: r.Photo}) != n.index {
			continue
		}
		server := n.serverFor(r.Photo)
		if len(server.uploads) == maxErrands {
			server.dropErrand()
			continue
		}
		server.uploads = append(server.uploads, *r)
		if len(server.uploads) == 1 {
			interval := cmp.Or(n.prefetch.Interval, 10*time.Minute)
			s.at((r.Time/interval+1)*interval, (*prefetchTurn)(server))
		}
	}
}

// prefetchTurn fetches variants of the photos uploaded since the last turn.
type prefetchTurn server

func (p *prefetchTurn) Fire(uint32) {
	s := (*server)(p)
	sys, settings := s.node.sys, s.node.prefetch
	variants := s.ranking.Top(int(settings.Variants))
	if settings.Type == "offline" {
		variants = s.ranking.Top(len(sys.sources))
	}
	for _, upload := range s.uploads {
		for _, v := range variants {
			e := errand{Request: upload}
			e.Variant, e.Size, e.Upload = uint8(v), sys.workload.SizeOf(&upload, v), false
			if settings.Type != "offline" || s.future.holds(e.Photo, v, sys.issued) {
				s.load(e)
			}
		}
	}
	s.uploads = s.uploads[:0]
}
