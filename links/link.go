// Package links says how long bytes take over shared, finite links.
package links

import (
	"math"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

type transfer struct {
	done des.Handler
	tag  uint32
}

// Link is one direction of a link.
//
// It runs on virtual time: progress counts the work that a running transfer has
// received, so a transfer ends when progress reaches a mark that is fixed when it
// starts, however many others come and go and however the link's speed changes.
type Link struct {
	sim      *des.Sim
	perByte  float64 // nanoseconds at full speed
	slowdown float64
	sharing  Sharing

	running  compact.Heap[float64, transfer] // by mark
	progress float64
	lastMark float64 // FIFO: of the transfer at the back of the queue
	updated  time.Duration
	busy     time.Duration

	due    time.Duration   // the end of the next transfer
	alarms []time.Duration // the link's pending events, the earliest last

	// Most transfers have the link to themselves. Such a one waits here, and neither it nor its
	// alarm is listed above until [Link.listLone].
	lone    transfer
	hasLone bool
}

// New returns an idle link.
func New(sim *des.Sim, bandwidth units.Bandwidth, sharing Sharing) *Link {
	l := &Link{sim: sim, slowdown: 1, sharing: sharing}
	if bandwidth > 0 {
		l.perByte = 1e9 / float64(bandwidth)
	}
	return l
}

// Limited reports whether the link has a bandwidth. Only such a link may [Link.Send].
func (l *Link) Limited() bool { return l.perByte > 0 }

// Alone returns how long size bytes take with the link to themselves.
func (l *Link) Alone(size units.Bytes) time.Duration {
	return quantity.Delay(float64(size) * l.perByte * l.slowdown)
}

// Send fires done when the last byte has left. Latency is the caller's to add.
func (l *Link) Send(size units.Bytes, done des.Handler, tag uint32) {
	if l.hasLone || len(l.alarms) > 0 {
		l.join(size, transfer{done, tag})
		return
	}
	l.begin(size)
	l.lone, l.hasLone = transfer{done, tag}, true
	l.sim.After(l.due-l.updated, (*finisher)(l), 0)
}

// join adds a transfer to a link that has others, or alarms that they left behind.
func (l *Link) join(size units.Bytes, t transfer) {
	l.listLone()
	if l.running.Len() == 0 {
		l.begin(size)
		l.running.Push(l.lastMark, t)
		l.setAlarm()
		return
	}
	l.advance()
	mark := l.progress + float64(size)*l.perByte
	if l.sharing == FIFO {
		mark += max(l.lastMark-l.progress, 0)
		l.lastMark = mark
	}
	l.running.Push(mark, t)
	l.rearm()
}

// begin starts an idle link on a transfer. Progress starts again from 0, which keeps
// the floats small, and so precise.
func (l *Link) begin(size units.Bytes) {
	l.updated, l.progress, l.lastMark = l.sim.Now(), 0, float64(size)*l.perByte
	l.due = l.updated + quantity.Delay(l.lastMark*l.slowdown)
}

// listLone makes a lone transfer an ordinary one. It comes before any use of running or alarms.
func (l *Link) listLone() {
	if l.hasLone {
		l.hasLone = false
		l.running.Push(l.lastMark, l.lone)
		l.alarms = append(l.alarms, l.due)
	}
}

// Slow makes the link factor times slower than it was built, for the transfers that
// it has too.
func (l *Link) Slow(factor float64) {
	l.listLone()
	l.advance()
	l.slowdown = factor
	l.rearm()
}

// Abort shows each transfer to chosen, with the bytes that it has left, and drops
// those for which that is true. They never fire, and the others gain their share.
func (l *Link) Abort(chosen func(done des.Handler, unsent units.Bytes) bool) {
	l.listLone()
	l.advance()
	var kept compact.Heap[float64, transfer]
	begins := l.progress // where the next transfer's remaining work starts
	gained := 0.0        // by a FIFO queue moving up
	for l.running.Len() > 0 {
		mark := l.running.Min()
		t := l.running.Pop()
		work := max(mark-begins, 0)
		dropped := chosen(t.done, units.Bytes(math.Round(work/l.perByte)))
		if !dropped {
			kept.Push(mark-gained, t)
		}
		if l.sharing == FIFO {
			begins = mark
			if dropped {
				gained += work
			}
		}
	}
	l.running = kept
	l.lastMark -= gained
	l.rearm()
}

// Progress returns how many bytes the link has to carry before a transfer ends, and how
// fast it carries them now. In a FIFO queue that includes the transfers ahead.
func (l *Link) Progress(done des.Handler) (unsent units.Bytes, rate units.Bandwidth, found bool) {
	l.listLone()
	for mark, t := range l.running.All() {
		if t.done == done {
			progress := l.progress + float64(l.sim.Now()-l.updated)/l.pace()
			return units.Bytes(max(mark-progress, 0) / l.perByte), units.Bandwidth(1e9 / (l.perByte * l.pace())), true
		}
	}
	return 0, 0, false
}

// Busy returns how long the link has carried anything. An unshared link is never busy.
func (l *Link) Busy() time.Duration {
	switch {
	case l.sharing == Unshared:
		return 0
	case l.hasLone || l.running.Len() > 0:
		return l.busy + l.sim.Now() - l.updated
	}
	return l.busy
}

// Backlog returns a lower bound on how long the link needs for what it has been given.
func (l *Link) Backlog() time.Duration {
	l.listLone()
	switch {
	case l.running.Len() == 0 || l.sharing == Unshared:
		return 0
	case l.sharing == FIFO:
		return max(quantity.Delay((l.lastMark-l.progress)*l.slowdown)-(l.sim.Now()-l.updated), 0)
	}
	return quantity.Delay(l.pace() * max(l.running.Min()-l.progress, l.perByte))
}

// pace returns how long a unit of progress takes.
func (l *Link) pace() float64 {
	if l.sharing == Fair {
		return float64(l.running.Len()) * l.slowdown
	}
	return l.slowdown
}

func (l *Link) advance() {
	now := l.sim.Now()
	if l.running.Len() > 0 {
		l.progress += float64(now-l.updated) / l.pace()
		l.busy += now - l.updated
	}
	l.updated = now
}

// rearm works out when the next transfer ends. Progress must be up to date.
func (l *Link) rearm() {
	if l.running.Len() > 0 {
		l.due = l.updated + quantity.Delay(max(l.running.Min()-l.progress, 0)*l.pace())
		l.setAlarm()
	}
}

// setAlarm sees that the link wakes by its due time. Events cannot be cancelled, so
// an earlier one serves; a long transfer would otherwise leave one for each short one.
func (l *Link) setAlarm() {
	if n := len(l.alarms); n == 0 || l.due < l.alarms[n-1] {
		l.alarms = append(l.alarms, l.due)
		l.sim.After(l.due-l.sim.Now(), (*finisher)(l), 0)
	}
}

// finisher ends a link's next transfer, if it is due.
type finisher Link

func (f *finisher) Fire(uint32) {
	l := (*Link)(f)
	if !l.hasLone {
		l.wake()
		return
	}
	l.hasLone = false
	l.busy += l.due - l.updated
	l.lone.done.Fire(l.lone.tag)
}

// wake answers the earliest of the alarms.
func (l *Link) wake() {
	l.alarms = l.alarms[:len(l.alarms)-1]
	if l.running.Len() == 0 {
		return
	}
	if l.sim.Now() < l.due {
		l.setAlarm()
		return
	}
	if l.running.Len() == 1 { // it falls idle, so progress no longer matters
		l.busy += l.due - l.updated
		t := l.running.Pop()
		t.done.Fire(t.tag)
		return
	}
	l.advance()
	t := l.running.Pop()
	l.rearm()
	t.done.Fire(t.tag)
}
