package nodes

import (
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/admission"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/policies/prefetch"
	"github.com/cachescape/cachescape/units"
)

// A cache is where a server keeps whole objects.
type cache interface {
	// get looks for a variant of the call's photo, and counts a hit on it.
	get(c *call, variant uint8) (held, bool)
	// has looks for an object without touching it.
	has(c *call, variant uint8) bool
	// put offers what the call has in hand, and reports whether it was written.
	put(c *call) bool
	purge(match func(key uint64) bool)
	// contents returns what is held and still fresh at a time on the calendar.
	contents(at time.Duration) contents
	// audit checks the accounting, and returns the bytes that contents counts.
	audit(at time.Duration) (units.Bytes, error)
}

// neverExpired is a time at which every object is fresh.
const neverExpired time.Duration = -1

type held struct {
	size  units.Bytes
	inRAM bool
}

type contents struct {
	objects int64
	weight  int64 // in the capacity's measure
}

func (c contents) plus(other contents) contents {
	return contents{c.objects + other.objects, c.weight + other.weight}
}

// A shelf is a cache under an eviction policy.
type shelf struct {
	*policies.Cache
	ttl     *units.Dist[time.Duration]
	expires policies.Column[time.Duration]
	sweepAt int // how many objects an unbounded cache holds when it next drops the expired
	random  *rand.Rand
	tracker *prefetch.Tracker // nil unless something is prefetched or a heuristic is on
	ram     *policies.Cache   // which of the objects are in RAM too
}

// A shelfPlan makes shelves that are alike.
type shelfPlan struct {
	settings   *CacheSettings
	policy     policies.Factory
	capacity   policies.Capacity
	variants   int
	prefetches bool
	random     *rand.Rand
}

func (p *shelfPlan) build() *shelf {
	c := p.settings
	s := &shelf{Cache: policies.NewCache(p.capacity, p.policy, admission.New(c.Admit, p.random), p.random), ttl: c.TTL, random: p.random}
	if p.prefetches || c.LogicalHeuristic != nil {
		s.tracker = prefetch.NewTracker(s.Cache, p.variants, c.TimeHeuristic, c.LogicalHeuristic)
	}
	if c.RAM > 0 && c.Static == nil {
		lru, _ := eviction.Lookup("lru")
		s.ram = policies.NewCache(shareOf(p.capacity, c.RAM), lru.New, nil, nil)
	}
	return s
}

func shareOf(capacity policies.Capacity, share units.Fraction) policies.Capacity {
	if share < 1 {
		capacity.Limit = int64(float64(capacity.Limit) * float64(share))
	}
	return capacity
}

// find returns an object's slot, removing it instead if it has expired.
func (s *shelf) find(c *call, key policies.Key) policies.Slot {
	slot := s.Store().Find(key)
	if s.ttl != nil && slot != policies.None && s.expires[slot] <= c.calendar() {
		s.Remove(slot)
		return policies.None
	}
	return slot
}

func (s *shelf) has(c *call, variant uint8) bool { return s.find(c, c.key(variant)) != policies.None }

func (s *shelf) get(c *call, variant uint8) (held, bool) {
	slot := s.find(c, c.key(variant))
	if slot == policies.None {
		return held{}, false
	}
	r := c.policyRequest(variant, s.Store().Size(slot))
	if s.tracker == nil {
		s.Touch(slot, r)
	} else if entered, firstUse := s.tracker.Touch(slot, r); firstUse && c.sys.measuredAt(entered) {
		c.node.tier.prefetch.used++
	}
	return held{r.Size, s.ram != nil && s.ram.Access(r)}, true
}

func (s *shelf) put(c *call) bool {
	r := c.policyRequest(c.variant, c.bytes)
	if s.find(c, r.Key) != policies.None {
		return false
	}
	if s.ttl != nil && s.Store().Capacity() == policies.Unlimited.Limit && s.Store().Len() >= s.sweepAt {
		s.dropExpired(c.calendar())
	}
	if s.tracker == nil {
		s.Put(r)
	} else {
		requests := c.waiters()
		if !c.isErrand() {
			requests++
		}
		s.tracker.Put(c.calendar(), r, int(c.variant), requests, c.isErrand())
	}
	slot := s.Store().Find(r.Key)
	if slot == policies.None {
		return false
	}
	if s.ttl != nil {
		*s.expires.At(slot) = c.calendar() + s.ttl.Draw(s.random)
	}
	if s.ram != nil {
		s.ram.Access(r)
	}
	return true
}

func (c *call) policyRequest(variant uint8, size units.Bytes) policies.Request {
	r := policies.Request{Key: c.key(variant), Size: size}
	if f := c.server.future; f != nil {
		r.Next = f.next(c, r.Key)
	}
	return r
}

func (c *call) waiters() (count int64) {
	for w := c.waiter; w != nil; w = w.waiter {
		count++
	}
	return count
}

func (s *shelf) purge(match func(key uint64) bool) {
	for slot := range s.Store().All() {
		if match(uint64(s.Store().Key(slot))) {
			s.Remove(slot)
		}
	}
}

// dropExpired keeps the memory of a cache that never evicts in proportion to what is fresh.
func (s *shelf) dropExpired(at time.Duration) {
	for slot := range s.Store().All() {
		if !s.isFresh(slot, at) {
			s.Remove(slot)
		}
	}
	s.sweepAt = 2*s.Store().Len() + 16
}

func (s *shelf) isFresh(slot policies.Slot, at time.Duration) bool {
	return s.ttl == nil || s.expires[slot] > at
}

func (s *shelf) contents(at time.Duration) (fresh contents) {
	if s.ttl == nil || at == neverExpired {
		return contents{int64(s.Store().Len()), s.Store().Used()}
	}
	for slot := range s.Store().All() {
		if s.isFresh(slot, at) {
			fresh = fresh.plus(contents{1, s.Store().Weight(slot)})
		}
	}
	return fresh
}

func (s *shelf) audit(at time.Duration) (bytes units.Bytes, err error) {
	for slot := range s.Store().All() {
		if s.isFresh(slot, at) {
			bytes += s.Store().Size(slot)
		}
	}
	return bytes, s.Check()
}
