// Package compact holds the containers of the hot path: a hash map with integer
// keys, a sparse array, a heap and a pool. None allocates in a steady state.
package compact

import (
	"iter"
	"math/bits"

	"github.com/cachescape/cachescape/internal/hashing"
)

type cell[V any] struct {
	key   uint64
	value V
	used  bool
}

// Map is an open-addressing map. Its iteration order depends only on the calls
// made, so it may reach a result. The zero value is empty.
type Map[V any] struct {
	cells []cell[V]
	count int
	shift uint8
}

// Len returns the number of keys.
func (m *Map[V]) Len() int { return m.count }

func (m *Map[V]) home(key uint64) int { return int((key ^ key>>32) * hashing.Golden >> (m.shift & 63)) }

// probe returns the cell that holds key, or the empty one where it belongs.
func (m *Map[V]) probe(key uint64) int {
	i := m.home(key)
	for m.cells[i].used && m.cells[i].key != key {
		i = (i + 1) & (len(m.cells) - 1)
	}
	return i
}

// Get returns the value of key.
func (m *Map[V]) Get(key uint64) (value V, ok bool) {
	if m.count == 0 {
		return value, false
	}
	c := &m.cells[m.probe(key)]
	return c.value, c.used
}

// At returns the place of key's value, adding a zero one if there was none. The
// pointer is valid until the map next changes.
func (m *Map[V]) At(key uint64) (value *V, existed bool) {
	// Small maps stay sparse, which makes probes predictable; large ones save memory.
	if m.count*8 >= len(m.cells) && (len(m.cells) < 1<<10 || m.count*8 >= len(m.cells)*5) {
		m.grow()
	}
	c := &m.cells[m.probe(key)]
	existed = c.used
	if !existed {
		c.key, c.used = key, true
		m.count++
	}
	return &c.value, existed
}

func (m *Map[V]) grow() {
	old := m.cells
	m.cells = make([]cell[V], max(16, 2*len(old)))
	m.shift = uint8(64 - bits.TrailingZeros(uint(len(m.cells))))
	for i := range old {
		if old[i].used {
			m.cells[m.probe(old[i].key)] = old[i]
		}
	}
}

// Delete removes key if it is there.
func (m *Map[V]) Delete(key uint64) {
	if m.count == 0 {
		return
	}
	hole, mask := m.probe(key), len(m.cells)-1
	if !m.cells[hole].used {
		return
	}
	for i := (hole + 1) & mask; m.cells[i].used; i = (i + 1) & mask {
		if (i-m.home(m.cells[i].key))&mask >= (i-hole)&mask {
			m.cells[hole], hole = m.cells[i], i
		}
	}
	m.cells[hole] = cell[V]{}
	m.count--
}

// All yields every key with the place of its value. Keys must not be added or
// deleted meanwhile.
func (m *Map[V]) All() iter.Seq2[uint64, *V] {
	return func(yield func(uint64, *V) bool) {
		for i := range m.cells {
			if c := &m.cells[i]; c.used && !yield(c.key, &c.value) {
				return
			}
		}
	}
}
