package eviction

import (
	"math/rand/v2"

	"github.com/cachescape/cachescape/policies"
)

// slru splits the capacity into equal LRU segments. A miss enters the lowest, a
// hit climbs one, and what overflows a segment falls to the one below or, from
// the lowest, leaves. An object larger than a segment is not kept (Huang et al.,
// An Analysis of Facebook Photo Caching, SOSP 2013, Table 4).
type slru struct {
	segments
	limit int64
}

func segmented(count int) policies.Factory {
	return func(store *policies.Store, _ *rand.Rand) policies.Policy {
		return &slru{newSegments(store, count), store.Capacity() / int64(count)}
	}
}

func (p *slru) Insert(slot policies.Slot, _ policies.Request) {
	if p.store.Weight(slot) > p.limit {
		p.store.Evict(slot)
		return
	}
	p.lists[0].PushFront(slot)
	p.trimLowest()
}

func (p *slru) Hit(slot policies.Slot, _ policies.Request) {
	level := p.store.Mark(slot) + 1
	if int(level) == len(p.lists) {
		p.lists[level-1].MoveToFront(slot)
		return
	}
	p.move(slot, level)
	for ; level > 0 && p.lists[level].Weight() > p.limit; level-- {
		for p.lists[level].Weight() > p.limit {
			p.enter(p.lists[level].PopBack(), level-1)
		}
	}
	p.trimLowest()
}

func (p *slru) trimLowest() {
	for lowest := &p.lists[0]; lowest.Weight() > p.limit; {
		if !p.store.MakeWay() {
			p.store.Evict(lowest.PopBack())
		}
	}
}
