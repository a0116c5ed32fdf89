// Package des is a discrete-event kernel: an integer clock, an event queue, a
// multi-server queue and named random streams. Times are [time.Duration]s since
// the start of the run.
package des

import (
	"math/bits"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
)

// Horizon is the last time the clock can show, about 146 years.
const Horizon time.Duration = 1 << 62

// A Handler receives events. The tag is the one given when scheduling. Events
// cannot be cancelled; a handler uses the tag to recognise a stale one.
type Handler interface {
	Fire(tag uint32)
}

type event struct {
	at      time.Duration
	next    *event
	handler Handler
	tag     uint32
}

// Events that are due soon wait on a timing wheel (Varghese and Lauck, 1987). Time is cut into ticks,
// and each bucket of the wheel is the sorted list of one tick's events. Buckets come in pages, whose
// bits lead to the next event without a search.
type page struct {
	used    uint64
	buckets [pageTicks]*event
}

// peek returns the earliest event of a page that has one.
func (p *page) peek() *event { return p.buckets[uint(bits.TrailingZeros64(p.used))%pageTicks] }

// pop removes and returns the earliest event of a page that has one.
func (p *page) pop() *event {
	bucket := &p.buckets[uint(bits.TrailingZeros64(p.used))%pageTicks]
	e := *bucket
	p.used &= p.used - uint64(compact.OneIf(e.next == nil))
	*bucket = e.next
	return e
}

const (
	pageTicks       = 64
	fewestPages     = 64
	mostPages       = 4096 // 2 MiB; a larger wheel would wait for memory more than it saves
	bucketsPerEvent = 8    // the wheel doubles to keep at least so many
	longestWalk     = 16   // a bucket in which a new event passes so many others moves off the wheel
)

// A tick is 2^shift nanoseconds. If it is too wide, new events walk past others in their bucket. If it
// is too narrow, pages are empty and events lie beyond the wheel. It is halved or doubled when one cost
// outweighs the other, so it changes how fast a run is and nothing else.
const (
	firstShift   = 16
	farCost      = 2       // of an event beyond the wheel; a step of a walk costs 1, as does an empty page
	cachedEvents = 1 << 15 // among more, a step costs more, since it waits for memory
	tolerance    = 16      // for each event, since a new tick moves them all
)

// Sim is a clock and its pending events. Those of one time fire in the order that they were
// scheduled. The zero value is ready to use.
type Sim struct {
	now        time.Duration
	free       *event
	allocated  int
	overflowed bool

	wheel    []page // a power of two of them
	present  *page  // the one that now falls in
	shift    uint
	reach    time.Duration // shorter delays go on the wheel
	crowding int           // the cost of a wide tick less that of a narrow one, since it was set

	// far has the other events. Each was scheduled before any on the wheel that has the same time.
	far radixHeap
}

// Now returns the current time.
func (s *Sim) Now() time.Duration { return s.now }

// Overflowed reports whether an event was dropped for lying past [Horizon].
func (s *Sim) Overflowed() bool { return s.overflowed }

// After schedules h.Fire(tag) after a delay, which must not be negative.
func (s *Sim) After(delay time.Duration, h Handler, tag uint32) {
	e, at := s.free, s.now+delay
	if e == nil || uint64(delay) >= uint64(s.reach) || at > Horizon {
		s.afterAnyDelay(delay, h, tag)
		return
	}
	e.at, e.tag = at, tag
	tick := s.tickOf(at)
	p, bucket := s.pageOf(tick), tick%pageTicks
	first := p.buckets[bucket]
	p.used |= 1 << bucket
	s.free, e.next, e.handler, p.buckets[bucket] = e.next, first, h, e
	if first != nil && first.at <= at {
		s.sortFirst(p, bucket)
	}
}

func (s *Sim) tickOf(at time.Duration) uint64 { return uint64(at) >> (s.shift % 64) }

func (s *Sim) pageOf(tick uint64) *page { return &s.wheel[tick/pageTicks&uint64(len(s.wheel)-1)] }

// afterAnyDelay is the rest of [Sim.After], for when there is no free event or the wheel cannot take it.
func (s *Sim) afterAnyDelay(delay time.Duration, h Handler, tag uint32) {
	if uint64(delay) > uint64(Horizon-s.now) {
		s.overflowed = true
		return
	}
	if s.free == nil {
		s.allocate()
	}
	if delay < s.reach {
		s.After(delay, h, tag)
		return
	}
	e := s.free
	s.free = e.next
	e.at, e.handler, e.tag = s.now+delay, h, tag
	s.far.push(e)
	s.crowding -= farCost
}

// allocate fills the empty free list, and sees that the wheel is large enough for that many events.
func (s *Sim) allocate() {
	batch := make([]event, 64)
	for i := range batch {
		batch[i].next, s.free = s.free, &batch[i]
	}
	s.allocated += len(batch)
	if s.wheel == nil {
		s.far.earliest = never
		s.rebuild(fewestPages, firstShift)
	}
	if s.allocated*bucketsPerEvent > len(s.wheel)*pageTicks && len(s.wheel) < mostPages {
		s.rebuild(2*len(s.wheel), s.shift)
	}
}

