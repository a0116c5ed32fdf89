package traces

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"regexp"
	"slices"

	"github.com/cachescape/cachescape/internal/textfile"
)

// maxTitleLines is how far down a header may be.
const maxTitleLines = 10

// table splits rows of separated cells. Unlike encoding/csv it allocates nothing
// for a row and lets a quote inside a bare cell be. A space stands for any run of blanks.
type table struct {
	separator byte
	cells     [][]byte
	unquoted  []byte
}

func (t *table) clone() *table { return &table{separator: t.separator} }

func (t *table) cut(line []byte) error {
	t.cells, t.unquoted = t.cells[:0], t.unquoted[:0]
	if t.separator != ' ' && bytes.IndexByte(line, '"') < 0 {
		t.cutUnquoted(line)
		return nil
	}
	for more := true; more; {
		var cell []byte
		for len(line) > 0 && line[0] == ' ' {
			line = line[1:]
		}
		if len(line) > 0 && line[0] == '"' {
			start := len(t.unquoted)
			for len(line) > 0 && line[0] == '"' {
				end := bytes.IndexByte(line[1:], '"')
				if end < 0 {
					return errUnfinished
				}
				t.unquoted = append(t.unquoted, line[1:end+2]...) // with the closing quote, in case it is doubled
				line = line[end+2:]
			}
			cell, line, more = cutAt(line, t.separator)
			t.unquoted = append(t.unquoted[:len(t.unquoted)-1], cell...)
			cell = t.unquoted[start:]
		} else {
			cell, line, more = cutAt(line, t.separator)
		}
		t.cells = append(t.cells, trimCell(cell))
	}
	return nil
}

// cutUnquoted looks for separators in eight bytes at once. Most cells are too short to be worth a
// search of their own.
func (t *table) cutUnquoted(line []byte) {
	const ones, lows = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	cells, start, at := t.cells, 0, 0
	for ; at+8 <= len(line); at += 8 {
		differences := binary.LittleEndian.Uint64(line[at:at+8]) ^ ones*uint64(t.separator)
		// This has the high bit of each byte in which there is no difference.
		for found := ^((differences&lows + lows) | differences | lows); found != 0; found &= found - 1 {
			end := at + bits.TrailingZeros64(found)/8
			cells = append(cells, line[start:end])
			start = end + 1
		}
	}
	for ; at < len(line); at++ {
		if line[at] == t.separator {
			cells = append(cells, line[start:at])
			start = at + 1
		}
	}
	cells = append(cells, line[start:])
	for i, cell := range cells {
		if !isTrimmed(cell) {
			cells[i] = bytes.TrimSpace(cell)
		}
	}
	t.cells = cells
}

func isTrimmed(cell []byte) bool {
	return len(cell) > 0 && isVisibleASCII(cell[0]) && isVisibleASCII(cell[len(cell)-1])
}

// trimCell is bytes.TrimSpace, but quicker where there is nothing to trim.
func trimCell(cell []byte) []byte {
	if isTrimmed(cell) {
		return cell
	}
	return bytes.TrimSpace(cell)
}

func cutAt(text []byte, separator byte) (before, after []byte, found bool) {
	if i := bytes.IndexByte(text, separator); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, nil, false
}

// cutPlain is cut for a format that has no quoting.
func (t *table) cutPlain(line []byte) {
	t.cells = t.cells[:0]
	if t.separator != ' ' {
		t.cells = slices.AppendSeq(t.cells, bytes.SplitSeq(line, []byte{t.separator}))
		return
	}
	for i := 0; i < len(line); i++ {
		start := i
		for i < len(line) && !isBlankByte(line[i]) {
			i++
		}
		if i > start {
			t.cells = append(t.cells, line[start:i])
		}
	}
}

// fill adds the lines that can be cut to a sheet, joining those that a quoted cell runs over.
func (t *table) fill(s *sheet, lines [][]byte) {
	for i := 0; i < len(lines); i++ {
		line := lines[i]
		for joined := 0; t.cut(line) != nil && i+1 < len(lines) && joined < maxJoinedLines; joined++ {
			i++
			line = slices.Concat(line, []byte("\n"), lines[i])
		}
		if t.cut(line) == nil && line[0] != '#' {
			s.addRow(t.cells)
		}
	}
}

