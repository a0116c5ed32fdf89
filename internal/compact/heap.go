package compact

import (
	"cmp"
	"iter"
)

type ranked[P cmp.Ordered, V any] struct {
	priority P
	value    V
}

// Heap is a binary min-heap. The zero value is empty.
type Heap[P cmp.Ordered, V any] struct {
	items []ranked[P, V]
}

// Len returns the number of values.
func (h *Heap[P, V]) Len() int { return len(h.items) }

// Min returns the lowest priority of a heap that is not empty.
func (h *Heap[P, V]) Min() P { return h.items[0].priority }

// Peek returns the value of lowest priority of a heap that is not empty.
func (h *Heap[P, V]) Peek() V { return h.items[0].value }

// Push adds a value.
func (h *Heap[P, V]) Push(priority P, value V) {
	h.items = append(h.items, ranked[P, V]{priority, value})
	items, i := h.items, uint(len(h.items)-1)
	for ; i > 0 && priority < items[(i-1)/2].priority; i = (i - 1) / 2 {
		items[i], items[(i-1)/2] = items[(i-1)/2], items[i]
	}
}

// Pop removes and returns the value of lowest priority.
func (h *Heap[P, V]) Pop() V {
	items := h.items
	n := len(items) - 1
	top, last := items[0].value, items[n]
	// The last item is still in its place, as the sibling of any only child. The hole never moves to it.
	hole := &items[0]
	for child := 1; child < n; child = 2*child + 1 {
		child += OneIf(items[child+1].priority < items[child].priority)
		if items[child].priority >= last.priority {
			break
		}
		*hole, hole = items[child], &items[child]
	}
	*hole = last
	h.items = h.items[:n]
	return top
}

// OneIf returns 1 or 0. It compiles to no branch, so there is none to mispredict.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// All yields every value with its priority, in no order.
func (h *Heap[P, V]) All() iter.Seq2[P, V] {
	return func(yield func(P, V) bool) {
		for _, item := range h.items {
			if !yield(item.priority, item.value) {
				return
			}
		}
	}
}
