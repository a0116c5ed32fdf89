// Package compact holds the containers of the hot path: a hash map with integer
// keys, a sparse array, a heap and a pool. None allocates in a steady state.
package compact

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/cachescape/cachescape/internal/hashing"
)

// A cell with the key 0 is empty.
type cell[V any] struct {
	value V
	key   uint64
}

// Map is an open-addressing map. Its iteration order depends only on the calls
// made, so it may reach a result. The zero value is empty.
type Map[V any] struct {
	cells   []cell[V]
	count   int // of the cells in use
	room    int // the count at which it must grow
	shift   uint8
	hasZero bool
	zero    V // the value of the key 0
}

// Len returns the number of keys.
func (m *Map[V]) Len() int {
	if m.hasZero {
		return m.count + 1
	}
	return m.count
}

func (m *Map[V]) home(key uint64) int { return int((key ^ key>>32) * hashing.Golden >> (m.shift & 63)) }

// probe returns the cell that holds key, or the empty one where it belongs.
func (m *Map[V]) probe(key uint64) int {
	cells := m.cells
	for i := m.home(key); ; i = (i + 1) & (len(cells) - 1) {
		if found := cells[i].key; found == key || found == 0 {
			return i
		}
	}
}

// Expect starts to fetch the memory that a key will soon be looked for in.
func (m *Map[V]) Expect(key uint64) {
	if m.count > 0 {
		Prefetch(&m.cells[m.home(key)])
	}
}

// Get returns the value of key.
func (m *Map[V]) Get(key uint64) (value V, ok bool) {
	if key == 0 {
		return m.zero, m.hasZero
	}
	if m.count == 0 {
		return value, false
	}
	c := &m.cells[m.probe(key)]
	return c.value, c.key != 0
}

// At returns the place of key's value, adding a zero one if there was none. The
// pointer is valid until the map next changes.
func (m *Map[V]) At(key uint64) (value *V, existed bool) {
	if key == 0 || m.count >= m.room {
		return m.atRarely(key)
	}
	c := &m.cells[m.probe(key)]
	existed = c.key != 0
	if !existed {
		c.key = key
		m.count++
	}
	return &c.value, existed
}

// atRarely is [Map.At] for the key 0 or a full map. Apart, it leaves the usual case its registers.
func (m *Map[V]) atRarely(key uint64) (value *V, existed bool) {
	if key == 0 {
		existed, m.hasZero = m.hasZero, true
		return &m.zero, existed
	}
	m.grow()
	return m.At(key)
}

func (m *Map[V]) grow() {
	old := m.cells
	m.cells = Table[cell[V]](max(16, 2*len(old)))
	m.shift = uint8(64 - bits.TrailingZeros(uint(len(m.cells))))
	// Small maps stay sparse, which makes probes predictable; large ones save memory.
	m.room = len(m.cells) / 8
	if len(m.cells) >= 1<<10 {
		m.room *= 5
	}
	// Cells keep their order, so the new table fills as the old one is given back.
	for part := range slices.Chunk(old, 1<<18) {
		for i := range part {
			if part[i].key != 0 {
				m.cells[m.probe(part[i].key)] = part[i]
			}
		}
		Discard(part)
	}
}

// Delete removes key if it is there.
func (m *Map[V]) Delete(key uint64) {
	if key == 0 {
		m.zero, m.hasZero = *new(V), false
		return
	}
	if m.count == 0 {
		return
	}
	cells, mask := m.cells, len(m.cells)-1
	hole := m.probe(key)
	if cells[hole].key == 0 {
		return
	}
	m.count--
	for i := (hole + 1) & mask; cells[i].key != 0; i = (i + 1) & mask {
		if (i-m.home(cells[i].key))&mask >= (i-hole)&mask {
			cells[hole], hole = cells[i], i
		}
	}
	cells[hole] = cell[V]{}
}

// DeleteFunc shows each value to unwanted, which may change it, and removes those for which that is true.
func (m *Map[V]) DeleteFunc(unwanted func(*V) bool) {
	var keys []uint64
	for key, value := range m.All() {
		if unwanted(value) {
			keys = append(keys, key)
		}
	}
	for _, key := range keys {
		m.Delete(key)
	}
}

// All yields every key with the place of its value. Keys must not be added or deleted meanwhile.
// Nor should they be added to another map in this order: they would pile up, and take quadratic time.
func (m *Map[V]) All() iter.Seq2[uint64, *V] {
	return func(yield func(uint64, *V) bool) {
		if m.hasZero && !yield(0, &m.zero) {
			return
		}
		for i := range m.cells {
			if c := &m.cells[i]; c.key != 0 && !yield(c.key, &c.value) {
				return
			}
		}
	}
}
