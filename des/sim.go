// Package des is a discrete-event kernel: an integer clock, an event queue, a
// multi-server queue and named random streams. Times are [time.Duration]s since
// the start of the run.
package des

import (
	"math/bits"
	"time"
)

// Horizon is the last time the clock can show, about 146 years.
const Horizon time.Duration = 1 << 62

// A Handler receives events. The tag is the one given when scheduling. Events
// cannot be cancelled; a handler uses the tag to recognise a stale one.
type Handler interface {
	Fire(tag uint32)
}

// The queue is a radix heap with 12-bit digits. An event sits in the bucket named
// by the highest digit in which its time differs from base, so the first
// occupied bucket holds the earliest event. Buckets are FIFO lists and equal
// times always share one, which keeps ties in scheduling order.
const (
	digitBits = 12
	digits    = 1 << digitBits
	levels    = 6
)

type event struct {
	at      time.Duration
	handler Handler
	tag     uint32
	next    int32
}

type bucket struct {
	earliest   time.Duration
	head, tail int32
}

// Sim is a clock and its pending events. The zero value is ready to use.
type Sim struct {
	now, base  time.Duration
	events     []event
	free       int32 // head of the free list, plus one
	overflowed bool

	// Three layers of bits lead to the first occupied bucket, 64 buckets to a word.
	usedLevels  uint8
	usedWords   [8]uint64
	usedBuckets [8][digits / 64]uint64
	buckets     [levels][digits]bucket
}

// Now returns the current time.
func (s *Sim) Now() time.Duration { return s.now }

// Overflowed reports whether an event was dropped for lying past [Horizon].
func (s *Sim) Overflowed() bool { return s.overflowed }

// After schedules h.Fire(tag) after a delay, which must not be negative.
func (s *Sim) After(delay time.Duration, h Handler, tag uint32) {
	if uint64(delay) > uint64(Horizon-s.now) {
		s.overflowed = true
		return
	}
	i := s.free - 1
	if i >= 0 {
		s.free = s.events[i].next
	} else {
		i = int32(len(s.events))
		s.events = append(s.events, event{})
	}
	e := &s.events[i]
	e.at, e.handler, e.tag = s.now+delay, h, tag
	s.file(i, e.at)
}

func (s *Sim) file(i int32, at time.Duration) {
	level := uint(bits.Len64(uint64(at^s.base)|1)-1) / digitBits
	digit := uint64(at) >> (level * digitBits & 63) % digits
	b, word := &s.buckets[level][digit], &s.usedBuckets[level][digit/64]
	if bit := uint64(1) << (digit % 64); *word&bit == 0 {
		*word |= bit
		s.usedWords[level] |= 1 << (digit / 64)
		s.usedLevels |= 1 << level
		*b = bucket{at, i, i}
		return
	}
	s.events[b.tail].next = i
	b.tail = i
	b.earliest = min(b.earliest, at)
}

// Step fires the next event if it is due by limit, and reports whether it did.
func (s *Sim) Step(limit time.Duration) bool {
	if s.usedLevels == 0 {
		return false
	}
	level := uint(bits.TrailingZeros8(s.usedLevels)) % 8
	index := uint(bits.TrailingZeros64(s.usedWords[level])) % 64
	word := &s.usedBuckets[level][index]
	digit := index*64 + uint(bits.TrailingZeros64(*word))%64
	b := s.buckets[level][digit]
	if b.earliest > limit {
		return false
	}
	s.now, s.base = b.earliest, b.earliest
	due := b.head
	if level == 0 && b.head != b.tail {
		s.buckets[0][digit].head = s.events[due].next
	} else {
		*word &= *word - 1
		s.usedWords[level] &= s.usedWords[level] - isZero(*word)
		s.usedLevels &= s.usedLevels - uint8(isZero(s.usedWords[level]))
		if b.head != b.tail {
			due = s.spread(b)
		}
	}
	e := &s.events[due]
	e.next, s.free = s.free, due+1
	e.handler.Fire(e.tag)
	return true
}

// Next returns the time of the next event, or [Horizon] if there is none.
func (s *Sim) Next() time.Duration {
	if s.usedLevels == 0 {
		return Horizon
	}
	level := bits.TrailingZeros8(s.usedLevels)
	index := bits.TrailingZeros64(s.usedWords[level])
	return s.buckets[level][index*64+bits.TrailingZeros64(s.usedBuckets[level][index])].earliest
}

// isZero is 1 or 0, with no branch to mispredict.
func isZero(x uint64) uint64 { return (^x & (x - 1)) >> 63 }

// spread refiles a bucket's events at lower levels, except for the first due one,
// which it returns.
func (s *Sim) spread(b bucket) int32 {
	due := int32(-1)
	for i := b.head; ; {
		at, next := s.events[i].at, s.events[i].next
		if at == b.earliest && due < 0 {
			due = i
		} else {
			s.file(i, at)
		}
		if i == b.tail {
			return due
		}
		i = next
	}
}

// RunUntil fires every event due by t and then moves the clock to t.
func (s *Sim) RunUntil(t time.Duration) {
	for s.Step(t) {
	}
	s.now = max(s.now, min(t, Horizon))
}

// Advance is [Sim.RunUntil] in instalments. It fires at most so many events, and
// reports whether it reached t.
//
// Inlined, it would lose the copy of Step that a profile-guided build puts in its loop.
//
//go:noinline
func (s *Sim) Advance(t time.Duration, events int) bool {
	for ; events > 0; events-- {
		if !s.Step(t) {
			s.now = max(s.now, min(t, Horizon))
			return true
		}
	}
	return false
}
