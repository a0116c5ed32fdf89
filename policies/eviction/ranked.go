package eviction

import (
	"cmp"

	"github.com/cachescape/cachescape/policies"
)

// ranking is a min-heap of objects by priority and then by when it was set. An
// object's mark is its index in the heap.
type ranking[P cmp.Ordered] struct {
	store *policies.Store
	heap  []rank[P]
	clock int64
}

type rank[P cmp.Ordered] struct {
	priority P
	setAt    int64
	slot     policies.Slot
}

func (a *rank[P]) before(b *rank[P]) bool {
	return a.priority < b.priority || a.priority == b.priority && a.setAt < b.setAt
}

func (r *ranking[P]) priority(slot policies.Slot) P { return r.heap[r.store.Mark(slot)].priority }

// makeRoom evicts the lowest objects as needed, and returns the last one's priority or else floor.
func (r *ranking[P]) makeRoom(floor P) P {
	for r.store.Overfull() {
		lowest := r.heap[0]
		r.Remove(lowest.slot)
		r.store.Evict(lowest.slot)
		floor = lowest.priority
	}
	return floor
}

func (r *ranking[P]) add(slot policies.Slot, priority P) {
	r.store.SetMark(slot, uint32(len(r.heap)))
	r.heap = append(r.heap, rank[P]{})
	r.set(slot, priority)
}

func (r *ranking[P]) set(slot policies.Slot, priority P) {
	r.clock++
	r.settle(int(r.store.Mark(slot)), rank[P]{priority, r.clock, slot})
}

func (r *ranking[P]) Remove(slot policies.Slot) {
	last := r.heap[len(r.heap)-1]
	r.heap = r.heap[:len(r.heap)-1]
	if last.slot != slot {
		r.settle(int(r.store.Mark(slot)), last)
	}
}

// settle puts item in the hole at i, and sifts it up or down.
func (r *ranking[P]) settle(i int, item rank[P]) {
	for ; i > 0 && item.before(&r.heap[(i-1)/2]); i = (i - 1) / 2 {
		r.put(i, r.heap[(i-1)/2])
	}
	for child := 2*i + 1; child < len(r.heap); i, child = child, 2*child+1 {
		if child+1 < len(r.heap) && r.heap[child+1].before(&r.heap[child]) {
			child++
		}
		if !r.heap[child].before(&item) {
			break
		}
		r.put(i, r.heap[child])
	}
	r.put(i, item)
}

func (r *ranking[P]) put(i int, item rank[P]) {
	r.heap[i] = item
	r.store.SetMark(item.slot, uint32(i))
}
