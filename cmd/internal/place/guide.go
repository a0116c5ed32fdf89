package place

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/topology"
)

// A guide guesses which sets are worth a run. It never decides between them.
type guide struct {
	// distances has, for each site that asks the tier, what its requests would travel through
	// each candidate: there, and for those that miss on to the nearest node upstream.
	distances [][]float64
	// standing is each candidate's place when it was tried alone.
	standing []float64
}

func (h *hunt) newGuide(all *trial, singles []set) *guide {
	g := &guide{standing: make([]float64, len(singles))}
	for place, t := range h.ranked(1) {
		g.standing[t.set[0]] = float64(place)
	}
	if all.run == nil {
		return g
	}
	network := h.base.Topology()
	paths := topology.NewPaths(network)
	between := func(from, to string) float64 {
		a, _ := network.Find(from)
		b, _ := network.Find(to)
		if latency, reachable := paths.Latency(a, b); reachable {
			return latency.Seconds()
		}
		return 1e6
	}
	onward := make([]float64, len(h.sites))
	if !h.base.Nodes.IsOrigin(h.tier) {
		tier := all.run.TierNamed(h.Tier)
		missRatio := quantity.Ratio(tier.Misses, tier.Requests)
		for i, site := range h.sites {
			onward[i] = math.Inf(1)
			for _, upstream := range h.base.Nodes.Upstreams(h.tier) {
				for _, next := range h.base.Nodes.Tiers[upstream].At {
					onward[i] = min(onward[i], between(site, next.Site)*missRatio)
				}
			}
		}
	}
	for _, f := range all.run.Flows {
		if f.Tier != h.Tier || f.Peer {
			continue
		}
		var row []float64
		for i, site := range h.sites {
			row = append(row, float64(f.Requests)*(between(f.From, site)+onward[i]))
		}
		g.distances = append(g.distances, row)
	}
	return g
}

func (g *guide) distance(s set) (total float64) {
	for _, row := range g.distances {
		nearest := math.Inf(1)
		for _, site := range s {
			nearest = min(nearest, row[site])
		}
		total += nearest
	}
	return total
}

func (g *guide) meanStanding(s set) (mean float64) {
	for _, site := range s {
		mean += g.standing[site] / float64(len(s))
	}
	return mean
}

func sortedBy(sets []set, measure func(set) float64) []set {
	measures := map[string]float64{}
	for _, s := range sets {
		measures[s.key()] = measure(s)
	}
	return slices.SortedStableFunc(slices.Values(sets),
		func(a, b set) int { return cmp.Compare(measures[a.key()], measures[b.key()]) })
}

// likeliest returns so many of the sets: two by distance, which suits latency, for each one by
// how its sites did alone, which suits figures that add up, such as cost.
func (g *guide) likeliest(sets []set, count int) (chosen []set) {
	lists := [2][]set{sortedBy(sets, g.distance), sortedBy(sets, g.meanStanding)}
	taken := map[string]bool{}
	for len(chosen) < min(count, len(sets)) {
		list := &lists[len(chosen)%3/2]
		if next := (*list)[0]; !taken[next.key()] {
			chosen, taken[next.key()] = append(chosen, next), true
		}
		*list = (*list)[1:]
	}
	return chosen
}

// nearest returns a set of a size that no swap would bring nearer, which takes no runs to find.
// It may lie where adding sites one at a time does not lead.
func (g *guide) nearest(size int) set {
	closest := func(sets []set) set { return sortedBy(sets, g.distance)[0] }
	var best set
	for first := range min(len(g.standing), 16) {
		s := set{first * len(g.standing) / min(len(g.standing), 16)}
		for len(s) < size {
			s = closest(s.additions(len(g.standing)))
		}
		for before := (set{}); !slices.Equal(s, before); {
			before, s = s, closest(append([]set{s}, s.swaps(len(g.standing))...))
		}
		if best == nil || g.distance(s) < g.distance(best) {
			best = s
		}
	}
	return best
}
