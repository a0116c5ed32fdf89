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
	i := len(h.items)
	h.items = append(h.items, ranked[P, V]{})
	for ; i > 0 && priority < h.items[(i-1)/2].priority; i = (i - 1) / 2 {
		h.items[i] = h.items[(i-1)/2]
	}
	h.items[i] = ranked[P, V]{priority, value}
}

// Pop removes and returns the value of lowest priority.
func (h *Heap[P, V]) Pop() V {
	items, n := h.items, len(h.items)-1
	top, last := items[0].value, items[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && items[child+1].priority < items[child].priority {
			child++
		}
		if items[child].priority >= last.priority {
			break
		}
		items[i], i = items[child], child
	}
	items[i] = last
	h.items = items[:n]
	return top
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
