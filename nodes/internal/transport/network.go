// Package transport carries bytes between two nodes: over paths of shared links and last miles, and on
// connections. It knows nothing of caches.
//
// A [Path] is the way from one [Host] to another, and a [Flow] is one answer on it.
package transport

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
)

// A Network is the links of a run. Its maker sets the exported fields.
type Network struct {
	Clock    *clock.Clock
	Recorder *measure.Recorder
	Sites    []topology.Site
	Paths    *topology.Paths
	Jitter   *rand.Rand
	// RunLength is how long the run is expected to be, on its own clock.
	RunLength time.Duration
	// MaxMin is nil unless links are shared max-min. Crowded is then called whenever a change has
	// touched more than [MaxFairGroups].
	MaxMin  *maxmin.Network
	Crowded func()

	wires     map[measure.Ends]*Wire
	allWires  []*Wire
	allPaths  []*Path
	watched   bool           // whether events may change links
	fairLinks []*maxmin.Link // of the flow being sent
	keptMiles int
}

// MaxFairGroups bounds the clients and routes whose rates one change makes a max-min network
// work out again. Past it, a run would slow to a crawl as its queue grew.
const MaxFairGroups = 2000

// A Host is a node as the network knows it.
type Host struct {
	ID   int // from 0, over all hosts
	Site topology.SiteID
	// Clients is set if the host stands for many, each with its own connections and last mile.
	Clients bool
	// Epoch is how often it has crashed, which closes its connections.
	Epoch uint32
	// Connections are those that others keep to it, or nil if reaching it costs no round trips.
	Connections *Connections

	mileLatency units.Dist[time.Duration]
	miles       *lastMiles // nil if they have no bandwidth
}

// A Path is the way that answers take back to an asker.
type Path struct {
	fixed       time.Duration // the latency, unless it varies
	varies      bool
	limited     []*link
	miles       *lastMiles
	connections *Connections
	Tally       measure.Path

	network         *Network
	wires           []*Wire
	asker, answerer *Host
}

// NewPath returns the path that routers now use between two hosts.
func (n *Network) NewPath(asker, answerer *Host) *Path {
	p := &Path{network: n, asker: asker, answerer: answerer, miles: asker.miles, connections: answerer.Connections}
	p.fixed = min(asker.mileLatency.Constant, quantity.MaxDelay)
	p.varies = n.watched || asker.mileLatency.Varies()
	hops, _ := n.Paths.Between(asker.Site, answerer.Site)
	var ends []measure.Ends
	for _, hop := range hops {
		hop.From, hop.To = hop.To, hop.From
		w := n.Wire(hop)
		ends = append(ends, measure.Ends{From: hop.From, To: hop.To})
		p.wires = append(p.wires, w)
		p.fixed = min(p.fixed+w.hop.Latency.Constant, quantity.MaxDelay)
		p.varies = p.varies || w.hop.Latency.Varies()
		if w.Limited() {
			p.limited = append(p.limited, &w.link)
		}
	}
	n.Recorder.AddPath(&p.Tally, ends)
	n.allPaths = append(n.allPaths, p)
	return p
}

// Latency returns the time of one trip along the path.
func (p *Path) Latency() time.Duration {
	if p.varies {
		return p.drawLatency()
	}
	return p.fixed
}

func (p *Path) drawLatency() time.Duration {
	total := p.asker.mileLatency.Draw(p.network.Jitter)
	for _, w := range p.wires {
		total = min(total+w.hop.Latency.Draw(p.network.Jitter)+w.Added, quantity.MaxDelay)
	}
	return total
}

// addedLatency returns what events add to the path's latency now.
func (p *Path) addedLatency() (total time.Duration) {
	for i := 0; p.varies && i < len(p.wires); i++ {
		total += p.wires[i].Added
	}
	return total
}

// WasCut reports whether the path has been cut at any moment from a time to now.
func (p *Path) WasCut(since time.Duration) bool { return p.varies && p.hasCutWire(since) }

func (p *Path) hasCutWire(since time.Duration) bool {
	return slices.ContainsFunc(p.wires, func(w *Wire) bool { return w.Cuts > 0 || w.CutUntil > since })
}

// Watch has every path, made or to be made, look out for cuts and added latency.
func (n *Network) Watch() {
	n.watched = true
	for _, p := range n.allPaths {
		p.varies = true
	}
}

// Resources yields the links that transfers queue for, and reports whether it yielded them all.
func (n *Network) Resources(yield func(saturation.Resource) bool) bool {
	for _, w := range n.allWires {
		name := saturation.LinkName(n.Sites[w.hop.From].Name, n.Sites[w.hop.To].Name)
		if w.Limited() && w.hop.Sharing != links.Unshared && !yield(w.resource(name)) {
			return false
		}
	}
	return true
}
