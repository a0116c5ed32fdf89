package policies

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
	l.weight += l.store.Weight(slot)
	l.link(slot)
}

// Remove takes out an object that is in the list.
func (l *List) Remove(slot Slot) {
	l.weight -= l.store.Weight(slot)
	l.unlink(slot)
}

// MoveToFront moves an object that is in the list.
func (l *List) MoveToFront(slot Slot) {
	l.unlink(slot)
	l.link(slot)
}

// PopBack removes and returns the oldest object of a list that is not empty.
func (l *List) PopBack() Slot {
	slot := l.store.entries[l.root].prev
	l.Remove(slot)
	if l.store.isLarge() {
		l.store.expectEviction(l.store.entries[l.root].prev)
	}
	return slot
}

func (l *List) link(slot Slot) {
	entries := l.store.entries
	first := entries[l.root].next
	entries[slot].prev, entries[slot].next = l.root, first
	entries[first].prev, entries[l.root].next = slot, slot
}

func (l *List) unlink(slot Slot) {
	entries := l.store.entries
	prev, next := entries[slot].prev, entries[slot].next
	entries[prev].next, entries[next].prev = next, prev
}
