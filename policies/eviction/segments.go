package eviction

import "github.com/cachescape/cachescape/policies"

// segments are lists whose objects are marked with the index of the one they are in.
type segments struct {
	store *policies.Store
	lists []policies.List
}

func newSegments(store *policies.Store, count int) segments {
	s := segments{store, make([]policies.List, count)}
	for i := range s.lists {
		s.lists[i] = store.NewList()
	}
	return s
}

// enter puts an object that is in no list at the front of one.
func (s *segments) enter(slot policies.Slot, list uint32) {
	s.store.SetMark(slot, list)
	s.lists[list].PushFront(slot)
}

func (s *segments) move(slot policies.Slot, list uint32) {
	if s.store.Mark(slot) == list {
		s.lists[list].MoveToFront(slot)
		return
	}
	s.Remove(slot)
	s.enter(slot, list)
}

func (s *segments) Remove(slot policies.Slot) { s.lists[s.store.Mark(slot)].Remove(slot) }

// retire evicts an object that is in no list and has a history remember it.
func retire(store *policies.Store, slot policies.Slot, history *policies.History, note int64) {
	history.Add(store.Key(slot), store.Weight(slot), note)
	store.Evict(slot)
}
