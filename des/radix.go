package des

import (
	"math"
	"math/bits"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
)

const (
	digitBits = 6
	digits    = 1 << digitBits
	levels    = 11 // enough digits for any time
)

// never is later than any event.
const never time.Duration = math.MaxInt64

// A radixHeap holds any number of events, at any distance. An event sits in the list named by the
// highest digit in which its time differs from base, so the first occupied list holds the earliest
// event. Lists are FIFO and equal times always share one, which keeps ties in the order of pushing.
type radixHeap struct {
	earliest   time.Duration // never if it is empty; its owner sets that before the first push
	usedLevels uint64
	base       time.Duration // of the last event popped; none may be earlier
	usedLists  [levels]uint64
	lists      [levels][digits]list
}

type list struct {
	earliest   time.Duration
	head, tail *event // the tail's next means nothing
}

func (h *radixHeap) push(e *event) {
	h.earliest = min(h.earliest, e.at)
	h.file(e)
}

func (h *radixHeap) file(e *event) {
	level := uint(bits.Len64(uint64(e.at^h.base)|1)-1) / digitBits
	digit := uint64(e.at) >> (level * digitBits % 64) % digits
	l := &h.lists[level][digit]
	if h.usedLists[level]&(1<<digit) == 0 {
		h.usedLists[level] |= 1 << digit
		h.usedLevels |= 1 << (level % 64)
		l.earliest, l.head, l.tail = e.at, e, e
		return
	}
	l.tail.next = e
	l.earliest, l.tail = min(l.earliest, e.at), e
}

// first returns the level and the list of the earliest event.
func (h *radixHeap) first() (int, *list) {
	level := bits.TrailingZeros64(h.usedLevels)
	return level, &h.lists[level][bits.TrailingZeros64(h.usedLists[level])%digits]
}

// pop removes the earliest event of a heap that is not empty.
func (h *radixHeap) pop() *event {
	level, l := h.first()
	h.base = l.earliest
	due := l.head
	if level == 0 && due != l.tail { // all in the list have the same time
		l.head = due.next
		return due
	}
	h.usedLists[level] &= h.usedLists[level] - 1
	h.usedLevels &= h.usedLevels - uint64(compact.OneIf(h.usedLists[level] == 0))
	if due != l.tail {
		due = h.spread(l)
	}
	h.earliest = never
	if h.usedLevels != 0 {
		_, l = h.first()
		h.earliest = l.earliest
	}
	return due
}

// spread refiles a list's events at lower levels, except for the first due one, which it returns.
func (h *radixHeap) spread(l *list) (due *event) {
	l.tail.next = nil
	for e := l.head; e != nil; {
		next := e.next
		if due == nil && e.at == l.earliest {
			due = e
		} else {
			h.file(e)
		}
		e = next
	}
	return due
}
