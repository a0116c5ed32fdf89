package policies

import "github.com/cachescape/cachescape/internal/compact"

// List is a queue of a store's objects, newest at the front. An object is in at
// most one list.
type List struct {
	store  *Store
	root   Slot // a sentinel that closes the ring
	weight int64
}

// NewList returns an empty list.
func (s *Store) NewList() List {
	root := s.extend()
	s.entries[root].prev, s.entries[root].next = root, root
	return List{store: s, root: root}
}

// Weight returns the total weight of the list's objects.
func (l *List) Weight() int64 { return l.weight }

// Back returns the oldest object, or [None].
func (l *List) Back() Slot { return l.Before(l.root) }

// Before returns the object next towards the front, or [None].
func (l *List) Before(slot Slot) Slot {
	if prev := l.store.entries[slot].prev; prev != l.root {
		return prev
	}
	return None
}

// PushFront adds an object.
func (l *List) PushFront(slot Slot) {
	s := l.store
	e, root := &s.entries[slot], s.linked(l.root)
	l.weight += s.Weight(slot)
	e.prev, e.next = l.root, root.next
	s.linked(e.next).prev, root.next = slot, slot
}

// Remove takes out an object that is in the list.
func (l *List) Remove(slot Slot) {
	s := l.store
	e := &s.entries[slot]
	l.weight -= s.Weight(slot)
	s.linked(e.prev).next, s.linked(e.next).prev = e.next, e.prev
}

// MoveToFront moves an object that is in the list.
func (l *List) MoveToFront(slot Slot) {
	s := l.store
	s.reorders = true
	e, root := &s.entries[slot], s.linked(l.root)
	s.linked(e.prev).next, s.linked(e.next).prev = e.next, e.prev
	e.prev, e.next = l.root, root.next
	s.linked(e.next).prev, root.next = slot, slot
}

// PopBack removes and returns the oldest object of a list that is not empty.
func (l *List) PopBack() Slot {
	s := l.store
	root := s.linked(l.root)
	slot := root.prev
	oldest := &s.entries[slot]
	l.weight -= s.Weight(slot)
	next := s.linked(oldest.prev)
	root.prev, next.next = oldest.prev, l.root
	if s.isLarge() { // for the victims that the forecast misses
		neighbour, bucket := s.linked(next.prev), s.bucket(next.key)
		compact.Prefetch(neighbour)
		compact.Prefetch(bucket)
	}
	return slot
}
