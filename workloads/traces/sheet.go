package traces

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// maxColumns is how many columns, or JSON fields, are looked at.
const maxColumns = 1000

// A sheet is a sample of a file, cut into columns. It is the evidence for what they mean.
type sheet struct {
	columns []*column
	rows    int
	byName  map[string]*column
	parents map[string]bool // the names of JSON's objects and lists
}

// A column's cells are empty where a row has none.
type column struct {
	index   int
	name    string // blank where the file gives none
	unit    string // from a row of those
	meaning meaning
	cells   [][]byte
}

func newSheet(names []string) *sheet {
	s := &sheet{byName: map[string]*column{}, parents: map[string]bool{}}
	for _, name := range names {
		s.addColumn(name)
	}
	return s
}

func (s *sheet) addColumn(name string) *column {
	c := &column{index: len(s.columns), cells: make([][]byte, s.rows)}
	c.rename(name)
	s.columns = append(s.columns, c)
	s.byName[name] = c
	return c
}

func (c *column) rename(name string) { c.name, c.meaning = name, meaningOf(name) }

// addRow takes cells by position.
func (s *sheet) addRow(cells [][]byte) {
	for len(s.columns) < min(len(cells), maxColumns) {
		s.addColumn("")
	}
	s.startRow()
	for i, cell := range cells[:min(len(cells), len(s.columns))] {
		s.columns[i].cells[s.rows-1] = bytes.Clone(cell)
	}
}

func (s *sheet) startRow() {
	s.rows++
	for _, c := range s.columns {
		c.cells = append(c.cells, nil)
	}
}

// set puts a cell in the latest row, by name.
func (s *sheet) set(name string, cell []byte) {
	c := s.byName[name]
	if c == nil && len(s.columns) < maxColumns {
		c = s.addColumn(name)
	}
	if c != nil {
		c.cells[s.rows-1] = bytes.Clone(cell)
	}
}

// label is how messages and --columns name a column.
func (c *column) label() string {
	if c.name != "" {
		return c.name
	}
	return "column " + strconv.Itoa(c.index+1)
}

// present yields the cells that have a value.
func (c *column) present(yield func([]byte) bool) {
	for _, cell := range c.cells {
		if !absent(cell) && !yield(cell) {
			return
		}
	}
}

func (c *column) filled() (count int) {
	for range c.present {
		count++
	}
	return count
}

func (c *column) example() []byte {
	for cell := range c.present {
		return cell
	}
	return nil
}

// atLeast reports whether so large a share of the values pass a test, and there are any.
func (c *column) atLeast(share float64, test func([]byte) bool) bool {
	passed, failed := 0, 0
	for cell := range c.present {
		if test(cell) {
			passed++
		} else {
			failed++
		}
		if passed == 0 && failed == 20 { // some tests are slow
			return false
		}
	}
	return passed > 0 && float64(passed) >= share*float64(passed+failed)
}

// mostly leaves room for a few odd lines, and in a small file for a total or a row of units.
func (c *column) mostly(test func([]byte) bool) bool {
	return c.atLeast(min(0.8, 1-1.01/float64(max(c.filled(), 3))), test)
}

// mostlyOrUnstated lets the words for no value pass too.
func (c *column) mostlyOrUnstated(test func([]byte) bool) bool {
	return c.mostly(func(cell []byte) bool { return isUnstated(cell) || test(cell) })
}

func (c *column) any(test func([]byte) bool) bool {
	return slices.ContainsFunc(c.cells, func(cell []byte) bool { return !absent(cell) && test(cell) })
}

// distinct counts the values, each as simplified.
func (c *column) distinct(simplified func([]byte) []byte) int {
	seen := map[string]bool{}
	for cell := range c.present {
		seen[string(simplified(cell))] = true
	}
	return len(seen)
}

func (c *column) variety() int { return c.distinct(func(cell []byte) []byte { return cell }) }

// numberIn returns 0 for a cell that has no plain number.
func numberIn(cell []byte) float64 {
	value, err := strconv.ParseFloat(string(cell), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	return value
}

// numbers leaves out cells with words, such as a footer's.
func (c *column) numbers() (values []float64) {
	for cell := range c.present {
		if value := numberIn(bytes.Replace(cell, []byte(","), []byte("."), 1)); value != 0 || cell[0] == '0' {
			values = append(values, value)
		}
	}
	return values
}

// isNumbering reports whether many numbers fill most of the range from 0 up, as ids do.
func (c *column) isNumbering() bool {
	values, variety := c.numbers(), c.variety()
	return len(values) > 0 && variety >= 10 && slices.Max(values) < 2*float64(variety)
}

// progresses reports whether values move one way through the file, as times do and
// durations do not. Lines may be a little out of order.
func progresses(values []float64) bool {
	if len(values) < 3 {
		return true
	}
	var rises, falls int
	var trend float64 // the second half's mean less the first's
	for i, half := 0, len(values)/2; i < half; i++ {
		trend += (values[len(values)-1-i] - values[i]) / float64(half)
	}
	for i, value := range values[1:] {
		if value > values[i] {
			rises++
		} else if value < values[i] {
			falls++
		}
	}
	spread := slices.Max(values) - slices.Min(values)
	return 8*min(rises, falls) <= rises+falls || math.Abs(trend) > spread/3
}

// A stability says how often an object had the same value as the last time it came.
type stability struct{ repeats, same int }

func (s stability) holds() bool { return s.repeats > 0 && 4*s.same >= 3*s.repeats }
func (s stability) fails() bool { return s.repeats > 1 && 2*s.same < s.repeats }

// stability compares the whole answers for each key. Headers may make one a little longer.
func (b *binder) stability(key, value *column) (s stability) {
	last := map[string]float64{}
	for row, cell := range key.cells {
		if absent(cell) || absent(value.cells[row]) || !b.isWhole(row) {
			continue
		}
		now := numberIn(value.cells[row])
		if before, seen := last[string(cell)]; seen {
			s.repeats++
			if math.Abs(now-before) <= 0.02*max(now, before) {
				s.same++
			}
		}
		last[string(cell)] = now
	}
	return s
}
