package maxmin

import (
	"slices"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/units"
)

// A Transfer is valid until it ends or is aborted.
type Transfer struct {
	network *Network
	done    des.Handler
	tag     uint32

	group       *group
	ticket      *ticket
	start, mark float64 // in its group's progress
	mile        *Link   // a last mile that it has to itself, or nil
}

// A ticket is a transfer's place in a group. It stays there, with no holder, if that leaves.
type ticket struct{ holder *Transfer }

// Send fires done when the last byte has left one or more links, of which only the last may be
// a last mile. It does not keep the slice.
//
// Each change costs time for every group that it affects, and each client's last mile would make a
// group. But one that carries a single transfer is only a ceiling on its rate, so such transfers
// over the same links share a group. A second transfer brings the last mile itself into play.
func (n *Network) Send(over []*Link, size units.Bytes, done des.Handler, tag uint32) *Transfer {
	t := n.transfers.Get()
	*t = Transfer{network: n, done: done, tag: tag}
	for _, l := range over {
		l.gauge.Add(n.sim.Now(), 0)
	}
	shared, last := over[:len(over)-1], over[len(over)-1]
	if last.solo != nil {
		last.solo.shareLastMile()
	}
	if last.isLastMile && len(last.groups) == 0 && len(shared) > 0 {
		t.mile, last.solo = last, t
		n.scratch = append(append(n.scratch[:0], shared...), n.ceilingFor(shared, last))
		over = n.scratch
	}
	t.join(over, float64(size))
	return t
}

// ceilingFor returns the link that stands for last miles like one, behind some shared links.
func (n *Network) ceilingFor(shared []*Link, mile *Link) *Link {
	owner := shared[len(shared)-1]
	var idle *Link
	for _, ceiling := range owner.ceilings {
		if len(ceiling.groups) == 0 {
			idle = ceiling
			continue
		}
		links := ceiling.groups[0].links
		if ceiling.built == mile.built && slices.Equal(links[:len(links)-1], shared) {
			return ceiling
		}
	}
	if idle == nil {
		idle = &Link{network: n, isCeiling: true, gauge: new(saturation.Gauge)}
		owner.ceilings = append(owner.ceilings, idle)
	}
	idle.built, idle.capacity = mile.built, mile.built
	return idle
}

// shareLastMile moves a transfer from under a ceiling onto its last mile.
func (t *Transfer) shareLastMile() {
	n := t.network
	n.scratch = append(n.scratch[:0], t.group.links...)
	n.scratch[len(n.scratch)-1] = t.mile
	t.join(n.scratch, t.leave())
}

func (t *Transfer) join(over []*Link, bytes float64) {
	n := t.network
	g := n.groupOver(over)
	g.advance(n.sim.Now())
	t.group, t.start, t.mark = g, g.progress, g.progress+bytes
	t.ticket = n.tickets.Get()
	t.ticket.holder = t
	g.marks.Push(t.mark, t.ticket)
	n.resize(g, 1)
}

// leave returns how many bytes are left.
func (t *Transfer) leave() float64 {
	left := t.left()
	if mile := t.mile; mile != nil {
		mile.busy += (t.mark - t.start - left) / mile.capacity
		mile.solo, t.mile = nil, nil
	}
	t.ticket.holder = nil
	t.network.resize(t.group, -1)
	return left
}

func (t *Transfer) left() float64 { return max(t.mark-t.group.progressAt(t.network.sim.Now()), 0) }

// Progress returns how many bytes are left, and how fast they go now.
func (t *Transfer) Progress() (unsent units.Bytes, rate units.Bandwidth) {
	return units.Bytes(t.left() + 0.5), units.Bandwidth(t.group.rate * 1e9)
}

// Abort drops a transfer, which never fires, and returns how many bytes were left.
func (t *Transfer) Abort() units.Bytes {
	left := t.leave()
	t.network.transfers.Put(t)
	return units.Bytes(left + 0.5)
}
