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
func (l *Link) Busy() time.Duration { return time.Duration(l.busyAt(l.network.sim.Now())) }

// Backlog returns how long the link needs for the transfers that it holds back.
func (l *Link) Backlog() time.Duration {
	var bytes units.Bytes
	for _, g := range l.groups {
		for _, t := range g.marks.All() {
			if t.group != nil && l.limits {
				unsent, _ := t.Progress()
				bytes += unsent
			}
		}
	}
	return quantity.Delay(float64(bytes) / l.capacity)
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
