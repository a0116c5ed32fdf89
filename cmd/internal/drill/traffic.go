package drill

import (
	"cmp"
	"slices"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// recovered is the share of its usual hit ratio at which a cache counts as warm again.
const recovered = 0.95

// recovery returns that of the target's slowest node.
func (p *Plan) recovery(t target, r *record) *float64 {
	slowest := 0.0
	for _, name := range t.nodes {
		seconds, ok := p.recoveryOf(name, r)
		if !ok {
			return nil
		}
		slowest = max(slowest, seconds)
	}
	return new(quantity.Round(slowest, 3))
}

// traffic adds up a node's over some intervals.
func (r *record) traffic(node string, from, to int) (sum nodeTraffic) {
	for _, w := range r.Windows[from:to] {
		own := w.Nodes[node]
		sum = nodeTraffic{sum.Arrivals + own.Arrivals, sum.Requests + own.Requests, sum.Hits + own.Hits}
	}
	return sum
}

// recoveryOf goes through the intervals after the outage in stretches that have enough hits to judge
// by, and draws a line from the last that falls short to the first that does not.
func (p *Plan) recoveryOf(node string, r *record) (seconds float64, ok bool) {
	const enoughHits = 100
	c := p.schedule
	if p.isOriginNode(node) || p.baseline.traffic(node, c.first, c.intervals()).Hits == 0 {
		return 0, true // it has nothing to recover
	}
	back := c.end().Seconds()
	from, lastAt, lastLevel := c.back, back, 0.0
	for to := from + 1; to <= c.intervals(); to++ {
		usual, own := p.baseline.traffic(node, from, to), r.traffic(node, from, to)
		if own.Requests == 0 { // routers have yet to notice
			from, lastAt = to, c.cuts[to].Seconds()
			continue
		}
		if usual.Hits == 0 || usual.Hits < enoughHits && to < c.intervals() {
			continue
		}
		level := quantity.Ratio(own.Hits, own.Requests) / quantity.Ratio(usual.Hits, usual.Requests)
		at := (c.cuts[from] + c.cuts[to]).Seconds() / 2
		if level >= recovered {
			return lastAt + (at-lastAt)*(recovered-lastLevel)/(level-lastLevel) - back, true
		}
		from, lastAt, lastLevel = to, at, level
	}
	return 0, false
}

func (p *Plan) isOriginNode(node string) bool {
	return slices.ContainsFunc(p.baseline.Run.Origins(), func(origin *results.Tier) bool {
		return slices.ContainsFunc(origin.Nodes, func(n results.Node) bool { return n.Name == node })
	})
}

// moves returns the nodes that took the traffic, in the first tier that lost any. Where a cut
// link's traffic kept to its nodes, it returns the links that took it.
func (p *Plan) moves(t target, r *record) []Move {
	from, to := p.schedule.first, p.schedule.back
	for _, tier := range p.serverTiers(r.Run) {
		var gains []Move
		var lost, ownTraffic, all float64
		for _, n := range tier.Nodes {
			usual := float64(p.baseline.traffic(n.Name, from, to).Arrivals)
			gain := float64(r.traffic(n.Name, from, to).Arrivals) - usual
			all += usual
			if slices.Contains(t.nodes, n.Name) {
				ownTraffic += usual
			} else {
				gains, lost = append(gains, Move{n.Name, gain}), lost+max(-gain, 0)
			}
		}
		if ownTraffic > 0 {
			return largest(gains, ownTraffic)
		}
		if moved := largest(gains, lost); t.ends != nil && lost > 0.001*all && moved != nil {
			return moved
		}
	}
	return p.detours(t, r.Run)
}

func (p *Plan) detours(t target, r *results.Run) []Move {
	nameOf := func(l results.Link) string { return min(l.From, l.To) + " - " + max(l.From, l.To) }
	gained := map[string]float64{}
	for _, l := range r.Links {
		gained[nameOf(l)] += float64(l.Bytes)
	}
	for _, l := range p.baseline.Run.Links {
		gained[nameOf(l)] -= float64(l.Bytes)
	}
	var gains []Move
	for name, bytes := range gained {
		gains = append(gains, Move{name, bytes})
	}
	if t.ends == nil {
		return nil
	}
	return largest(gains, -gained[nameOf(results.Link{From: t.ends[0], To: t.ends[1]})])
}

// largest turns amounts into shares of what was displaced, and keeps the few that matter.
func largest(gains []Move, displaced float64) (moves []Move) {
	const least, most = 0.03, 5
	slices.SortFunc(gains, func(a, b Move) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share),
			cmp.Compare(a.To, b.To))
	})
	for _, g := range gains[:min(len(gains), most)] {
		if displaced > 0 && g.Share >= least*displaced {
			moves = append(moves, Move{g.To, quantity.Round(g.Share/displaced, 3)})
		}
	}
	return moves
}
