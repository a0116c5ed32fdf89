package traces

import (
	"bytes"
	"fmt"
	"slices"
)

// isTime reports whether every word of some text is part of one time. A word that only could be a zone is not.
func (o *Options) isTime(text []byte) bool {
	_, z := cutZone(string(text))
	last := text[bytes.LastIndexByte(text, ' ')+1:]
	_, endsInOffset := parseOffset(string(last))
	return len(last) > 0 && (z.name == "" || o.isZone([]byte(z.name))) && (!endsInOffset || o.isZone(last)) &&
		(isDated(text) || isTimeOfDay(text))
}

// maxTimeWords is enough for Mon Mar 4 2024 1:00:01 PM with both an offset and a name.
const maxTimeWords = 9

// timeWords returns the most words that make a time in most rows, or 0. Given a number of words, first
// returns so many from a row, or nil if it cannot.
func (o *Options) timeWords(rows int, first func(row, words int) []byte) int {
	const enoughRows = 20
	for words := maxTimeWords; words > 0 && rows > 0; words-- {
		var times column
		for row := 0; row < rows; row += 1 + rows/enoughRows {
			times.cells = append(times.cells, first(row, words))
		}
		if 2*times.filled() > len(times.cells) && times.mostly(o.isTime) {
			return words
		}
	}
	return 0
}

// leadingTime returns how many words the time has with which most texts start, or 0.
func (o *Options) leadingTime(texts [][]byte) int {
	return o.timeWords(len(texts), func(row, words int) []byte {
		first, _ := firstWords(texts[row], words)
		if fewer, _ := firstWords(texts[row], words-1); len(fewer) == len(first) {
			return nil
		}
		return first
	})
}

// joinTimes gathers each time that runs over several columns into the first of them. The others keep
// their numbers, and are no longer free.
func (b *binder) joinTimes() {
	isApart := func(c *column) bool { return !b.isFree(c) && c != b.chosen[fieldTime] && c != b.chosen[fieldDate] }
	endsRun := func(c *column) bool {
		return c.name != "" && (!b.numbered || !c.mostly(halfDayForm.Match)) || isApart(c)
	}
	for i, c := range b.columns {
		if isApart(c) && c != b.chosen[fieldUploaded] {
			continue
		}
		run := b.columns[i:min(i+maxTimeWords, len(b.columns))]
		if end := slices.IndexFunc(run[1:], endsRun); end >= 0 {
			run = run[:1+end]
		}
		joined := func(row, words int) []byte {
			if words < 2 || words > len(run) || b.settled[fieldZone] && b.isZone(run[words-1].cells[row]) {
				return nil
			}
			var cells [][]byte
			for _, part := range run[:words] {
				cells = append(cells, part.cells[row])
			}
			return bytes.Join(cells, []byte(" "))
		}
		words := b.timeWords(b.rows, joined)
		if words == 0 {
			continue
		}
		for row := range c.cells {
			c.cells[row] = joined(row, words)
		}
		b.absorb(c, run[1:words])
	}
}

// absorb makes some columns the later words of another's time. To have chosen one is to have chosen all.
func (b *binder) absorb(first *column, later []*column) {
	for _, c := range later {
		clear(c.cells)
		b.laterWords = append(b.laterWords, c)
	}
	if slices.Contains(later, b.chosen[fieldTime]) {
		b.chosen[fieldTime] = first
	}
	if slices.Contains(later, b.chosen[fieldDate]) {
		b.chosen[fieldDate] = first
	}
	if b.chosen[fieldDate] == b.chosen[fieldTime] {
		b.chosen[fieldDate] = nil
	}
}

// lastWord returns the column in which another's time ends.
func (b *binder) lastWord(c *column) *column {
	for slices.Contains(b.laterWords, b.next(c)) {
		c = b.next(c)
	}
	return c
}

// spans returns the fields that run over several columns.
func (b *binder) spans() (all []span) {
	for f, c := range b.chosen {
		if c != nil && b.lastWord(c) != c {
			all = append(all, span{field(f), c.index, b.lastWord(c).index})
		}
	}
	return all
}

// A span is a time, or a number and its unit, that runs from one column to another.
type span struct {
	field       field
	first, last int
}

// labelSpans names all the columns of each.
func (b *binding) labelSpans() {
	for _, s := range b.spans {
		between := map[bool]string{true: "and", false: "to"}[s.last == s.first+1]
		b.labels[s.field] += fmt.Sprintf(" %s column %d", between, s.last+1)
	}
}

// joinSpans puts the words of a row's times together.
func (r *row) joinSpans(cells [][]byte) error {
	r.joined = r.joined[:0]
	for _, s := range r.spans {
		if s.last >= len(cells) {
			return misshapen{fmt.Errorf("the row has %d columns, and no whole %s", len(cells), fieldNames[s.field])}
		}
		start := len(r.joined)
		for _, cell := range cells[s.first : s.last+1] {
			r.joined = append(r.joined, cell...)
			r.joined = append(r.joined, ' ')
		}
		r.fields[s.field] = r.joined[start : len(r.joined)-1]
	}
	return nil
}

// joinUnits makes one column of a number and the word after it, where that is its unit.
func (b *binder) joinUnits() {
	for _, c := range b.columns {
		unit := b.next(c)
		if unit == nil || unit.name != "" || !b.isFree(unit) || !unit.mostly(unitWord.Match) || !c.mostly(isAmount) {
			continue
		}
		for row, cell := range c.cells {
			c.cells[row] = slices.Concat(cell, []byte(" "), unit.cells[row])
		}
		b.absorb(c, []*column{unit})
	}
}
