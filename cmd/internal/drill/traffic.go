package drill

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// recovered is the share of its usual hit ratio at which a cache counts as warm again.
const recovered = 0.95

// recovery returns that of the target's slowest node.
func (p *Plan) recovery(t target, r *results.Run) *float64 {
	slowest := 0.0
	for _, name := range t.nodes {
		if seriesOf(r, name) == nil {
			return nil
		}
		seconds, ok := p.recoveryOf(seriesOf(r, name), seriesOf(p.baseline.Run, name), r)
		if !ok {
			return nil
		}
		slowest = max(slowest, seconds)
	}
	return new(quantity.Round(slowest, 3))
}

// recoveryOf goes through the steps after the outage in stretches that have enough hits to judge
// by, and draws a line from the last that falls short to the first that does not.
func (p *Plan) recoveryOf(node, usual *results.NodeSeries, r *results.Run) (seconds float64, ok bool) {
	const enoughHits = 100
	back := (p.schedule.At + p.schedule.For).Seconds()
	steps := min(len(node.Requests), len(usual.Requests))
	from := min(int((p.schedule.At+p.schedule.For)/p.schedule.step), steps)
	if p.isLastTier(node.Name) || sum(usual.Hits[from:steps]) == 0 {
		return 0, true // it has nothing to recover
	}
	lastAt, lastLevel := back, 0.0
	for to := from + 1; to <= steps; to++ {
		usualHits, requests := sum(usual.Hits[from:to]), sum(node.Requests[from:to])
		if requests == 0 { // routers have yet to notice
			from, lastAt = to, max(startOf(to, r), back)
			continue
		}
		if usualHits == 0 || usualHits < enoughHits && to < steps {
			continue
		}
		usualRatio := quantity.Ratio(usualHits, sum(usual.Requests[from:to]))
		level := quantity.Ratio(sum(node.Hits[from:to]), requests) / usualRatio
		at := (max(startOf(from, r), back) + startOf(to, r)) / 2
		if level >= recovered {
			return lastAt + (at-lastAt)*(recovered-lastLevel)/(level-lastLevel) - back, true
		}
		from, lastAt, lastLevel = to, at, level
	}
	return 0, false
}

func (p *Plan) isLastTier(node string) bool {
	tiers := p.baseline.Run.Tiers
	return slices.ContainsFunc(tiers[len(tiers)-1].Nodes, func(n results.Node) bool { return n.Name == node })
}

// moves returns the nodes that took the traffic, in the first tier that lost any. Where a cut
// link's traffic kept to its nodes, it returns the links that took it.
func (p *Plan) moves(t target, r *results.Run) []Move {
	steps := min(len(r.Series.EndS), len(p.baseline.Run.Series.EndS))
	from := min(p.schedule.firstStep(), steps)
	to := min(int(math.Ceil(quantity.Ratio(p.schedule.At+p.schedule.For, p.schedule.step))), steps)
	for _, tier := range p.serverTiers(r) {
		var gains []Move
		var lost, ownTraffic, all float64
		for _, n := range tier.Nodes {
			if seriesOf(r, n.Name) == nil {
				return nil
			}
			usual := float64(sum(seriesOf(p.baseline.Run, n.Name).Requests[from:to]))
			gain := float64(sum(seriesOf(r, n.Name).Requests[from:to])) - usual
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
	return p.detours(t, r)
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
