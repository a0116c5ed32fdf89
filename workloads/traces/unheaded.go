package traces

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/textfile"
)

// vendorTable recognises a vendor's table, which has no header.
func (d *detector) vendorTable(sample [][]byte) (*layout, error) {
	rows := slices.DeleteFunc(slices.Clone(sample), func(line []byte) bool { return line[0] == '#' })
	d.numbered = true
	for _, v := range vendors {
		if v.separator == 0 || !d.allows(v.name) {
			continue
		}
		matching := slices.DeleteFunc(slices.Clone(rows), func(line []byte) bool { return !v.signature.Match(line) })
		if v.name == d.forced && len(matching) == 0 && v == lastNamed(v.name) {
			matching = rows
		} else if 2*len(matching) <= len(rows) {
			continue
		}
		s, t := newSheet(nil), &table{separator: v.separator}
		for _, line := range matching {
			s.addRow(v.cut(t, line))
		}
		if v.fits != nil && d.forced == "" &&
			(d.hasNumbers() || len(s.columns) < len(strings.Fields(v.columns)) || !v.fits(s)) {
			continue
		}
		b, err := d.bindVendor(s, v, 0)
		if err != nil {
			return nil, err
		}
		l := stateless(v.name, b, v.splitter(t, b))
		l.fork = func() splitter { return v.splitter(t.clone(), b) }
		l.suits = func(other [][]byte) bool { return 2*count(other, v.signature.Match) > len(other) }
		return l, nil
	}
	return nil, nil
}

// resaved recognises a vendor's comma-separated table that has been through a spreadsheet,
// and has gained quotes, spaces or another separator.
func (d *detector) resaved(sample [][]byte) (*layout, error) {
	separator, width := commonSeparator(sample)
	t := &table{separator: separator}
	restore := func(line []byte) (restored []byte, ok bool) {
		err := t.cut(line)
		return bytes.TrimRight(bytes.Join(t.cells, []byte(",")), ","), err == nil
	}
	for _, v := range vendors {
		matchesRestored := func(line []byte) bool {
			restored, _ := restore(line)
			return !v.signature.Match(line) && v.signature.Match(restored)
		}
		if width > 0 && v.separator == ',' && d.allows(v.name) && 2*count(sample, matchesRestored) > len(sample) {
			return d.within(envelope{open: func(line []byte) (inner, stamp []byte, ok bool) {
				inner, ok = restore(line)
				return inner, nil, ok
			}}, sample)
		}
	}
	return nil, nil
}

func lastNamed(name string) (last *vendor) {
	for _, v := range vendors {
		if v.name == name {
			last = v
		}
	}
	return last
}

func (v *vendor) splitter(t *table, b *binding) splitter {
	return func(line []byte, r *row) error {
		if line[0] == '#' || v.name == "wikimedia" && bytes.HasPrefix(line, []byte("relative_unix")) {
			return errNoRequest
		}
		return b.fill(r, v.cut(t, line))
	}
}

func (v *vendor) cut(t *table, line []byte) [][]byte {
	t.cutPlain(line)
	if extra := len(t.cells) - v.width; v.width > 0 && extra > 0 { // the key is second
		t.cells[1] = bytes.Join(t.cells[1:2+extra], []byte{v.separator})
		t.cells = slices.Delete(t.cells, 2, 2+extra)
	}
	return t.cells
}

// unheaded recognises an access log that is a table with no header.
func (d *detector) unheaded(sample [][]byte) (*layout, error) {
	const fewestColumns = 4
	if !d.allows("access", "csv", "tsv") || d.hasNumbers() && d.forced != "access" {
		return nil, nil
	}
	separator, width := commonSeparator(sample)
	if width < fewestColumns && 2*count(sample, hasRequest) > len(sample) {
		return nil, nil // it is read outwards from its requests
	} else if width < fewestColumns {
		separator = ' '
	}
	s, t := newSheet(nil), &table{separator: separator}
	t.fill(s, sample)
	if len(s.columns) < fewestColumns || len(d.newBinder(s).targets()) == 0 ||
		len(d.newBinder(s).statuses()) == 0 && d.Columns["status"] == "" {
		return nil, nil
	}
	for _, c := range s.columns {
		for i, cell := range c.cells {
			c.cells[i] = unbracket(cell)
		}
	}
	d.numbered, d.unheadedTable = true, true
	b, err := d.bindUnnamed(s)
	if err != nil {
		return nil, err
	}
	return t.unheadedLayout("access", b, nil), nil
}

func (t *table) unheadedLayout(format string, b *binding, titles [][]byte) *layout {
	width := len(t.cells)
	l := &layout{format: format, binding: b, open: func() splitter { return t.splitter(b, titles, 0, 0) }}
	l.fork = func() splitter { return t.clone().splitter(b, titles, 0, len(titles)) }
	l.suits = func(other [][]byte) bool { return len(titles) == 0 && t.cut(other[0]) == nil && len(t.cells) == width }
	return l
}

// numberedTable reads a table with no header by the user's numbers alone.
func (d *detector) numberedTable(sample [][]byte) (*layout, error) {
	if !d.hasNumbers() || !d.allows("csv", "tsv") {
		return nil, nil
	}
	separator, width := commonSeparator(sample)
	if width == 0 {
		separator = textfile.Separator(sample[len(sample)/2])
	}
	t, titles := &table{separator: separator}, 0
	for width > 1 && titles < min(maxTitleLines, len(sample)) && t.cut(sample[titles]) == nil && len(t.cells) == 1 {
		titles++
	}
	s := newSheet(nil)
	t.fill(s, sample[titles:])
	d.numbered = true
	b := d.newBinder(s)
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	if b.chosen[fieldKey] == nil {
		return nil, errors.New("a trace needs a key")
	}
	b.onlyGiven = true
	bound := b.binding()
	bound.separator = separator
	return t.unheadedLayout(tableFormat(separator), bound, sample[:titles]), nil
}