// sortFirst moves the first of a bucket's events behind all that are due no later.
func (s *Sim) sortFirst(p *page, bucket uint64) {
	e := p.buckets[bucket]
	before, steps := e.next, 1
	for before.next != nil && before.next.at <= e.at {
		before = before.next
		steps++
	}
	if e.next.at < e.at { // else it passed only ties, which no tick is narrow enough to part
		s.crowding += steps * (1 + s.allocated/cachedEvents)
	}
	p.buckets[bucket], e.next, before.next = e.next, before.next, e
	if steps >= longestWalk {
		s.evict(p, bucket)
	}
}

// evict moves a bucket's events off the wheel.
func (s *Sim) evict(p *page, bucket uint64) {
	for e := p.buckets[bucket]; e != nil; {
		next := e.next
		s.far.push(e)
		e = next
	}
	p.buckets[bucket] = nil
	p.used &^= 1 << bucket
}

// tune halves a tick that is too wide, and doubles one that is too narrow.
func (s *Sim) tune() {
	if s.crowding > 0 {
		s.rebuild(len(s.wheel), max(s.shift, 1)-1)
	} else {
		s.rebuild(len(s.wheel), s.shift+1)
	}
}

// rebuild gives the wheel a new size and tick, and schedules its events again.
func (s *Sim) rebuild(pages int, shift uint) {
	var pending *event
	last := &pending
	for i := range s.wheel {
		for p := &s.wheel[i]; p.used != 0; last = &(*last).next {
			*last = p.pop()
		}
	}
	if pages != len(s.wheel) {
		s.wheel = make([]page, pages)
	}
	// The wheel stops a page short of a full turn, so the present page has no events of the next turn.
	ticks := uint64(pages-1) * pageTicks
	s.shift = min(shift, uint(bits.LeadingZeros64(ticks))-2) // so that no sum of times overflows
	s.reach = time.Duration(ticks << s.shift)
	s.moveTo(s.now)
	for pending != nil {
		e := pending
		pending = e.next
		e.next, s.free = s.free, e
		s.After(e.at-s.now, e.handler, e.tag)
	}
	s.crowding = 0
}

func (s *Sim) moveTo(t time.Duration) {
	s.now = t
	if s.wheel != nil {
		s.present = s.pageOf(s.tickOf(t))
	}
}

// earliest returns the time of the next event and its page, which is nil if it is far. It looks no
// further than limit, and may return any later time if no event is due by then.
func (s *Sim) earliest(limit time.Duration) (time.Duration, *page) {
	if s.wheel == nil || limit < s.now {
		return never, nil
	}
	at := s.far.earliest
	last := s.tickOf(min(limit, at, s.now+s.reach-1))
	for tick := s.tickOf(s.now) / pageTicks * pageTicks; tick <= last; tick += pageTicks {
		p := s.pageOf(tick)
		if p.used == 0 {
			s.crowding--
			continue
		}
		if e := p.peek(); e.at < at {
			return e.at, p
		}
		break
	}
	return at, nil
}

// Next returns the time of the next event, or [Horizon] if there is none.
func (s *Sim) Next() time.Duration {
	at, _ := s.earliest(Horizon)
	return min(at, Horizon)
}

// fire fires the events that are due by limit, but at most so many. It reports whether it ran out of them.
func (s *Sim) fire(limit time.Duration, events int) (exhausted bool) {
	if s.wheel == nil {
		return events > 0
	}
	if max(s.crowding, -s.crowding) > tolerance*s.allocated {
		s.tune()
	}
	for ; events > 0; events-- {
		var e *event
		if p := s.present; p.used != 0 && p.peek().at < s.far.earliest {
			if p.peek().at > limit {
				return true
			}
			e = p.pop()
		} else {
			e = s.turn(limit)
			if e == nil {
				return true
			}
		}
		s.now = e.at
		e.next, s.free = s.free, e
		e.handler.Fire(e.tag)
	}
	return false
}

// turn takes the wheel to the next event and removes it, if it is due by limit.
func (s *Sim) turn(limit time.Duration) *event {
	at, p := s.earliest(limit)
	if at > min(limit, Horizon) {
		return nil
	}
	s.moveTo(at)
	if p == nil {
		return s.far.pop()
	}
	return p.pop()
}

// Step fires the next event if it is due by limit, and reports whether it did.
func (s *Sim) Step(limit time.Duration) bool { return !s.fire(limit, 1) }

// RunUntil fires every event due by t and then moves the clock to t.
func (s *Sim) RunUntil(t time.Duration) {
	const instalment = 1024 // the tick is tuned between them
	for reached := false; !reached; {
		reached = s.Advance(t, instalment)
	}
}

// Advance is [Sim.RunUntil] in instalments. It fires at most so many events, and
// reports whether it reached t.
func (s *Sim) Advance(t time.Duration, events int) bool {
	reached := s.fire(t, events)
	if reached {
		s.moveTo(max(s.now, min(t, Horizon)))
	}
	return reached
}
