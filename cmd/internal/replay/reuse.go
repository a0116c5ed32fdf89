package replay

import (
	"slices"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// reuses is the infinite cache. It runs in every replay and holds every object, so it
// keeps two words for each. It also prices every reuse, for the bound.
type reuses struct {
	small  []uint64   // what was seen of each small key; only the pages that are touched take memory
	cells  []sighting // the other keys, by open addressing
	count  int
	shift  uint8
	warmed uint64

	position           uint64  // of the last request, from 1
	warmup             uint64  // how many were not counted
	byBytes, byObjects *market // nil unless a capacity is in that unit
}

// smallKeys is the range that needs no hashing, as many traces number their objects.
const smallKeys = 1 << 24

// A sighting is an object's last position, over the least size that it has had. A cache
// keeps an object at the size that it entered with, which is never less than that.
type sighting struct {
	key  policies.Key
	seen uint64 // 0 in an empty cell
}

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
	r := &reuses{small: make([]uint64, smallKeys), cells: make([]sighting, 1<<10), shift: 64 - 10}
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
		r.warmup += uint64(len(requests))
		r.serve(requests)
	}
	return &lane{warm: warm, serve: r.serve, check: func() error { return nil }}
}

func (r *reuses) serve(requests []policies.Request) (hits int64, bytes units.Bytes) {
	for group := range slices.Chunk(requests, 64) {
		r.preload(group)
		for i := range group {
			r.position++
			seen, size := r.find(group[i].Key), packSize(group[i].Size)
			if *seen != 0 {
				hits, bytes = hits+1, bytes+group[i].Size
				size = min(size, *seen%(1<<sizeBits))
				r.price(*seen>>sizeBits, size)
			}
			*seen = r.position<<sizeBits | size
		}
	}
	return hits, bytes
}

// price offers a reuse at what holding its object costs during the counted requests.
func (r *reuses) price(last, size uint64) {
	if r.position <= r.warmup {
		return
	}
	elapsed := float64(int64(r.position - max(last, r.warmup)))
	if r.byBytes != nil {
		r.byBytes.offer(elapsed * unpackSize(size))
	}
	if r.byObjects != nil {
		r.byObjects.offer(elapsed)
	}
}

// preload reads cells ahead of their use, so that the waits for memory overlap.
func (r *reuses) preload(requests []policies.Request) {
	var sum uint64
	for i := range requests {
		if key := requests[i].Key; key < smallKeys {
			sum += r.small[key]
		} else {
			sum += r.cells[r.home(key)].seen
		}
	}
	r.warmed = sum
}

func (r *reuses) home(key policies.Key) int {
	return int(uint64(key^key>>32) * hashing.Golden >> (r.shift & 63))
}

// find returns what was seen of a key, which the caller must fill in if it is 0.
func (r *reuses) find(key policies.Key) *uint64 {
	if key < smallKeys {
		return &r.small[key]
	}
	return r.findLarge(key)
}

func (r *reuses) findLarge(key policies.Key) *uint64 {
	i := r.home(key)
	for ; r.cells[i].seen != 0; i = (i + 1) & (len(r.cells) - 1) {
		if r.cells[i].key == key {
			return &r.cells[i].seen
		}
	}
	if r.count*4 >= len(r.cells)*3 {
		r.grow()
		return r.findLarge(key)
	}
	r.count++
	r.cells[i].key = key
	return &r.cells[i].seen
}

func (r *reuses) grow() {
	old := r.cells
	r.cells, r.shift, r.count = compact.Table[sighting](2*len(old)), r.shift-1, 0
	for _, cell := range old {
		if cell.seen != 0 {
			*r.findLarge(cell.key) = cell.seen
		}
	}
}
