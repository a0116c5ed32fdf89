package traces

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// namedFields gathers the cells of a line that names each, and may leave any out.
type namedFields struct {
	*binding
	known   map[string]bool // the names in the sample
	parents map[string]bool // and those of the objects that they are in
	vendor  *vendor
	// operands are the names that formulas take and no field has. Their cells follow the fields'.
	operands []string
	cells    [][]byte // by field
	text     []byte
	// A helper's fields are frozen, and are baffled by a line that has one more.
	frozen, baffled bool
}

func (n *namedFields) fork() *namedFields {
	return &namedFields{
		binding: n.clone(), known: n.known, parents: n.parents, vendor: n.vendor, operands: n.operands,
		cells: make([][]byte, len(n.cells)), frozen: true,
	}
}

// bindPaths judges the rows that are requests, since the same file may hold other events.
func (d *detector) bindPaths(s *sheet) (*namedFields, error) {
	requests := s.requestRows()
	b, err := d.bindNamed(requests)
	if errors.Is(err, errNoKey) {
		err = fmt.Errorf("no field holds a key or URL; name it with --columns key=NAME, "+
			"where a name may be a dotted path; %s", d.newBinder(s).inventory())
	}
	if err != nil {
		return nil, err
	}
	fields := &namedFields{binding: b, known: map[string]bool{}, parents: s.parents}
	for name := range s.byName {
		fields.known[name] = true
	}
	if i := slices.IndexFunc(vendors, func(v *vendor) bool { return v.name == b.vendor }); i >= 0 {
		fields.vendor = vendors[i]
		fields.placeOperands(requests)
	}
	for i, c := range b.columns {
		b.columns[i].index = fields.placeOf(b.labels[c.field])
	}
	fields.cells = make([][]byte, int(fieldCount)+len(fields.operands))
	return fields, nil
}

// placeOperands keeps a place for a name that the sample lacks too, since a later line may have it.
func (n *namedFields) placeOperands(s *sheet) {
	for _, f := range n.formulas {
		for i, name := range strings.Fields(f.from) {
			if f.indexes[i] >= 0 {
				name = s.columns[f.indexes[i]].name
			}
			if n.placeOf(name) < 0 {
				n.operands = append(n.operands, name)
			}
			f.indexes[i] = n.placeOf(name)
		}
	}
}

// placeOf returns the index of a name's cell, or -1. Fields that have the same name share one.
func (n *namedFields) placeOf(name string) int {
	if i := slices.Index(n.operands, name); i >= 0 {
		return int(fieldCount) + i
	}
	return slices.Index(n.labels[:], name)
}

// mayHaveWithin reports whether a name that is wanted, now or later, starts with a prefix.
func (n *namedFields) mayHaveWithin(prefix string) bool {
	starts := func(name string) bool { return strings.HasPrefix(name, prefix) }
	if n.vendor != nil {
		for f, names := range n.vendor.namedColumns {
			if slices.Contains(lateHeaders, f) && slices.ContainsFunc(names, starts) {
				return true
			}
		}
	}
	return slices.ContainsFunc(n.labels[:], starts) || slices.ContainsFunc(n.operands, starts)
}

// requestRows returns the rows that have an HTTP method, if only some have.
func (s *sheet) requestRows() *sheet {
	at := slices.IndexFunc(s.columns, func(c *column) bool { return c.mostly(isHTTPMethod) || c.mostly(isRequestLine) })
	if at < 0 || s.columns[at].filled() == s.rows {
		return s
	}
	requests := newSheet(nil)
	for row, marker := range s.columns[at].cells {
		if marker == nil {
			continue
		}
		requests.startRow()
		for _, c := range s.columns {
			if c.cells[row] != nil {
				requests.set(c.name, c.cells[row])
			}
		}
	}
	return requests
}

// lateFields are often left out where they are empty, so they may first come after the sample.
var lateFields = append([]field{fieldQuery, fieldSubrequest, fieldFromClient, fieldUploaded, fieldVariant, fieldSite},
	lateHeaders...)

// lateHeaders are those that a vendor may keep in an object of headers.
var lateHeaders = []field{fieldRange, fieldObjectSize, fieldMaxAge}

// columnFor returns where a name's value goes, or -1. One that the sample lacked is judged by itself.
func (n *namedFields) columnFor(name string) int {
	if place := n.placeOf(name); place >= 0 && name != "" {
		return place
	}
	if n.known[name] || n.parents[name] || slices.Contains(n.unused, name) {
		return -1
	}
	f, note, isMeant := n.lateMeaning(name)
	switch {
	case !isMeant && len(n.unused) >= maxColumns:
		return -1
	case n.frozen:
		n.baffled = true
		return -1
	case !isMeant:
		n.unused = append(n.unused, strings.Clone(name))
		return -1
	case note != "":
		n.notes = append(n.notes, note)
	}
	n.columns = append(n.columns, boundColumn{f, int(f)})
	n.labels[f] = name
	return int(f)
}

// lateMeaning returns the open field that a name is of. One that it only suggests comes with a note.
func (n *namedFields) lateMeaning(name string) (f field, note string, isMeant bool) {
	isOpen := func(f field) bool { return !n.has(f) && !n.settled[f] }
	m := meaningOf(name)
	f, isMeant = m.field, m.rank > 0
	if n.vendor != nil {
		if own, documented := n.vendor.fieldOf(name); documented {
			f, isMeant = own, true
		}
	}
	if isMeant {
		return f, "", slices.Contains(lateFields, f) && isOpen(f)
	}
	for _, l := range lookalikes {
		if l.field != fieldResponseTime && isOpen(l.field) && l.suggests(name) { // which would have no unit
			return l.field, fmt.Sprintf("%s is not in the first %d lines, and is taken for %s by its name; "+
				"if it is none, say --columns %s=none", name, sampleLines, l.what, fieldNames[l.field]), true
		}
	}
	return 0, "", false
}

func (n *namedFields) start() {
	clear(n.cells)
	n.text, n.baffled = n.text[:0], false
}

func (n *namedFields) set(column int, text string) {
	start := len(n.text)
	n.text = append(n.text, text...)
	n.cells[column] = n.text[start:]
}

func (n *namedFields) finish(r *row) error {
	if n.baffled {
		return errUnknown
	}
	if n.cells[fieldKey] != nil {
		return n.fill(r, n.cells)
	}
	if method := n.cells[fieldMethod]; method != nil && !readOperation.Match(bytes.ToLower(method)) {
		return n.fill(r, n.cells) // such as listing a bucket, which needs no key to be skipped
	}
	isHTTP := n.has(fieldStatus) || n.has(fieldMethod)
	if isHTTP && n.cells[fieldStatus] == nil && n.cells[fieldMethod] == nil {
		return errOtherLine
	}
	return misshapen{fmt.Errorf("the line has no %s", n.labels[fieldKey])}
}

// knowsAllOf reports whether another sample has no meaningful name that this one lacked.
func (n *namedFields) knowsAllOf(s *sheet) bool {
	return !slices.ContainsFunc(s.columns, func(c *column) bool {
		return !n.known[c.name] && c.meaning.rank > 0 && !slices.Contains(lateFields, c.meaning.field)
	})
}
