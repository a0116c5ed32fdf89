package transport

import (
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/units"
)

// A Flow is one answer on its way back to an asker. It loads every link of its path at once, and has been
// carried when the slowest is done. It then arrives after the path's latency.
//
// Its owner calls Open, and perhaps Connect, as the request leaves. For the answer it calls Send,
// perhaps Announce, Finish once all is carried and in hand, and Close on arrival.
type Flow struct {
	Path   *Path
	client uint32
	// Start is when it began to leave, and CarriedAt when the last link was done.
	Start, CarriedAt time.Duration
	// FirstByte is when it begins to leave and, once Latency is known, to arrive.
	FirstByte, Latency time.Duration

	sender  Sender
	pending int32 // links that are not done
	bytes   units.Bytes
	alone   time.Duration // what it would take with the links to itself
	mile    *lastMile
	fair    *maxmin.Transfer

	announced bool
	added     time.Duration // by events to the path's latency, when it was announced
	epoch     uint32        // of its connection
	window    units.Bytes   // likewise
}

// A Sender is told when the links have carried its flow.
type Sender interface{ Carried() }

// Open readies a flow, which may have been used before, for a client's answer.
func (f *Flow) Open(p *Path, client uint32) { f.Path, f.client, f.announced = p, client, false }

// Send puts the answer on the links. If there are none, or no bytes, it has been carried at once, and the
// sender is not told.
func (f *Flow) Send(bytes units.Bytes, now time.Duration, sender Sender) {
	p := f.Path
	f.sender, f.bytes, f.Start, f.FirstByte, f.CarriedAt = sender, bytes, now, now, now
	f.pending, f.alone = 0, 0
	if bytes == 0 {
		return
	}
	if p.miles != nil {
		f.mile = p.miles.use(f.client)
	}
	if p.network.MaxMin != nil {
		f.sendFairly()
		return
	}
	for _, l := range p.limited {
		f.sendOver(l)
	}
	if f.mile != nil {
		f.sendOver(&f.mile.link)
	}
}

func (f *Flow) sendOver(l *link) {
	alone := l.Alone(f.bytes)
	f.pending++
	f.alone = max(f.alone, alone)
	if l.queues {
		f.FirstByte = max(f.FirstByte, f.Start+l.Backlog())
	}
	l.Gauge.Add(f.Start, alone)
	l.Send(f.bytes, f, 0)
}

func (f *Flow) sendFairly() {
	n := f.Path.network
	n.fairLinks = n.fairLinks[:0]
	for _, l := range f.Path.limited {
		n.fairLinks = append(n.fairLinks, l.fair)
	}
	if f.mile != nil {
		n.fairLinks = append(n.fairLinks, f.mile.fair)
	}
	if len(n.fairLinks) > 0 {
		f.pending, f.alone = 1, f.timeAlone()
		f.fair = n.MaxMin.Send(n.fairLinks, f.bytes, f, 0)
	}
	if n.MaxMin.Affected() > MaxFairGroups {
		n.Crowded()
	}
}

// Fire is called by each link when it is done.
func (f *Flow) Fire(uint32) {
	f.pending--
	if f.pending > 0 {
		return
	}
	f.releaseMile()
	f.fair, f.CarriedAt = nil, f.Path.network.Clock.Now()
	f.sender.Carried()
}

// IsCarried reports whether no link has any of the flow left.
func (f *Flow) IsCarried() bool { return f.pending == 0 }

func (f *Flow) releaseMile() {
	if f.mile != nil {
		f.Path.miles.release(f.client, f.mile)
		f.mile = nil
	}
}

// Announce settles when the first byte arrives, for an asker that acts on it.
func (f *Flow) Announce() {
	f.announced = true
	f.Latency, f.added = f.Path.Latency(), f.Path.addedLatency()
	f.FirstByte += f.Latency
}

// Finish settles the latency of the last byte, which has just left. It divides the time since the sender
// had all of the answer in hand into waiting for other flows, and transfer.
func (f *Flow) Finish(inHand, now time.Duration) (waited, transfer time.Duration) {
	if f.announced {
		f.Latency = max(f.Latency+f.Path.addedLatency()-f.added, 0)
	} else {
		f.Latency = f.Path.Latency()
		f.FirstByte = min(f.FirstByte, now) + f.Latency
	}
	transfer = min(max(f.Start+f.alone-inHand, 0), now-inHand)
	return now - inHand - transfer, transfer
}

// Crosses reports whether the flow's path has a wire.
func (f *Flow) Crosses(w *Wire) bool { return slices.Contains(f.Path.wires, w) }

// links yields those with a bandwidth that the flow is on.
func (f *Flow) links(yield func(*link) bool) {
	for _, l := range f.Path.limited {
		if !yield(l) {
			return
		}
	}
	if f.mile != nil {
		yield(&f.mile.link)
	}
}

// timeAlone returns what all of the flow would take at its links' present speeds.
func (f *Flow) timeAlone() (longest time.Duration) {
	for l := range f.links {
		longest = max(longest, l.Alone(f.bytes))
	}
	return longest
}

// Progress shows, for each link that is not done, the share that has passed, and what all of the flow would
// take at the present pace.
func (f *Flow) Progress(show func(done float64, whole time.Duration)) {
	onLink := func(unsent units.Bytes, rate units.Bandwidth) {
		show(1-quantity.Ratio(unsent, f.bytes), rate.Carry(f.bytes))
	}
	if f.fair != nil {
		onLink(f.fair.Progress())
		return
	}
	for l := range f.links {
		if unsent, rate, found := l.Progress(f); found {
			onLink(unsent, rate)
		}
	}
}

// Abort takes flows off every link, and returns how much each had left on its slowest. Their senders are
// not told.
func Abort(flows []*Flow, now time.Duration) map[*Flow]units.Bytes {
	unsent := map[*Flow]units.Bytes{}
	var loaded []*link
	listed := map[*link]bool{}
	for _, f := range flows {
		unsent[f] = 0
		if f.fair != nil {
			unsent[f], f.fair = f.fair.Abort(), nil
		}
		for l := range f.links {
			if !listed[l] {
				listed[l] = true
				loaded = append(loaded, l)
			}
		}
	}
	for _, l := range loaded {
		l.Abort(func(done des.Handler, left units.Bytes) bool {
			f := done.(*Flow)
			most, chosen := unsent[f]
			if chosen {
				unsent[f] = max(most, left)
				l.Gauge.Remove(now, l.Alone(left))
			}
			return chosen
		})
	}
	for _, f := range flows {
		f.releaseMile()
	}
	return unsent
}
