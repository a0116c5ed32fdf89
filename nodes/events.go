package nodes

import (
	"cmp"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// schedule sets an event's start and end. Events may overlap, so each one adds its
// effect at the start, with a step of 1, and takes it away with a step of -1.
func (s *system) schedule(e *EventSettings) {
	kind, target, _ := e.kind()
	s.events = append(s.events, e)
	s.recorder.Annotate(results.Annotation{Kind: kind, Target: target, AtS: e.At.Seconds(), ForS: e.For.Seconds()})
	var apply func(step int)
	switch kind {
	case "crowd":
		return // the workload brings it
	case "cut", "degrade":
		s.watchLinks()
		link := s.troubledLink(e)
		apply = func(step int) { link.undergo(s, e, step) }
	default:
		s.ownLedgers = s.ownLedgers || kind == "down" // a call may then outlive its asker
		targets, _ := s.targets(s.network, e)
		apply = func(step int) {
			for _, p := range targets {
				s.tiers[p.tier+1].nodes[p.node].undergo(e, step)
			}
		}
	}
	step := func(step int) clock.Action {
		return func() {
			if !s.interrupted() { // each looks at every call, so a run of them is slow
				apply(step)
			}
		}
	}
	s.clock.At(e.At, step(1))
	if e.For > 0 {
		s.clock.At(e.At+e.For, step(-1))
	}
}

// watchLinks has every path, made or to be made, look out for cuts and added latency.
func (s *system) watchLinks() {
	s.linkEvents = true
	for _, p := range s.allPaths {
		p.varies = true
	}
}

func scaled(slowdown, factor float64, step int) float64 {
	if step < 0 {
		return slowdown / max(factor, 1)
	}
	return slowdown * max(factor, 1)
}

func (n *node) undergo(e *EventSettings, step int) {
	switch {
	case e.Drain != "":
		n.shun(step)
	case e.Purge != "":
		n.purge(*cmp.Or(e.Share, new(units.Fraction(1))), hashing.Pair(n.sys.Seed, uint64(e.At)))
	case e.Slow != "":
		n.changeSpeed(scaled(n.slowdown, e.Factor, step))
	default:
		n.goDown(step, e.Cold)
	}
}

// goDown starts or ends one of a node's outages.
func (n *node) goDown(step int, cold bool) {
	if n.health == nil {
		n.health = newDetector(n.sys, func(down int) { n.shun(2*down - 1) })
	}
	n.down += step
	n.health.set(min(n.down, 1))
	if step > 0 {
		n.crash()
	}
	if step > 0 && cold {
		n.purge(1, 0)
	}
	for _, s := range n.servers {
		s.startFetches()
	}
}

func (n *node) shun(step int) {
	n.shunned += step
	n.sys.changes++
}

// isPartialPurge reports whether the event purges some photos and leaves others.
func (e EventSettings) isPartialPurge() bool { return e.Purge != "" && e.Share != nil && *e.Share < 1 }

// purge drops a share of the photos. Which ones depends on the salt alone, so every node loses the same.
func (n *node) purge(share units.Fraction, salt uint64) {
	n.tally.Purging()
	match := func(photo uint64) bool { return hashing.Unit(hashing.Pair(salt, photo)) < float64(share) }
	for _, s := range n.servers {
		s.store.Purge(match)
	}
}

// A troubledLink is both directions of a link that events name.
type troubledLink struct {
	wires   [2]*wire
	cuts    *detector[int]
	latency *detector[time.Duration]
}

func (s *system) troubledLink(e *EventSettings) *troubledLink {
	ends := slices.Concat(e.Cut, e.Degrade)
	a, _ := s.network.Find(ends[0])
	b, _ := s.network.Find(ends[1])
	there, _ := s.network.Link(a, b)
	back, _ := s.network.Link(b, a)
	if known := s.wire(there).trouble; known != nil {
		return known
	}
	l := &troubledLink{wires: [2]*wire{s.wire(there), s.wire(back)}}
	l.wires[0].trouble, l.wires[1].trouble = l, l
	l.cuts = newDetector(s, func(cuts int) {
		s.paths.SetCut(a, b, cuts > 0)
		s.reroute()
	})
	l.latency = newDetector(s, func(extra time.Duration) {
		s.paths.SetDelay(a, b, extra)
		s.reroute()
	})
	return l
}

func (l *troubledLink) undergo(s *system, e *EventSettings, step int) {
	if e.Cut == nil {
		for _, w := range l.wires {
			w.extra += time.Duration(step) * e.Latency
			w.changeSpeed(s, scaled(w.slowdown, e.Factor, step))
		}
		l.latency.set(l.wires[0].extra)
		return
	}
	for _, w := range l.wires {
		w.cut += step
		w.cutUntil = s.clock.Now()
	}
	l.cuts.set(min(l.wires[0].cut, 1))
	for _, w := range l.wires {
		s.sever(w)
	}
}

// reroute has routers and paths take in what has been noticed of the links.
func (s *system) reroute() {
	s.changes++
	for _, r := range s.routes {
		r.path = nil
	}
	for _, t := range s.tiers[1:] {
		t.remeasure()
	}
}
