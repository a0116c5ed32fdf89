package transport

import (
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
)

// A link is a wire or a last mile, with its meter.
type link struct {
	*links.Link
	queues bool         // whether a transfer waits for those before it
	fair   *maxmin.Link // carries the transfers in its place, where links are shared max-min
	saturation.Meter
}

func (n *Network) newLink(bandwidth units.Bandwidth, sharing links.Sharing) link {
	carrier := links.New(&n.Clock.Sim, bandwidth, sharing)
	return link{Link: carrier, queues: sharing == links.FIFO, Meter: saturation.NewMeter(1)}
}

// busy returns how long the link would have taken for what it has carried.
func (l *link) busy() time.Duration {
	if l.fair != nil {
		return l.fair.Busy()
	}
	return l.Busy()
}

func (l *link) resource(name saturation.Name) saturation.Resource {
	r := saturation.Resource{Meter: &l.Meter, Name: name, Servers: 1, Busy: l.busy(), Backlog: l.Backlog()}
	if l.fair != nil {
		r.Backlog = l.fair.Backlog()
	}
	return r
}

// A Wire is one direction of a link between sites. Events change its exported fields.
type Wire struct {
	link
	Cuts     int           // in force
	CutUntil time.Duration // when the last of them began or ended
	Added    time.Duration // to its latency
	Slowdown float64       // see [Wire.SetSlowdown]
	hop      topology.Hop
}

// Wire returns that of a hop, which is made when first used.
func (n *Network) Wire(hop topology.Hop) *Wire {
	ends := measure.Ends{From: hop.From, To: hop.To}
	if w := n.wires[ends]; w != nil {
		return w
	}
	w := &Wire{link: n.newLink(hop.Bandwidth, hop.Sharing), hop: hop, Slowdown: 1}
	if n.MaxMin != nil && w.Limited() {
		w.fair = n.MaxMin.NewLink(hop.Bandwidth, &w.Gauge)
	}
	if n.wires == nil {
		n.wires = map[measure.Ends]*Wire{}
	}
	n.wires[ends] = w
	n.allWires = append(n.allWires, w)
	return w
}

// SetSlowdown changes the wire's speed, with that of the flows that are on it.
func (w *Wire) SetSlowdown(slowdown float64, now time.Duration, crossing []*Flow) {
	before := make([]time.Duration, len(crossing))
	for i, f := range crossing {
		before[i] = f.timeAlone()
	}
	if w.fair != nil {
		w.fair.Slow(slowdown)
	} else {
		w.Gauge.Stretch(now, slowdown/w.Slowdown)
	}
	w.Slowdown = slowdown
	w.Slow(slowdown)
	for i, f := range crossing { // so that the extra time counts as transfer, not as waiting
		if !f.IsCarried() {
			ratio := quantity.Ratio(f.timeAlone(), before[i])
			f.alone = des.Stretch(now, f.Start+f.alone, ratio) - f.Start
		}
	}
}
