package policies

import (
	"iter"
	"math"
	"unsafe"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
)

// Slot is an object's place in a [Store], fixed while the object is held. Slots
// are small numbers and are reused, so they can index a policy's own slices.
type Slot int32

// None is no object's slot.
const None Slot = 0

// An entry is half a cache line: it is the hash chain, the list node and the
// policy's state at once.
type entry struct {
	key        Key
	size       uint32 // or oversize
	follower   Slot   // for the forecast
	prev, next Slot
	chain      Slot // the next entry in the bucket, or the next free one
	mark       uint32
}

// oversize stands for a size that does not fit in an entry.
const oversize = math.MaxUint32

// Store holds the objects of a cache.
type Store struct {
	entries  []entry
	buckets  []Slot
	shift    uint8
	reorders bool // whether its policy has moved an object within a list, as hits then probably do
	free     Slot
	entering Slot // the last to be added, until it is evicted
	count    int
	used     int64
	capacity Capacity
	evicted  func(Slot)
	left     func(Slot)
	makeWay  func() bool

	forecast  *forecast // nil while the store is small
	oversizes Column[Bytes]
	histories []*History // that its policy consults
}

func (s *Store) init(capacity Capacity) {
	*s = Store{capacity: capacity, entries: make([]entry, 1, 8), buckets: make([]Slot, 1<<4), shift: 64 - 4}
}

// hash is best in its high bits.
func hash(key Key) uint64 { return uint64(key^key>>32) * hashing.Golden }

// bucket needs no check of its index, since the shift leaves only as many bits as number the buckets.
func (s *Store) bucket(key Key) *Slot {
	offset := uintptr(hash(key)>>(s.shift&63)) * unsafe.Sizeof(None)
	return (*Slot)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s.buckets)), offset))
}

// linked returns the entry that a bucket or another entry points to. Entries are never taken away, so
// such a slot needs no check. One that comes from a policy does.
func (s *Store) linked(slot Slot) *entry {
	return (*entry)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s.entries)), uintptr(slot)*unsafe.Sizeof(entry{})))
}

// Find returns the slot of a key, or [None].
func (s *Store) Find(key Key) Slot {
	slot := *s.bucket(key)
	for slot != None && s.linked(slot).key != key {
		slot = s.linked(slot).chain
	}
	return slot
}

// isLarge reports whether the store is likely to lie outside the processor's nearer caches.
func (s *Store) isLarge() bool { return s.forecast != nil }

// reserve makes a free slot where there is none. Only then can the store come to hold more than
// it ever has, so only then may it need more buckets.
func (s *Store) reserve() {
	if s.count*4 >= len(s.buckets) {
		s.rehash()
	}
	s.free = s.extend()
	if s.forecast == nil && len(s.entries) > 1<<12 {
		s.forecast = new(forecast)
	}
}

func (s *Store) extend() Slot {
	s.entries = compact.Append(s.entries, entry{})
	return Slot(len(s.entries) - 1)
}

func (s *Store) rehash() {
	old := s.buckets
	s.buckets, s.shift = compact.Table[Slot](2*len(old)), s.shift-1
	for _, slot := range old {
		for slot != None {
			e := &s.entries[slot]
			bucket := s.bucket(e.key)
			slot, e.chain, *bucket = e.chain, *bucket, slot
		}
	}
	compact.Discard(old)
}

// MakeWay lets the cache's owner remove an object that should go before the policy's own
// choice, and reports whether it did. Only a policy that evicts from a store that is not
// [Store.Overfull] need call it, and then with every object in its place.
func (s *Store) MakeWay() bool { return s.makeWay != nil && s.makeWay() }

// Evict drops an object, which must be in no [List].
func (s *Store) Evict(slot Slot) { s.dismiss(slot, true) }

// dismiss drops an object, whether the policy has evicted it or the cache's owner removes it.
func (s *Store) dismiss(slot Slot, evicted bool) {
	if evicted && slot == s.entering {
		s.entering = None
	}
	if evicted && s.evicted != nil {
		s.evicted(slot)
	}
	if s.left != nil {
		s.left(slot)
	}
	e := &s.entries[slot]
	s.count--
	s.used -= s.Weight(slot)
	link := s.bucket(e.key)
	for *link != slot {
		link = &s.linked(*link).chain
	}
	*link, e.chain, s.free = e.chain, s.free, slot
	if s.isLarge() {
		s.expectEviction(e.follower)
	}
}

func (s *Store) weigh(size Bytes) int64 {
	if s.capacity.Objects {
		return 1
	}
	return int64(size)
}

// Weight returns how much of the capacity an object takes: its size, or 1 where
// the capacity counts objects.
func (s *Store) Weight(slot Slot) int64 {
	if s.capacity.Objects {
		return 1
	}
	return int64(s.Size(slot))
}

// WeightOf is [Store.Weight] for an object of some size.
func (s *Store) WeightOf(size Bytes) int64 { return s.weigh(size) }

// Size returns an object's size.
func (s *Store) Size(slot Slot) Bytes {
	if size := s.entries[slot].size; size != oversize {
		return Bytes(size)
	}
	return s.oversizes[slot]
}

// Key returns an object's key.
func (s *Store) Key(slot Slot) Key { return s.entries[slot].key }

// Mark returns the number that the policy keeps with an object, at first 0.
func (s *Store) Mark(slot Slot) uint32 { return s.entries[slot].mark }

// SetMark sets [Store.Mark].
func (s *Store) SetMark(slot Slot, mark uint32) { s.entries[slot].mark = mark }

// Capacity returns the greatest total weight.
func (s *Store) Capacity() int64 { return s.capacity.Limit }

// Used returns the total weight of the objects.
func (s *Store) Used() int64 { return s.used }

// Len returns the number of objects.
func (s *Store) Len() int { return s.count }

// Overfull reports whether something has to leave.
func (s *Store) Overfull() bool { return s.used > s.capacity.Limit }

// All yields every object. The one just yielded may be removed meanwhile.
func (s *Store) All() iter.Seq[Slot] {
	return func(yield func(Slot) bool) {
		for _, slot := range s.buckets {
			for slot != None {
				next := s.entries[slot].chain
				if !yield(slot) {
					return
				}
				slot = next
			}
		}
	}
}

// Column is a value for each slot, for a policy that needs more than a mark.
type Column[T any] []T

// At returns the place of a slot's value. A reused slot keeps its old value.
func (c *Column[T]) At(slot Slot) *T {
	for int(slot) >= len(*c) {
		*c = append(*c, *new(T))
	}
	return &(*c)[slot]
}
