package compact

// A Place is where a value stands in a [List]. The value keeps it, so that lists allocate nothing.
type Place[T any] struct {
	value      *T
	prev, next *Place[T]
}

// A List has values in the order that they were added. The zero value is empty.
type List[T any] struct{ first, last *Place[T] }

// Add puts a value at the end, in a place that is in no list.
func (l *List[T]) Add(value *T, at *Place[T]) {
	*at = Place[T]{value: value, prev: l.last}
	if l.last == nil {
		l.first = at
	} else {
		l.last.next = at
	}
	l.last = at
}

// Remove takes out a place that is in the list.
func (l *List[T]) Remove(at *Place[T]) {
	if at.prev == nil {
		l.first = at.next
	} else {
		at.prev.next = at.next
	}
	if at.next == nil {
		l.last = at.prev
	} else {
		at.next.prev = at.prev
	}
}

// First returns the oldest value, or nil.
func (l *List[T]) First() *T {
	if l.first == nil {
		return nil
	}
	return l.first.value
}

// All yields the values in order. The one just yielded may be removed meanwhile, but no other.
func (l *List[T]) All(yield func(*T) bool) {
	for next := l.first; next != nil; {
		at := next
		next = at.next
		if !yield(at.value) {
			return
		}
	}
}
