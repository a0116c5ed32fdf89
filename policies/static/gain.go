package static

import "time"

// gains ranks one photo's variants by the time that caching them saves.
type gains struct {
	costs  Costs
	source []int           // the picked variant that would serve each one, or -1
	cost   []time.Duration // what a request for each costs, given the picks so far
	read   []time.Duration
}

func newGains(variants int, costs Costs) *gains {
	return &gains{
		costs:  costs,
		source: make([]int, variants),
		cost:   make([]time.Duration, variants),
		read:   make([]time.Duration, variants),
	}
}

// rank offers variants in order of gain per byte, each given the ones before it,
// for as long as there is any gain.
func (g *gains) rank(p photo, offer func(variant int, priority float64)) {
	for v, size := range p.sizes {
		g.source[v], g.read[v] = -1, g.costs.Read(size)
		if p.requests[v] > 0 {
			g.cost[v] = g.costs.Miss(size)
		}
	}
	for {
		best, most := -1, 0.0
		for v, size := range p.sizes {
			if size == 0 || g.source[v] == v {
				continue
			}
			if perByte := g.gain(p, v, false) / float64(size); perByte > most {
				best, most = v, perByte
			}
		}
		if best < 0 {
			return
		}
		g.gain(p, best, true)
		offer(best, most)
	}
}

// gain returns the time saved by adding a variant, which then serves itself and the
// smaller ones that it can make and that have no nearer source. With commit set, it is added.
func (g *gains) gain(p photo, pick int, commit bool) (saved float64) {
	for v := pick; v >= 0; v-- {
		hasNearerSource := g.source[v] >= 0 && g.source[v] < pick
		if v != pick && (hasNearerSource || !g.costs.canResize(pick, v)) {
			continue
		}
		if p.requests[v] > 0 {
			cost := g.read[pick]
			if v != pick {
				cost += g.costs.Resize(pick, v)
			}
			saved += p.requests[v] * float64(g.cost[v]-cost)
			if commit {
				g.cost[v] = cost
			}
		}
		if commit {
			g.source[v] = pick
		}
	}
	return saved
}
