// Package policies decides what a cache keeps. It knows no network and no event queue.
//
// A [Cache] does the lookups and the accounting for every eviction [Policy]. The
// policies themselves are in the subpackages, one a family.
package policies

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/units"
)

// Bytes is an amount of data.
type Bytes = units.Bytes

// Key names an object: one variant of one photo. In this package, a photo is any kind of content.
type Key uint64

// KeyOf returns the key of a variant of a photo. The first variant's key is the
// photo's id.
func KeyOf(photo uint64, variant int) Key { return Key(photo + uint64(variant)*hashing.Golden) }

// Photo undoes [KeyOf], given the variant.
func (k Key) Photo(variant int) uint64 { return uint64(k) - uint64(variant)*hashing.Golden }

// Never is the [Request.Next] of an object that is not asked for again.
const Never = math.MaxInt64

// A Request asks for an object.
type Request struct {
	Key  Key
	Size Bytes
	// Next is the position in the stream of the next request for the same key.
	// Only a clairvoyant policy is given it.
	Next int64
}

// A Policy orders the objects of a [Store] and chooses which leave.
type Policy interface {
	// Insert takes charge of an object that was just added, and calls [Store.Evict]
	// until the store is no longer [Store.Overfull]. It may evict the new object.
	Insert(Slot, Request)
	// Hit notes a request for an object that is held. It may evict.
	Hit(Slot, Request)
	// Remove forgets an object that is about to leave for some other reason.
	Remove(Slot)
}

// Timed is a [Policy] that goes by how long misses take. Times are on the run's clock.
type Timed interface {
	// Requested is told of every request for a key, whether it hits, misses or waits for a fetch.
	Requested(key Key, now time.Duration)
	// Fetched is told, before an object is offered, how long it took to come. That is 0 if it was made here.
	Fetched(key Key, took, now time.Duration)
}

// A Factory builds the policy of one cache. The store is empty.
type Factory func(store *Store, random *rand.Rand) Policy

// A Filter decides whether an object that missed may enter a cache.
type Filter interface {
	Admit(Request) bool
}

// A Watcher is a [Filter] that is also shown its cache, and the hits.
type Watcher interface {
	Watch(*Store)
	Hit(Request)
}

// Capacity is how much a cache holds.
type Capacity struct {
	Limit   int64
	Objects bool // whether Limit counts objects instead of bytes
}

// Unlimited is the capacity of a cache that never evicts.
var Unlimited = Capacity{Limit: math.MaxInt64, Objects: true}

// Cache is a [Store] run by a [Policy], behind an optional [Filter].
type Cache struct {
	store   Store
	policy  Policy
	filter  Filter
	watcher Watcher // the filter, if it is one
	written Bytes
}

// NewCache returns an empty cache. The filter may be nil.
func NewCache(capacity Capacity, build Factory, filter Filter, random *rand.Rand) *Cache {
	c := &Cache{filter: filter}
	c.store.init(capacity)
	c.policy = build(&c.store, random)
	c.watcher, _ = filter.(Watcher)
	if c.watcher != nil {
		c.watcher.Watch(&c.store)
	}
	return c
}

// Store returns the cache's contents, to look at without touching them.
func (c *Cache) Store() *Store { return &c.store }

// Timed returns the cache's policy if it is that, and otherwise nil.
func (c *Cache) Timed() Timed {
	timed, _ := c.policy.(Timed)
	return timed
}

// Written returns the bytes of all the objects that have entered and were not turned away at once.
func (c *Cache) Written() Bytes { return c.written }

// OnEvict has evicted called for each object that the policy evicts, while its
// slot can still be read.
func (c *Cache) OnEvict(evicted func(Slot)) { c.store.evicted = evicted }

// OnLeave has left called for each object that leaves, whether evicted or removed.
func (c *Cache) OnLeave(left func(Slot)) { c.store.left = left }

// OnCrowded has makeWay called before the policy must evict. It may [Cache.Remove] an
// object that should go first, and reports whether it did.
func (c *Cache) OnCrowded(makeWay func() bool) { c.store.makeWay = makeWay }

// Access serves a request at once: it reports a hit, or offers the object to the cache.
func (c *Cache) Access(r Request) bool {
	if slot := c.store.Find(r.Key); slot != None {
		c.Touch(slot, r)
		return true
	}
	c.Put(r)
	return false
}

// Serve is [Cache.Access] for many requests. It returns the hits and their bytes.
func (c *Cache) Serve(requests []Request) (hits int64, bytes Bytes) {
	s := &c.store
	for i := range requests {
		if i+4*lead < len(requests) && s.isLarge() {
			s.expect(requests[i+lead].Key, requests[i+2*lead].Key, requests[i+4*lead].Key)
			if len(s.histories) > 0 && i%lead == 0 {
				s.expectMisses(requests[i+2*lead : i+3*lead])
			}
		}
		r := requests[i]
		slot := s.Find(r.Key)
		if slot == None {
			c.Put(r)
			continue
		}
		hits++
		bytes += r.Size
		c.Touch(slot, r)
	}
	return hits, bytes
}

// Touch tells the policy of a hit. The object may be gone afterwards.
func (c *Cache) Touch(slot Slot, r Request) {
	if c.watcher != nil {
		c.watcher.Hit(r)
	}
	c.policy.Hit(slot, r)
}

// Put offers an object that is not held. One larger than the cache evicts nothing.
func (c *Cache) Put(r Request) { c.offer(r, c.filter) }

// Force is [Cache.Put] without the filter.
func (c *Cache) Force(r Request) { c.offer(r, nil) }

func (c *Cache) offer(r Request, filter Filter) {
	if filter != nil && !filter.Admit(r) {
		return
	}
	s := &c.store
	if s.weigh(r.Size) > s.capacity.Limit {
		return
	}
	for madeWay := s.makeWay != nil; madeWay && !c.Fits(r.Size); {
		madeWay = s.makeWay()
	}
	if s.free == None {
		s.reserve()
	}
	slot := s.free
	if uint64(r.Size) >= oversize {
		*s.oversizes.At(slot) = r.Size
	}
	e, bucket := s.linked(slot), s.bucket(r.Key)
	s.free, s.entering = e.chain, slot
	e.key, e.size, e.mark = r.Key, uint32(min(uint64(r.Size), oversize)), 0
	e.chain, *bucket = *bucket, slot
	s.count++
	s.used += s.weigh(r.Size)
	if s.isLarge() {
		s.noteEntry(slot)
	}
	c.policy.Insert(slot, r)
	if s.entering != None {
		c.written += r.Size
	}
}

// Fits reports whether an object would enter without overfilling the cache.
func (c *Cache) Fits(size Bytes) bool {
	return c.store.weigh(size) <= c.store.capacity.Limit-c.store.used
}

// Remove takes an object out.
func (c *Cache) Remove(slot Slot) {
	c.policy.Remove(slot)
	c.store.dismiss(slot, false)
}

// Check verifies that the entries add up to the amount in use, and that it fits.
func (c *Cache) Check() error {
	var sum int64
	count := 0
	for slot := range c.store.All() {
		sum += c.store.Weight(slot)
		count++
	}
	if sum != c.store.used || count != c.store.count || c.store.Overfull() {
		return fmt.Errorf("%d entries weigh %d, but the cache counts %d weighing %d, with room for %d",
			count, sum, c.store.count, c.store.used, c.store.capacity.Limit)
	}
	return nil
}
