package store

import (
	"fmt"
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/units"
)

// Browsers are the caches of a node's clients, of which there may be millions. Nothing is
// prefetched into them, and they are never purged.
//
// Under LRU and FIFO a cache is a [compact.Block], which is exchanged for a larger one as it grows. Past
// the largest it becomes a plain cache of its own; under other policies it starts as one.
type Browsers struct {
	None
	plan     *Plan
	policy   eviction.Kind
	blocked  bool // whether caches start as blocks
	reorders bool // whether a hit makes an object the newest

	homes    compact.Array[home] // by client
	pools    [len(blockPlaces)]compact.BlockPool
	slab     compact.Slab[byte]
	caches   []*plain
	inBlocks Contents
}

// A home is where a client's cache is: a kind in its low bits, and a number within that kind.
type home uint32

// The kinds, besides those of the pools between.
const (
	homeless = 0
	ownCache = len(blockPlaces)
	kindBits = 4
)

var blockPlaces = [...]int{homeless: 0, 1, 2, 4, 7, 11, 17, 27, 42, 64, 96, 144, 200, 255}

// maxInBlock leaves the largest block room, so that it is not packed at every turn.
const maxInBlock = 224

func homeOf(kind int, number uint32) home { return home(number)<<kindBits | home(kind) }

func (h home) kind() int      { return int(h % (1 << kindBits)) }
func (h home) number() uint32 { return uint32(h >> kindBits) }

// NewBrowsers returns a store in which each client has a cache of its own.
func NewBrowsers(p *Plan) Store {
	b := &Browsers{plan: p, policy: p.policy()}
	b.reorders = b.policy.Name == "lru"
	unadorned := p.TTL == nil && p.Inactive == 0 && !p.Dated && p.Admit == nil && p.LogicalHeuristic == nil
	b.blocked = unadorned && (b.reorders || b.policy.Name == "fifo" || b.policy.Unbounded)
	for kind, places := range blockPlaces {
		b.pools[kind] = compact.BlockPool{Places: places, Slab: &b.slab}
	}
	if p.Future != nil {
		p.Future.private = true
	}
	return p.Future.watch(b, nil)
}

// ExpectClient starts to fetch the memory that says where a client's cache is.
func (b *Browsers) ExpectClient(client uint32) { compact.Prefetch(b.homes.At(client)) }

// ExpectCache follows [Browsers.ExpectClient], and starts to fetch the cache.
func (b *Browsers) ExpectCache(client uint32) {
	if h := *b.homes.At(client); h.kind() == ownCache {
		compact.Prefetch(b.caches[h.number()])
	} else if h != homeless {
		b.pools[h.kind()].Expect(h.number())
	}
}

func (b *Browsers) blockAt(h home) compact.Block { return b.pools[h.kind()].At(h.number()) }

// LookUp looks in the cache of the job's client.
func (b *Browsers) LookUp(j *job.Job) Found {
	h := b.homes.At(j.Client)
	switch {
	case h.kind() == ownCache || b.policy.Timed: // which has to hear of the first misses too
		return b.cacheAt(h).LookUp(j)
	case *h == homeless:
		return Found{}
	}
	held := b.blockAt(*h)
	for v := j.Variant; v <= largestFor(j, b.plan.LargestSource); v++ {
		place := held.Find(uint64(j.Key(v)))
		if place == compact.NoPlace || b.plan.Forbidden.Has(v, j.Variant) {
			continue
		}
		size := held.Size(place)
		if b.reorders && place < held.End()-1 {
			held.Remove(place)
			b.withPlace(h, held).Add(uint64(j.Key(v)), size)
		}
		return Found{In: Disk, Size: size, Variant: v}
	}
	held.ExpectChange()
	return Found{}
}

