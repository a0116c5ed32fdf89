package topology

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"
)

// nearest picks the usable node of lowest latency.
type nearest struct {
	tier   Tier
	random *rand.Rand
	from   [][]distance // by site, nearest first, made when first needed
}

type distance struct {
	latency time.Duration
	node    int
}

func newNearest(tier Tier, random *rand.Rand) Router { return &nearest{tier: tier, random: random} }

// closest returns the one nearest node, where the tier can tell without measuring the
// way to every node, and otherwise [NoNode].
func (r *nearest) closest(from SiteID) int {
	if tier, ok := r.tier.(interface{ Closest(SiteID) int }); ok {
		return tier.Closest(from)
	}
	return NoNode
}

func (r *nearest) Pick(q Query) int {
	if node := r.closest(q.From); node != NoNode && r.tier.Usable(q, node) {
		return node
	}
	order := r.order(q.From)
	for i, first := range order {
		if !r.tier.Usable(q, first.node) {
			continue
		}
		best := first.node
		for total, j := 0.0, i+1; j < len(order) && order[j].latency == first.latency; j++ {
			if tied := order[j].node; r.tier.Usable(q, tied) {
				total += r.tier.Weight(tied)
				if r.random.Float64()*(total+r.tier.Weight(first.node)) < r.tier.Weight(tied) {
					best = tied
				}
			}
		}
		return best
	}
	return NoNode
}

// Settled reports whether a router will give a site the same node every time, for as
// long as no node becomes usable or unusable. The node is one that it has just picked.
func Settled(router Router, from SiteID, node int) bool {
	r, ok := router.(*nearest)
	if !ok || r.closest(from) == node {
		return ok
	}
	latency := r.tier.Latency(from, node)
	return !slices.ContainsFunc(r.order(from), func(d distance) bool { return d.latency == latency && d.node != node })
}

func (r *nearest) order(from SiteID) []distance {
	for int(from) >= len(r.from) {
		r.from = append(r.from, nil)
	}
	if r.from[from] == nil {
		order := make([]distance, r.tier.Len())
		for node := range order {
			order[node] = distance{r.tier.Latency(from, node), node}
		}
		slices.SortStableFunc(order, func(a, b distance) int { return cmp.Compare(a.latency, b.latency) })
		r.from[from] = order
	}
	return r.from[from]
}

func (r *nearest) Remeasure() { r.from = nil }
