package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
)

// A wire is one direction of a link between sites, made when first used.
type wire struct {
	meteredLink
	topology.Hop
	trouble  *troubledLink // nil unless events name it
	cut      int           // events in force
	cutUntil time.Duration // when the last of them began or ended
	extra    time.Duration
	slowdown float64
}

// A path is the way that answers take back to an asker.
type path struct {
	limited []*meteredLink
	fixed   time.Duration // the latency, unless it varies
	varies  bool
	tally   measure.Path
	wires   []*wire
	access  *units.Dist[time.Duration] // the asker's last mile
}

func (p *path) latency(s *system) time.Duration {
	if !p.varies {
		return p.fixed
	}
	total := p.access.Draw(s.jitter)
	for _, w := range p.wires {
		total = min(total+w.Latency.Draw(s.jitter)+w.extra, quantity.MaxDelay)
	}
	return total
}

// addedLatency returns what events add to the path's latency now.
func (p *path) addedLatency() (total time.Duration) {
	for i := 0; p.varies && i < len(p.wires); i++ {
		total += p.wires[i].extra
	}
	return total
}

// wasCut reports whether the path has been cut at any moment from a time to now.
func (p *path) wasCut(since time.Duration) bool {
	for i := 0; p.varies && i < len(p.wires); i++ {
		if w := p.wires[i]; w.cut > 0 || w.cutUntil > since {
			return true
		}
	}
	return false
}

// A route is the traffic from one node to another.
type route struct {
	from, to *node
	path     *path // nil until it is worked out, and again when paths change
	tally    measure.Route
}

func (s *system) routeBetween(from, to *node) *route {
	r, ok := from.routes.Get(uint64(to.id))
	if !ok {
		r = &route{from: from, to: to}
		s.recorder.AddRoute(&r.tally, from.tally, to.tally)
		place, _ := from.routes.At(uint64(to.id))
		*place = r
		s.routes = append(s.routes, r)
	}
	if r.path == nil {
		r.path = s.newPath(from, to)
	}
	return r
}

func (s *system) newPath(asker, answerer *node) *path {
	p := &path{access: &asker.accessLatency, fixed: min(asker.accessLatency.Constant, quantity.MaxDelay)}
	p.varies = s.linkEvents || p.access.Varies()
	hops, _ := s.paths.Between(asker.site, answerer.site)
	var ends []measure.Ends
	for _, hop := range hops {
		hop.From, hop.To = hop.To, hop.From
		w := s.wire(hop)
		ends = append(ends, measure.Ends{From: hop.From, To: hop.To})
		p.wires = append(p.wires, w)
		p.fixed = min(p.fixed+w.Latency.Constant, quantity.MaxDelay)
		p.varies = p.varies || w.Latency.Varies()
		if w.Limited() {
			p.limited = append(p.limited, &w.meteredLink)
		}
	}
	s.recorder.AddPath(&p.tally, ends)
	s.allPaths = append(s.allPaths, p)
	return p
}

func (s *system) wire(hop topology.Hop) *wire {
	ends := [2]topology.SiteID{hop.From, hop.To}
	if s.wires[ends] == nil {
		s.wires[ends] = &wire{Hop: hop, slowdown: 1}
		s.wires[ends].build(s)
		s.allWires = append(s.allWires, s.wires[ends])
	}
	return s.wires[ends]
}

func (w *wire) build(s *system) {
	w.meteredLink = s.newLink(w.Bandwidth, w.Sharing)
	if s.fair != nil && w.Limited() {
		w.fair = s.fair.NewLink(w.Bandwidth, &w.Gauge)
	}
}
