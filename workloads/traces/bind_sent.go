package traces

import (
	"cmp"
	"slices"
)

// chooseSent finds the bytes that lines sent, where the column that behaves best as a size is the whole
// answer's length. They are the same in most rows, and fewer in a part or an aborted download.
func (b *binder) chooseSent() {
	whole := cmp.Or(b.chosen[fieldSize], b.chosen[fieldLength], b.chosen[fieldObjectSize])
	if whole == nil || b.settled[fieldSize] || b.onlyGiven {
		return
	}
	found := slices.DeleteFunc(b.integers(), func(c *column) bool {
		same, fewer, more := compareSizes(c, whole)
		return fewer == 0 || more > 0 || same < max(fewer/2, 3) || c.variety() < 3
	})
	if len(found) == 0 {
		return
	}
	role := fieldObjectSize
	if !isFixedByKey(whole, b.chosen[fieldKey]) {
		role = fieldLength
	}
	if whole == b.chosen[fieldSize] && b.isOpen(role) {
		b.chosen[role] = whole
	}
	b.chosen[fieldSize] = found[0]
}

// compareSizes counts the rows in which one column has as many bytes as another, give or take the headers,
// and those in which it has fewer or more. Small sizes say nothing.
func compareSizes(c, other *column) (same, fewer, more int) {
	for row, cell := range c.cells {
		own, theirs := numberIn(cell), numberIn(other.cells[row])
		switch {
		case absent(cell) || absent(other.cells[row]) || max(own, theirs) < 2*headerBytes:
			continue
		case own > theirs+headerBytes:
			more++
		case own < theirs:
			fewer++
		default:
			same++
		}
	}
	return same, fewer, more
}

// isFixedByKey reports whether each key has one value, whatever the status.
func isFixedByKey(c, key *column) bool {
	first := map[string]string{}
	for row, cell := range c.cells {
		earlier, seen := first[string(key.cells[row])]
		if absent(cell) {
			continue
		} else if seen && earlier != string(cell) {
			return false
		}
		first[string(key.cells[row])] = string(cell)
	}
	return true
}
