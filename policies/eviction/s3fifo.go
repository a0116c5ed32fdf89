package eviction

import (
	"math/rand/v2"

	"github.com/cachescape/cachescape/policies"
)

// s3fifo tries new objects in a FIFO queue of a tenth of the capacity. Those hit
// twice move on to the main queue, a clock with up to three chances; the rest are
// remembered, and enter the main queue directly if they return (Yang et al., FIFO
// Queues are All You Need for Cache Eviction, SOSP 2023).
type s3fifo struct {
	store       *policies.Store
	small, main policies.List
	ghosts      *policies.History
	mainLimit   int64
}

// inMain is the bit of a mark above its count of hits.
const inMain = chances + 1

func newS3FIFO(store *policies.Store, _ *rand.Rand) policies.Policy {
	return &s3fifo{
		store:     store,
		small:     store.NewList(),
		main:      store.NewList(),
		ghosts:    store.NewHistory(),
		mainLimit: store.Capacity() - store.Capacity()/10,
	}
}

func (p *s3fifo) Insert(slot policies.Slot, r policies.Request) {
	_, returned := p.ghosts.Take(r.Key)
	for p.store.Overfull() {
		if p.main.Weight() > p.mainLimit || p.small.Back() == policies.None {
			p.store.Evict(popSpent(p.store, &p.main))
		} else {
			p.evictSmall()
		}
	}
	if returned {
		p.promote(slot)
	} else {
		p.small.PushFront(slot)
	}
}

func (p *s3fifo) evictSmall() {
	for p.small.Back() != policies.None {
		oldest := p.small.PopBack()
		if p.store.Mark(oldest) < 2 {
			retire(p.store, oldest, p.ghosts, 0)
			p.ghosts.Trim(p.mainLimit)
			return
		}
		p.promote(oldest)
	}
}

func (p *s3fifo) promote(slot policies.Slot) {
	p.store.SetMark(slot, inMain)
	p.main.PushFront(slot)
}

func (p *s3fifo) Hit(slot policies.Slot, _ policies.Request) {
	mark := p.store.Mark(slot)
	p.store.SetMark(slot, mark&inMain|min(mark&chances+1, chances))
}

func (p *s3fifo) Remove(slot policies.Slot) {
	if p.store.Mark(slot)&inMain != 0 {
		p.main.Remove(slot)
	} else {
		p.small.Remove(slot)
	}
}