// Put offers an object to the cache of the job's client.
func (b *Browsers) Put(j *job.Job, a Arrival) bool {
	h, key := b.homes.At(j.Client), j.Key(a.Variant)
	if h.kind() == ownCache || !b.blocked {
		return b.cacheAt(h).Put(j, a)
	}
	if *h == homeless {
		*h = homeOf(1, b.pools[1].Take())
	}
	held := b.blockAt(*h)
	if !b.fits(1, a.Size) || held.Find(uint64(key)) != compact.NoPlace {
		return false
	}
	for !b.fits(held.Count()+1, held.Bytes()+a.Size) {
		b.inBlocks.Add(Contents{-1, -weigh(b.plan.Room, 1, held.RemoveOldest())})
	}
	if held.Count() >= maxInBlock || held.Bytes()+a.Size >= math.MaxUint32 {
		return b.cacheAt(h).Put(j, a)
	}
	b.withPlace(h, held).Add(uint64(key), a.Size)
	b.inBlocks.Add(Contents{1, weigh(b.plan.Room, 1, a.Size)})
	return true
}

// withPlace returns a client's block, packed or exchanged if it has no place at its end.
func (b *Browsers) withPlace(h *home, old compact.Block) compact.Block {
	if old.End() < old.Places() {
		return old
	}
	if spare := old.Places() - old.Count(); spare > old.Places()/5 || h.kind()+1 == ownCache {
		old.PackInto(old)
		return old
	}
	b.release(*h)
	*h = homeOf(h.kind()+1, b.pools[h.kind()+1].Take())
	old.PackInto(b.blockAt(*h))
	return b.blockAt(*h)
}

func (b *Browsers) release(h home) { b.pools[h.kind()].Release(h.number()) }

// cacheAt returns a client's own cache, making one of its block if need be.
func (b *Browsers) cacheAt(h *home) *plain {
	if h.kind() == ownCache {
		return b.caches[h.number()]
	}
	own := newPlain(b.plan, b.policy, b.plan.Room)
	if *h != homeless {
		held := b.blockAt(*h)
		for key, size := range held.All {
			own.cache.Put(policies.Request{Key: policies.Key(key), Size: size})
		}
		b.inBlocks.Add(Contents{-int64(held.Count()), -weigh(b.plan.Room, int64(held.Count()), held.Bytes())})
		b.release(*h)
	}
	*h = homeOf(ownCache, uint32(len(b.caches)))
	b.caches = append(b.caches, own)
	return own
}

// Dated returns the cache of the job's client.
func (b *Browsers) Dated(j *job.Job) *Dated {
	if !b.plan.Dated {
		return nil
	}
	return b.cacheAt(b.homes.At(j.Client)).Dated(j)
}

func (b *Browsers) fits(objects int, bytes units.Bytes) bool {
	return weigh(b.plan.Room, int64(objects), bytes) <= b.plan.Room.Limit
}

// Contents adds up all the clients'.
func (b *Browsers) Contents(at time.Duration) Contents {
	held := b.inBlocks
	for _, cache := range b.caches {
		held.Add(cache.Contents(at))
	}
	return held
}

// Audit checks each client's cache.
func (b *Browsers) Audit(at time.Duration) (total units.Bytes, err error) {
	for h := range b.homes.All() {
		bytes, err := b.auditClient(*h, at)
		if err != nil {
			return 0, err
		}
		total += bytes
	}
	return total, nil
}

func (b *Browsers) auditClient(h home, at time.Duration) (bytes units.Bytes, err error) {
	switch h.kind() {
	case homeless:
		return 0, nil
	case ownCache:
		return b.caches[h.number()].Audit(at)
	}
	held, count := b.blockAt(h), 0
	for _, size := range held.All {
		count++
		bytes += size
	}
	if count != held.Count() || bytes != held.Bytes() || !b.fits(count, bytes) {
		err = fmt.Errorf("a browser holds %d objects of %d bytes, and counts %d of %d, with room for %d",
			count, bytes, held.Count(), held.Bytes(), b.plan.Room.Limit)
	}
	return bytes, err
}
