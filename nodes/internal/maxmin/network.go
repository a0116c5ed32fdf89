// Package maxmin shares links max-min fairly among transfers that each cross several: no
// transfer can go faster without slowing one that is no faster than it.
package maxmin

import (
	"container/heap"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
)

// A Network is links and the transfers on them. Its rates are in bytes a nanosecond.
type Network struct {
	sim       *des.Sim
	byDue     dueOrder
	alarm     time.Duration // the earliest event that the network has pending, if armed
	armed     bool
	groups    compact.Pool[group]
	transfers compact.Pool[Transfer]
	tickets   compact.Pool[ticket]
	scratch   []*Link
	solver
}

// New returns a network with no links.
func New(sim *des.Sim) *Network { return &Network{sim: sim} }

// Affected returns how many groups of transfers the last change had to look at, which is
// what a change costs.
func (n *Network) Affected() int { return len(n.affected) }

// A group is the transfers over the same links, which all go at one rate. Progress counts
// the bytes that each has been sent, so a transfer ends at a mark that is fixed when it starts.
type group struct {
	links          []*Link
	places         []int // its own, in each link's groups
	count          float64
	marks          compact.Heap[float64, *ticket]
	rate, progress float64
	updated, due   time.Duration
	place          int // in byDue
	trial
}

// groupOver looks among the groups of the link that has fewest, such as a last mile.
func (n *Network) groupOver(links []*Link) *group {
	quietest := slices.MinFunc(links, func(a, b *Link) int { return len(a.groups) - len(b.groups) })
	for _, g := range quietest.groups {
		if slices.Equal(g.links, links) {
			return g
		}
	}
	g := n.groups.Get()
	g.links, g.places = append(g.links[:0], links...), g.places[:0]
	g.rate, g.progress, g.due = 0, 0, des.Horizon
	for _, l := range links {
		g.places = append(g.places, len(l.groups))
		l.groups = append(l.groups, g)
	}
	heap.Push(&n.byDue, g)
	return g
}

// resize adds a transfer to a group's count or takes one away, and shares the links again.
func (n *Network) resize(g *group, by float64) {
	g.count += by
	for _, l := range g.links {
		if l.isCeiling {
			l.capacity = l.built * max(g.count, 1)
		}
		l.setLoad(l.load + by*g.rate)
	}
	n.begin()
	for _, l := range g.links {
		if l.limits {
			n.open(l)
		}
	}
	if g.rate == 0 { // it is new, so as yet nothing limits it
		n.open(slices.MinFunc(g.links, byCapacity))
	}
	for g.marks.Len() > 0 && g.marks.Peek().holder == nil {
		n.tickets.Put(g.marks.Pop())
	}
	if g.count == 0 {
		n.dissolve(g)
	}
	n.share()
	if g.count > 0 {
		n.reschedule(g)
	}
	n.arm()
}

func (n *Network) dissolve(g *group) {
	for i, l := range g.links {
		last := l.groups[len(l.groups)-1]
		l.groups[g.places[i]] = last
		last.places[slices.Index(last.links, l)] = g.places[i]
		l.groups = l.groups[:len(l.groups)-1]
		if len(l.groups) == 0 {
			l.setLoad(0) // and not what rounding has left
		}
	}
	heap.Remove(&n.byDue, g.place)
	n.groups.Put(g)
}

// share gives the groups on the open links their new rates.
func (n *Network) share() {
	for _, g := range n.solve() {
		if g.share == g.rate {
			continue
		}
		g.advance(n.sim.Now())
		for _, l := range g.links {
			l.setLoad(l.load + (g.share-g.rate)*g.count)
		}
		g.rate = g.share
		n.reschedule(g)
	}
}

func (g *group) advance(now time.Duration) {
	g.progress, g.updated = g.progressAt(now), now
}

func (g *group) progressAt(now time.Duration) float64 {
	return g.progress + g.rate*float64(now-g.updated)
}

func (n *Network) reschedule(g *group) {
	g.due = g.updated + quantity.Delay(max(g.marks.Min()-g.progress, 0)/g.rate)
	heap.Fix(&n.byDue, g.place)
}

// arm sees that the network wakes by the end of the next transfer.
func (n *Network) arm() {
	if len(n.byDue) > 0 && (!n.armed || n.byDue[0].due < n.alarm) {
		n.armed, n.alarm = true, max(n.byDue[0].due, n.sim.Now())
		n.sim.After(n.alarm-n.sim.Now(), n, 0)
	}
}

// Fire ends the transfers that are due.
func (n *Network) Fire(uint32) {
	now := n.sim.Now()
	if !n.armed || now != n.alarm {
		return // an earlier alarm has taken this one's place
	}
	for len(n.byDue) > 0 && n.byDue[0].due <= now {
		t := n.byDue[0].marks.Peek().holder
		done, tag := t.done, t.tag
		t.Abort() // with nothing left
		done.Fire(tag)
	}
	n.armed = false
	n.arm()
}

// dueOrder is a heap of groups, by the end of their next transfers.
type dueOrder []*group

func (d dueOrder) Len() int           { return len(d) }
func (d dueOrder) Less(i, j int) bool { return d[i].due < d[j].due }

func (d dueOrder) Swap(i, j int) {
	d[i], d[j] = d[j], d[i]
	d[i].place, d[j].place = i, j
}

func (d *dueOrder) Push(item any) {
	g := item.(*group)
	g.place = len(*d)
	*d = append(*d, g)
}

func (d *dueOrder) Pop() any {
	*d = (*d)[:len(*d)-1]
	return nil
}