// commonSeparator returns the one that cuts most lines into the same number of cells,
// and that number. It is a space if none does.
func commonSeparator(sample [][]byte) (separator byte, width int) {
	separator = ' '
	for _, candidate := range []byte("\t|;,") {
		t, widths := &table{separator: candidate}, map[int]int{}
		for _, line := range sample {
			if t.cut(line) == nil {
				widths[len(t.cells)]++
			}
		}
		for cells, lines := range widths {
			if 2*lines > len(sample) && cells > max(width, 1) {
				separator, width = candidate, cells
			}
		}
	}
	return separator, width
}

func tableFormat(separator byte) string {
	if separator == '\t' {
		return "tsv"
	}
	return "csv"
}

var bracketed = regexp.MustCompile(`\[[^\]]*\]`)

// headerNames cuts a line that may be a header. A legend in brackets may hold separators.
func headerNames(line []byte) (separator byte, names []string) {
	line = bracketed.ReplaceAllFunc(bytes.TrimLeft(line, "# "), func(legend []byte) []byte {
		return bytes.ReplaceAll(legend, []byte(","), nil)
	})
	t := &table{separator: textfile.Separator(line)}
	if t.cut(line) != nil || len(t.cells) > maxColumns || bytes.Contains(line, []byte(`{"`)) {
		return ' ', nil
	}
	for _, cell := range t.cells {
		names = append(names, string(textfile.UTF8(cell)))
	}
	return t.separator, names
}

var pairForm = regexp.MustCompile(`^[\w.-]+=\S`)

// isValue reports whether a cell could not be a column's name.
func isValue(cell []byte) bool {
	return len(cell) > 0 &&
		(isAmount(cell) || isTarget(cell) || isAddress(cell) || isDigit(cell[0]) && isDated(cell) ||
			pairForm.Match(cell))
}

// headerScore counts the known names in a line, or is 0 if it is not a header.
func (d *detector) headerScore(separator byte, names []string) (known int) {
	values := 0
	for _, name := range names {
		given := func(column string) bool { return !isInteger([]byte(column)) && simplify(column) == simplify(name) }
		switch {
		case pairForm.MatchString(name):
			values++
		case meaningOf(name).rank > 0 ||
			name != "" && slices.ContainsFunc(slices.Collect(maps.Values(d.Columns)), given):
			known++
		case isValue([]byte(name)):
			values++
		}
	}
	isProse := separator == ' ' && known*2 <= len(names) && (len(d.Columns) == 0 || d.hasNumbers())
	if isProse || values >= known {
		return 0
	}
	return known
}

// findHeader returns the line among the first few that has the most known names or, failing
// that, one of words above rows of values. It returns -1 if there is none.
func (d *detector) findHeader(sample [][]byte) int {
	best, most := -1, 0
	for i, line := range sample[:min(len(sample), maxTitleLines)] {
		separator, names := headerNames(line)
		if score := d.headerScore(separator, names); score > most && (len(names) > 1 || i == 0 || len(d.Columns) > 0) {
			best, most = i, score
		}
	}
	separator, width := commonSeparator(sample)
	if best >= 0 {
		if _, names := headerNames(sample[best]); len(names) > 1 || width == 0 {
			return best
		}
	}
	t := &table{separator: separator}
	hasValues := func(line []byte) bool { return t.cut(line) == nil && slices.ContainsFunc(t.cells, isValue) }
	for i, line := range sample[:min(len(sample)-1, maxTitleLines)] {
		if hasValues(line) && len(t.cells) == width {
			break
		}
		if rows := sample[i+1 : min(len(sample), i+50)]; len(t.cells) == width && 2*count(rows, hasValues) > len(rows) {
			return i
		}
	}
	return -1
}

