package nodes

import (
	"time"

	"github.com/cachescape/cachescape/topology"
)

// distances is what has been measured from one site to a tier's nodes.
type distances struct {
	searched  bool
	closest   int
	toClosest time.Duration
	toAll     []time.Duration // by node; negative where out of reach
}

func (t *tier) forgetDistances() {
	t.distances, t.nodeAt = make([]distances, len(t.sys.network.Sites)), map[topology.SiteID]int{}
	for i, n := range t.nodes {
		t.nodeAt[n.Site] = i
	}
}

// Closest returns the one nearest node if a short search finds it, or [topology.NoNode].
func (t *tier) Closest(from topology.SiteID) int {
	d := &t.distances[from]
	if !d.searched {
		d.searched, d.closest = true, topology.NoNode
		hasNode := func(site topology.SiteID) bool { _, ok := t.nodeAt[site]; return ok }
		if site, ok := t.sys.engine.Network.Paths.Closest(from, hasNode); ok {
			d.closest = t.nodeAt[site]
			d.toClosest, _ = t.sys.engine.Network.Paths.Latency(from, site)
		}
	}
	return d.closest
}

func (t *tier) Latency(from topology.SiteID, node int) time.Duration {
	d := &t.distances[from]
	if d.toAll == nil {
		if d.searched && node == d.closest {
			return d.toClosest
		}
		d.toAll = make([]time.Duration, len(t.nodes))
		for i, n := range t.nodes {
			latency, ok := t.sys.engine.Network.Paths.Latency(from, n.Site)
			d.toAll[i] = latency
			if !ok {
				d.toAll[i] = -1
			}
		}
	}
	return d.toAll[node]
}

// nearest returns the node of lowest latency, usable or not, and the first among equals.
func (t *tier) nearest(from topology.SiteID) *node {
	best := 0
	for i := range t.nodes {
		if uint64(t.Latency(from, i)) < uint64(t.Latency(from, best)) { // out of reach is negative, so last
			best = i
		}
	}
	return t.nodes[best]
}
