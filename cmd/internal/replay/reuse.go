package replay

import (
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// reuses is the infinite cache. It runs in every replay and holds every object, so it
// keeps two words for each. It also prices every reuse, for the bound.
type reuses struct {
	small *[smallKeys]uint64  // what was seen of each small key; only the pages that are touched take memory
	large compact.Map[uint64] // and of the others

	written            units.Bytes // of the first requests that were counted
	position           uint64      // of the last request, from 1
	warmup             uint64      // how many were not counted
	byBytes, byObjects *market     // nil unless a capacity is in that unit
}

// smallKeys is the range that needs no hashing, as many traces number their objects.
const smallKeys = 1 << 24

// What was seen of an object is its last position, over the least size that it has had. A
// cache keeps an object at the size that it entered with, which is never less than that.
//
// A size is exact below coarse. From there on it is rounded down to whole grains.
const (
	sizeBits = 24
	coarse   = 1 << (sizeBits - 1)
	grain    = 1 << 18
)

func packSize(size units.Bytes) uint64 {
	if size < coarse {
		return uint64(size)
	}
	return coarse + uint64(size)/grain
}

func unpackSize(packed uint64) float64 {
	if packed < coarse {
		return float64(int64(packed))
	}
	return float64(int64(packed-coarse) * grain)
}

func newReuses(specs []*spec) *reuses {
	r := &reuses{small: (*[smallKeys]uint64)(compact.Table[uint64](smallKeys))}
	for _, s := range specs {
		if s.capacity.Measure == units.InObjects {
			r.byObjects = new(market)
		} else {
			r.byBytes = new(market)
		}
	}
	return r
}

func (r *reuses) lane() *lane {
	warm := func(requests []policies.Request) {
		written := r.written
		r.warmup += uint64(len(requests))
		r.serve(requests)
		r.written = written
	}
	return &lane{
		warm: warm, serve: r.serve, check: func() error { return nil },
		written: func() units.Bytes { return r.written },
	}
}

func (r *reuses) serve(requests []policies.Request) (hits int64, bytes units.Bytes) {
	const lead = 16
	for i := range requests {
		if ahead := requests[min(i+lead, len(requests)-1)].Key; ahead < smallKeys {
			compact.Prefetch(&r.small[ahead])
		} else {
			r.large.Expect(uint64(ahead))
		}
		var seen *uint64 // 0 if nothing was
		if key := requests[i].Key; key < smallKeys {
			seen = &r.small[key]
		} else {
			seen, _ = r.large.At(uint64(key))
		}
		r.position++
		size, last := requests[i].Size, *seen>>sizeBits
		if last == 0 {
			*seen = r.position<<sizeBits | packSize(size)
			r.written += size
			continue
		}
		hits++
		bytes += size
		least := min(packSize(size), *seen%(1<<sizeBits))
		*seen = r.position<<sizeBits | least
		if r.position <= r.warmup {
			continue
		}
		// The reuse is offered at what holding its object costs during the counted requests.
		elapsed := float64(int64(r.position - max(last, r.warmup)))
		if r.byBytes != nil {
			r.byBytes.offer(elapsed * unpackSize(least))
		}
		if r.byObjects != nil {
			r.byObjects.offer(elapsed)
		}
	}
	return hits, bytes
}
