package maxmin

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/units"
)

// A Link is one direction of a link.
type Link struct {
	network         *Network
	built, capacity float64
	load            float64
	groups          []*group
	limits          bool // whether it is what holds some group back

	isLastMile bool
	solo       *Transfer // that has the last mile to itself, and is under a ceiling in its place
	isCeiling  bool      // whether it has its capacity once for each transfer
	ceilings   []*Link   // for the last miles that follow it

	gauge   *saturation.Gauge
	busy    float64 // nanoseconds, as of updated
	updated time.Duration
	allotment
}

// NewLink adds an idle link. The gauge is told of its load.
func (n *Network) NewLink(bandwidth units.Bandwidth, gauge *saturation.Gauge) *Link {
	capacity := float64(bandwidth) / 1e9
	return &Link{network: n, built: capacity, capacity: capacity, gauge: gauge}
}

// NewLastMile adds a link that is one client's own, and never changes speed.
func (n *Network) NewLastMile(bandwidth units.Bandwidth, gauge *saturation.Gauge) *Link {
	l := n.NewLink(bandwidth, gauge)
	l.isLastMile = true
	return l
}

func byCapacity(a, b *Link) int { return cmp.Compare(a.capacity, b.capacity) }

func (l *Link) setLoad(load float64) {
	now := l.network.sim.Now()
	l.busy, l.updated = l.busyAt(now), now
	l.load = load
	l.gauge.Hold(now, load/l.capacity)
}

func (l *Link) busyAt(now time.Duration) float64 {
	return l.busy + float64(now-l.updated)*l.load/l.capacity
}

// Busy returns how long the link would have taken for what it has carried, at full speed.
func (l *Link) Busy() time.Duration {
	busy := l.busyAt(l.network.sim.Now())
	if t := l.solo; t != nil {
		busy += (t.mark - t.start - t.left()) / l.capacity
	}
	return time.Duration(busy)
}

// Backlog returns how long the link needs for its transfers, if it is what holds any back.
func (l *Link) Backlog() time.Duration {
	var bytes float64
	for _, g := range l.groups {
		for _, place := range g.marks.All() {
			if place.holder != nil && l.limits {
				bytes += place.holder.left()
			}
		}
	}
	return quantity.Delay(bytes / l.capacity)
}

// Slow makes the link factor times slower than it was built.
func (l *Link) Slow(factor float64) {
	n := l.network
	l.setLoad(l.load) // settles the time so far at the old capacity
	l.capacity = l.built / factor
	n.begin()
	n.open(l)
	n.share()
	l.setLoad(l.load)
	n.arm()
}
