package nodes

import (
	"fmt"
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// browsers are the caches of a node's clients, of which there may be millions.
//
// Most hold a few objects and have never evicted one. Under LRU and FIFO such a
// cache is a short list in shared memory, newest first. It becomes a shelf of its
// own when it outgrows the list or has to evict; under other policies it starts as one.
type browsers struct {
	plan     shelfPlan
	listed   bool // whether caches start as lists
	reorders bool // whether a hit moves an object to the front

	heads   compact.Array[uint32] // by client: 0, a list's first entry, or onShelf and an index
	entries compact.Array[listEntry]
	made    uint32 // entries
	free    uint32
	shelves []*shelf
	inLists contents
}

type listEntry struct {
	key        policies.Key
	size, next uint32
}

const (
	onShelf    = 1 << 31
	listLength = 16
)

func (b *browsers) has(*call, uint8) bool { return false } // nothing is prefetched into a browser

func (b *browsers) purge(func(uint64) bool) {} // nor is one purged

func (b *browsers) get(c *call, variant uint8) (held, bool) {
	head, key := b.heads.At(c.Client), c.key(variant)
	if *head >= onShelf {
		return b.shelves[*head-onShelf].get(c, variant)
	}
	for link := head; *link != 0; {
		i := *link
		e := b.entries.At(i)
		if e.key != key {
			link = &e.next
			continue
		}
		if b.reorders && link != head {
			*link, e.next, *head = e.next, *head, i
		}
		return held{size: units.Bytes(e.size)}, true
	}
	return held{}, false
}

func (b *browsers) put(c *call) bool {
	head, key := b.heads.At(c.Client), c.key(c.variant)
	if *head < onShelf {
		length, bytes := int64(1), c.bytes
		for i := *head; i != 0; i = b.entries.At(i).next {
			if b.entries.At(i).key == key {
				return false
			}
			length, bytes = length+1, bytes+units.Bytes(b.entries.At(i).size)
		}
		if b.listed && length <= listLength && bytes <= math.MaxUint32 && b.weigh(length, bytes) <= b.plan.capacity.Limit {
			b.inLists = b.inLists.plus(contents{1, b.weigh(1, c.bytes)})
			*head = b.newEntry(listEntry{key, uint32(c.bytes), *head})
			return true
		}
		s := b.plan.build()
		b.moveList(*head, s)
		*head, b.shelves = onShelf+uint32(len(b.shelves)), append(b.shelves, s)
	}
	return b.shelves[*head-onShelf].put(c)
}

func (b *browsers) weigh(objects int64, bytes units.Bytes) int64 {
	if b.plan.capacity.Objects {
		return objects
	}
	return int64(bytes)
}

func (b *browsers) newEntry(e listEntry) uint32 {
	i := b.free
	if i == 0 {
		b.made++
		i = b.made
	}
	b.free = b.entries.At(i).next
	*b.entries.At(i) = e
	return i
}

// moveList puts a list's objects on a shelf, oldest first, and frees its entries.
func (b *browsers) moveList(first uint32, to *shelf) {
	if first == 0 {
		return
	}
	e := b.entries.At(first)
	b.moveList(e.next, to)
	to.Put(policies.Request{Key: e.key, Size: units.Bytes(e.size)})
	b.inLists = b.inLists.plus(contents{-1, -b.weigh(1, units.Bytes(e.size))})
	e.next, b.free = b.free, first
}

func (b *browsers) contents(at time.Duration) contents {
	held := b.inLists
	for _, s := range b.shelves {
		held = held.plus(s.contents(at))
	}
	return held
}

func (b *browsers) audit(at time.Duration) (total units.Bytes, err error) {
	for head := range b.heads.All() {
		var length int64
		var bytes units.Bytes
		if *head >= onShelf {
			bytes, err = b.shelves[*head-onShelf].audit(at)
		} else {
			for i := *head; i != 0; i = b.entries.At(i).next {
				length, bytes = length+1, bytes+units.Bytes(b.entries.At(i).size)
			}
			if b.weigh(length, bytes) > b.plan.capacity.Limit {
				err = fmt.Errorf("a browser holds %d objects of %d bytes, with room for %d", length, bytes, b.plan.capacity.Limit)
			}
		}
		if total += bytes; err != nil {
			break
		}
	}
	return total, err
}