// headed recognises a table with a header.
func (d *detector) headed(sample [][]byte) (*layout, error) {
	at := d.findHeader(sample)
	if at < 0 || !d.allows("csv", "tsv") {
		return nil, nil
	}
	separator, names := headerNames(sample[at])
	if len(names) == 1 {
		separator = '\n' // keys may hold spaces
	}
	preamble, header := sample[:at+1], sample[at]
	s, t := newSheet(names), &table{separator: separator}
	t.fill(s,
		slices.DeleteFunc(slices.Clone(sample[at+1:]), func(line []byte) bool { return bytes.Equal(line, header) }))
	s.columns = s.columns[:len(names)]
	if at+1 < len(sample) {
		s.takeUnits(sample[at+1])
	}
	if l, err := d.exported(s, t, preamble, sample); l != nil || err != nil {
		return l, err
	}
	if l, err := d.spacedOut(s, t, preamble, sample); l != nil || err != nil {
		return l, err
	}
	d.numbered = true
	b, err := d.bindNamed(s)
	if errors.Is(err, errNoKey) {
		err = fmt.Errorf("%w; name it with --columns key=NAME (in a scenario, columns); %s",
			err, d.newBinder(s).inventory())
	}
	if err != nil {
		return nil, err
	}
	b.separator = separator
	l := &layout{
		format:  tableFormat(separator),
		binding: b,
		open:    func() splitter { return t.splitter(b, preamble, len(names), 0) },
		fork:    func() splitter { return t.clone().splitter(b, preamble, len(names), len(preamble)) },
	}
	if slices.Contains(names, "hashed_path_query") && slices.Contains(names, "image_type") {
		l.format = "wikimedia"
	}
	l.suits = func(other [][]byte) bool { return len(other) > at && bytes.Equal(other[at], header) }
	return l, nil
}

// splitter skips the lines before a file's rows, and repeats of the last of those. A row
// may have no more cells than the width, unless that is 0. It starts with so many lines seen.
func (t *table) splitter(b *binding, preamble [][]byte, width, seen int) splitter {
	return func(line []byte, r *row) error {
		seen++
		if seen <= len(preamble) || len(preamble) > 0 && bytes.Equal(line, preamble[len(preamble)-1]) {
			return errNoRequest
		}
		err := t.cut(line)
		if err == nil {
			err = b.fill(r, t.cells)
		}
		if err == nil && width > 0 && len(t.cells) > width && t.separator != ' ' &&
			slices.ContainsFunc(t.cells[width:], func(cell []byte) bool { return len(cell) > 0 }) {
			err = fmt.Errorf("the row has %d columns and the header %d", len(t.cells), width)
		}
		if line[0] == '#' && (err != nil || len(line) == 1 || line[1] == ' ') {
			return errNoRequest
		}
		return err
	}
}

// spacedOut recognises a table separated by spaces whose header has one name for a time of several
// words. It puts those in quotes, so that the cells after them are under their own names.
func (d *detector) spacedOut(s *sheet, t *table, preamble, sample [][]byte) (*layout, error) {
	rows := sample[len(preamble):]
	if t.separator != ' ' || len(rows) == 0 {
		return nil, nil
	}
	var surplus []int
	for _, line := range rows {
		_ = t.cut(line) // an unfinished row is as wide as it has got
		surplus = append(surplus, len(t.cells)-len(s.columns))
	}
	spare := mostCommon(surplus)
	for _, c := range slices.Backward(s.columns) {
		if spare < 1 || !slices.Contains([]field{fieldTime, fieldDate, fieldUploaded}, c.meaning.field) {
			continue
		}
		cut := func(line []byte, words int) (before, time, after []byte) {
			before, after = firstWords(line, c.index)
			start := after
			for range words {
				_, after, _ = cutAt(skipBlanks(after), ' ')
			}
			return before, bytes.TrimSpace(start[:len(start)-len(after)]), after
		}
		words := d.timeWords(len(rows), func(row, words int) []byte {
			_, time, _ := cut(rows[row], words)
			if words > spare+1 || bytes.HasPrefix(time, []byte(`"`)) {
				return nil
			}
			return time
		})
		if words < 2 {
			continue
		}
		return d.within(envelope{open: func(line []byte) (inner, stamp []byte, ok bool) {
			isLine := func(own []byte) bool { return bytes.Equal(own, line) }
			if line[0] == '#' || slices.ContainsFunc(preamble, isLine) {
				return line, nil, true
			}
			before, time, after := cut(line, words)
			return bytes.TrimSpace(fmt.Appendf(nil, `%s "%s" %s`, before, time, after)), nil, true
		}}, sample)
	}
	return nil, nil
}
