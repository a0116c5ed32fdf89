package eviction

import (
	"math/rand/v2"
	"slices"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/policies"
)

// tinyLFU passes new objects through an LRU window of 1% of the capacity. One that
// leaves the window displaces an object of the main cache, a segmented LRU with 80%
// protected, only if a sketch says it is more popular (Einziger, Friedman and Manes,
// TinyLFU: A Highly Efficient Cache Admission Policy, 2017).
type tinyLFU struct {
	segments
	sketch sketch
}

const window = 2 // the list beside trial and protected

func newTinyLFU(store *policies.Store, _ *rand.Rand) policies.Policy {
	return &tinyLFU{newSegments(store, 3), sketch{counters: make([]uint8, 64)}}
}

func (p *tinyLFU) Insert(slot policies.Slot, r policies.Request) {
	p.sketch.count(r.Key, p.store.Len())
	p.enter(slot, window)
	// The newest object always stays, even where it outweighs the window.
	for recent := &p.lists[window]; recent.Weight() > p.store.Capacity()/100 && recent.Back() != slot; {
		p.contest(recent.PopBack())
	}
	for p.store.Overfull() {
		victim := p.victim()
		if victim == policies.None {
			victim = p.lists[window].Back()
		}
		p.Remove(victim)
		p.store.Evict(victim)
	}
}

func (p *tinyLFU) contest(candidate policies.Slot) {
	popularity := p.sketch.estimate(p.store.Key(candidate))
	for p.store.Overfull() {
		victim := p.victim()
		if victim == policies.None || popularity <= p.sketch.estimate(p.store.Key(victim)) {
			p.store.Evict(candidate)
			return
		}
		p.Remove(victim)
		p.store.Evict(victim)
	}
	p.enter(candidate, trial)
}

func (p *tinyLFU) victim() policies.Slot {
	if oldest := p.lists[trial].Back(); oldest != policies.None {
		return oldest
	}
	return p.lists[protected].Back()
}

func (p *tinyLFU) Hit(slot policies.Slot, r policies.Request) {
	p.sketch.count(r.Key, p.store.Len())
	if p.store.Mark(slot) == window {
		p.lists[window].MoveToFront(slot)
		return
	}
	p.move(slot, protected)
	main := p.store.Capacity() - p.store.Capacity()/100
	for p.lists[protected].Weight() > main-main/5 {
		p.enter(p.lists[protected].PopBack(), trial)
	}
}

// sketch is a count-min sketch with four counters a key, each up to 15. All are
// halved after ten requests for every object held.
type sketch struct {
	counters []uint8
	counted  int
}

func (s *sketch) places(key policies.Key) (places [4]*uint8) {
	h := hashing.Mix(uint64(key))
	for i := range places {
		places[i] = &s.counters[(h+uint64(i)*(h>>32|1))&uint64(len(s.counters)-1)]
	}
	return places
}

func (s *sketch) estimate(key policies.Key) uint8 {
	p := s.places(key)
	return min(*p[0], *p[1], *p[2], *p[3])
}

func (s *sketch) count(key policies.Key, held int) {
	if len(s.counters) < 16*held {
		s.counters = slices.Repeat(s.counters, 2) // every key keeps its counts
	}
	for _, counter := range s.places(key) {
		*counter = min(*counter+1, 15)
	}
	s.counted++
	if s.counted >= max(10*held, len(s.counters)/4) {
		s.counted /= 2
		for i := range s.counters {
			s.counters[i] /= 2
		}
	}
}
