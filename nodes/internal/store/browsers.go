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

// browsers are the caches of a node's clients, of which there may be millions. Nothing is
// prefetched into them, and they are never purged.
//
// Most hold a few objects and have never evicted one. Under LRU and FIFO such a
// cache is a short list in shared memory, newest first. It becomes a plain cache of its
// own when it outgrows the list or has to evict; under other policies it starts as one.
type browsers struct {
	None
	plan     *Plan
	policy   eviction.Kind
	listed   bool // whether caches start as lists
	reorders bool // whether a hit moves an object to the front

	heads   compact.Array[uint32] // by client: 0, a list's first entry, or hasCache and an index
	entries compact.Array[listEntry]
	made    uint32 // entries
	free    uint32
	caches  []*plain
	inLists Contents
}

type listEntry struct {
	key        policies.Key
	size, next uint32
}

const (
	hasCache   = 1 << 31
	listLength = 16
)

// NewBrowsers returns a store in which each client has a cache of its own.
func NewBrowsers(p *Plan) Store {
	b := &browsers{plan: p, policy: p.policy()}
	b.reorders = b.policy.Name == "lru"
	unadorned := p.TTL == nil && !p.Dated && p.Admit == nil && p.LogicalHeuristic == nil
	b.listed = unadorned && (b.reorders || b.policy.Name == "fifo" || b.policy.Unbounded)
	if p.Future != nil {
		p.Future.private = true
	}
	return p.Future.watch(b, nil)
}

func (b *browsers) LookUp(j *job.Job) Found {
	head := b.heads.At(j.Client)
	if *head >= hasCache {
		return b.caches[*head-hasCache].LookUp(j)
	}
	for v := j.Variant; v <= largestFor(j, b.plan.LargestSource); v++ {
		if b.plan.Forbidden.Has(v, j.Variant) {
			continue
		}
		if e := b.touch(head, j.Key(v)); e != nil {
			return Found{In: Disk, Size: units.Bytes(e.size), Variant: v}
		}
	}
	return Found{}
}

// touch returns an object's entry in a list, or nil.
func (b *browsers) touch(head *uint32, key policies.Key) *listEntry {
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
		return e
	}
	return nil
}

func (b *browsers) Put(j *job.Job, a Arrival) bool {
	head, key := b.heads.At(j.Client), j.Key(a.Variant)
	if *head >= hasCache {
		return b.caches[*head-hasCache].Put(j, a)
	}
	length, bytes := int64(1), a.Size
	for i := *head; i != 0; {
		e := b.entries.At(i)
		if e.key == key {
			return false
		}
		length++
		bytes += units.Bytes(e.size)
		i = e.next
	}
	if b.listed && length <= listLength && bytes <= math.MaxUint32 && b.fits(length, bytes) {
		b.inLists.Add(Contents{1, weigh(b.plan.Room, 1, a.Size)})
		*head = b.newEntry(listEntry{key, uint32(a.Size), *head})
		return true
	}
	return b.cacheAt(head).Put(j, a)
}

// cacheAt returns a client's own cache, making one of its list if need be.
func (b *browsers) cacheAt(head *uint32) *plain {
	if *head < hasCache {
		cache := newPlain(b.plan, b.policy, b.plan.Room)
		b.moveList(*head, cache)
		*head = hasCache + uint32(len(b.caches))
		b.caches = append(b.caches, cache)
	}
	return b.caches[*head-hasCache]
}

func (b *browsers) Dated(j *job.Job) *Dated {
	if !b.plan.Dated {
		return nil
	}
	return b.cacheAt(b.heads.At(j.Client)).Dated(j)
}

func (b *browsers) fits(objects int64, bytes units.Bytes) bool {
	return weigh(b.plan.Room, objects, bytes) <= b.plan.Room.Limit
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

// moveList puts a list's objects in a cache, oldest first, and frees its entries.
func (b *browsers) moveList(first uint32, to *plain) {
	if first == 0 {
		return
	}
	e := b.entries.At(first)
	b.moveList(e.next, to)
	to.cache.Put(policies.Request{Key: e.key, Size: units.Bytes(e.size)})
	b.inLists.Add(Contents{-1, -weigh(b.plan.Room, 1, units.Bytes(e.size))})
	e.next, b.free = b.free, first
}

func (b *browsers) Contents(at time.Duration) Contents {
	held := b.inLists
	for _, cache := range b.caches {
		held.Add(cache.Contents(at))
	}
	return held
}

func (b *browsers) Audit(at time.Duration) (total units.Bytes, err error) {
	for head := range b.heads.All() {
		bytes, err := b.auditClient(*head, at)
		if err != nil {
			return 0, err
		}
		total += bytes
	}
	return total, nil
}

func (b *browsers) auditClient(head uint32, at time.Duration) (bytes units.Bytes, err error) {
	if head >= hasCache {
		return b.caches[head-hasCache].Audit(at)
	}
	var length int64
	for i := head; i != 0; i = b.entries.At(i).next {
		length++
		bytes += units.Bytes(b.entries.At(i).size)
	}
	if !b.fits(length, bytes) {
		err = fmt.Errorf("a browser holds %d objects of %d bytes, with room for %d", length, bytes, b.plan.Room.Limit)
	}
	return bytes, err
}
