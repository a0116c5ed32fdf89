package traces

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A formula makes a field that a vendor spreads over several columns, or keeps inside one.
type formula struct {
	field field
	from  string // the columns' names; for a vendor without names, their words in its columns
	// work returns the field's text, or nothing. It may append to out. Missing cells are nil.
	work func(out []byte, cells [][]byte) []byte
}

// A boundFormula knows where its cells are in a line.
type boundFormula struct {
	formula
	label   string
	indexes []int // -1 for a column that the file lacks
}

// unmarked is the cache status of a line that does not say that it is a hit.
const unmarked = "miss"

// chooseFormulas takes those of the vendor's that find something in the sample, in place of the fields' own
// columns. The user's choice of another column stands, and so does a total where only some timers are logged.
// A log with no line marked as a hit is taken to have no cache.
func (b *binder) chooseFormulas() {
	for _, f := range b.vendor.formulas {
		bound, operands := b.bindFormula(f)
		own := b.chosen[f.field]
		lacksTimer := f.field == fieldResponseTime && slices.Contains(bound.indexes, -1)
		isOverruled := b.given(f.field) != "" && (own == nil || own.label() != bound.label) ||
			lacksTimer && b.settled[f.field]
		if !isOverruled && bound.findsAny(b.sheet, own) {
			b.formulas, b.operands = append(b.formulas, bound), append(b.operands, operands...)
			b.chosen[f.field], b.settled[f.field] = nil, true
		}
	}
}

func (b *binder) bindFormula(f formula) (bound boundFormula, operands []*column) {
	bound.formula = f
	var labels []string
	for name := range strings.FieldsSeq(f.from) {
		c := b.byWord[name]
		if b.byWord == nil {
			c = b.find(name)
		}
		index := -1
		if c != nil {
			index, operands, labels = c.index, append(operands, c), append(labels, c.label())
		}
		bound.indexes = append(bound.indexes, index)
	}
	bound.label = strings.Join(labels, " and ")
	if f.field == fieldSize {
		bound.label = strings.Join(labels, " or else ")
	}
	return bound, operands
}

// recordFormulas adds them to a binding. Their numbers have a point for a decimal mark.
func (b *binder) recordFormulas(out *binding) {
	for _, f := range b.formulas {
		out.labels[f.field], out.marks[f.field] = f.label, '.'
		if b.Observe || !isObserved(f.field) {
			out.formulas = append(out.formulas, f)
		}
		if f.field == fieldResponseTime {
			out.units[f.field] = durationUnits[b.vendor.tookUnit]
		}
	}
}

// findsAny reports whether the formula adds anything to a sample, or to a cache status's own column.
func (f *boundFormula) findsAny(s *sheet, own *column) bool {
	amends := f.field == fieldCacheStatus && own != nil && own.index == f.indexes[0]
	r, cells := new(row), make([][]byte, len(s.columns))
	for i := range s.rows {
		for _, c := range s.columns {
			cells[c.index] = c.cells[i]
		}
		f.apply(r, cells)
		text := r.fields[f.field]
		if amends && !bytes.Equal(text, own.cells[i]) || !amends && len(text) > 0 && string(text) != unmarked {
			return true
		}
	}
	return false
}

func (f *boundFormula) apply(r *row, cells [][]byte) {
	r.operands = r.operands[:0]
	for _, index := range f.indexes {
		var cell []byte
		if index >= 0 && index < len(cells) {
			cell = cells[index]
		}
		r.operands = append(r.operands, cell)
	}
	start := len(r.made)
	r.made = f.work(r.made, r.operands)
	r.fields[f.field] = empty
	if len(r.made) > start {
		r.fields[f.field] = r.made[start:]
	}
}

// firstGiven passes over the 0 or -1 that a HAR has for a size that it does not know.
func firstGiven(out []byte, cells [][]byte) []byte {
	for _, cell := range cells {
		if !absent(cell) && cell[0] != '-' && string(cell) != "0" {
			return append(out, cell...)
		}
	}
	return out
}

// sizeInHAR falls back on the lesser of the last two: the unpacked size, and the bytes sent with their headers.
func sizeInHAR(out []byte, cells [][]byte) []byte {
	if unpacked, sent := cells[2], cells[3]; numberIn(sent) > 0 && numberIn(sent) < numberIn(unpacked) {
		cells[2] = sent
	}
	return firstGiven(out, cells[:3])
}

// missIfShielded has a status, and a second cell that may say that the hit was in a cache further on.
func missIfShielded(out []byte, cells [][]byte) []byte {
	if isTrue(cells[1]) || string(cells[1]) == "OriginShieldHit" {
		return append(out, unmarked...)
	}
	return append(out, cells[0]...)
}

// sumOfTimers needs the first. It gives nothing if any is negative, which means that its step never ended.
func sumOfTimers(out []byte, cells [][]byte) []byte {
	sum := 0.0
	for _, cell := range cells {
		timer := numberIn(cell)
		if timer < 0 || absent(cells[0]) {
			return out
		}
		sum += timer
	}
	return appendNumber(out, sum)
}

func appendNumber(out []byte, number float64) []byte {
	return strconv.AppendFloat(out, number, 'f', 6, 64)
}

// lastTimer takes the total from the end of a list such as 0/0/1/80/82.
func lastTimer(out []byte, cells [][]byte) []byte {
	last := cells[0][bytes.LastIndexByte(cells[0], '/')+1:]
	return append(out, bytes.TrimPrefix(last, []byte("+"))...)
}

// ticksAsMilliseconds is for Windows' ticks of 100 ns.
func ticksAsMilliseconds(out []byte, cells [][]byte) []byte {
	if absent(cells[0]) {
		return out
	}
	return appendNumber(out, numberIn(cells[0])/1e4)
}

// millisecondsBetween is for a start and an end that are finer than seconds.
func millisecondsBetween(out []byte, cells [][]byte) []byte {
	start, hasStart := fineTime(cells[0])
	end, hasEnd := fineTime(cells[1])
	if !hasStart || !hasEnd || end.Before(start) {
		return out
	}
	return appendNumber(out, end.Sub(start).Seconds()*1e3)
}

// fineTime reads nanoseconds since 1970, or RFC 3339 with a fraction.
func fineTime(cell []byte) (time.Time, bool) {
	const year2001 = 1e18
	if nanoseconds, err := strconv.ParseInt(string(cell), 10, 64); err == nil {
		return time.Unix(0, nanoseconds), nanoseconds >= year2001
	}
	at, err := time.Parse(time.RFC3339Nano, string(cell))
	return at, err == nil && bytes.IndexByte(cell, '.') >= 0
}

// hitIfMarked is for a cache that logs only its hits. A true second cell says that the origin was asked.
func hitIfMarked(mark string) func([]byte, [][]byte) []byte {
	return func(out []byte, cells [][]byte) []byte {
		if bytes.Contains(cells[0], []byte(mark)) && !slices.ContainsFunc(cells[1:], isTrue) {
			return append(out, "hit"...)
		}
		return append(out, unmarked...)
	}
}
