package eviction

import (
	"math/rand/v2"

	"github.com/cachescape/cachescape/policies"
)

// arc keeps objects seen once and objects seen again in two LRU lists, and
// remembers what each has evicted. A miss on a remembered key shifts the target
// size towards the list that lost it. Counts in the paper are weights here
// (Megiddo and Modha, ARC: A Self-Tuning, Low Overhead Replacement Cache, FAST 2003).
type arc struct {
	segments
	ghosts [2]*policies.History
	target float64 // the weight that the recent list should have
}

const recent, frequent = 0, 1

func newARC(store *policies.Store, _ *rand.Rand) policies.Policy {
	return &arc{segments: newSegments(store, 2), ghosts: [2]*policies.History{store.NewHistory(), store.NewHistory()}}
}

func (p *arc) Insert(slot policies.Slot, r policies.Request) {
	capacity, weight := p.store.Capacity(), p.store.Weight(slot)
	lostRecent, lostFrequent := float64(p.ghosts[recent].Weight()), float64(p.ghosts[frequent].Weight())
	list, wasFrequent := uint32(frequent), false
	if _, ok := p.ghosts[recent].Take(r.Key); ok {
		p.target = min(p.target+float64(weight)*max(lostFrequent/lostRecent, 1), float64(capacity))
	} else if _, ok := p.ghosts[frequent].Take(r.Key); ok {
		wasFrequent = true
		p.target = max(p.target-float64(weight)*max(lostRecent/lostFrequent, 1), 0)
	} else {
		list = recent
		p.ghosts[recent].Trim(capacity - weight - p.lists[recent].Weight())
		for p.lists[recent].Weight()+weight > capacity {
			p.store.Evict(p.lists[recent].PopBack())
		}
		p.ghosts[frequent].Trim(2*capacity - p.store.Used() - p.ghosts[recent].Weight())
	}
	for p.store.Overfull() {
		from, size := frequent, float64(p.lists[recent].Weight())
		if p.lists[frequent].Weight() == 0 || size > 0 && (size > p.target || wasFrequent && size == p.target) {
			from = recent
		}
		retire(p.store, p.lists[from].PopBack(), p.ghosts[from], 0)
	}
	p.enter(slot, list)
}

func (p *arc) Hit(slot policies.Slot, _ policies.Request) { p.move(slot, frequent) }
