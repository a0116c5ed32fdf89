package traces

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// A splitter finds the fields of a line. An error means a malformed line, unless it is
// one of the three below or is fatal.
type splitter func(line []byte, r *row) error

var (
	errNoRequest  = errors.New("a header, a comment or a blank row")
	errOtherLine  = errors.New("not a request") // but a message in the same file
	errUnfinished = errors.New("a quoted field is never closed")
)

// fatal is an error that skipping the line cannot get round.
type fatal struct{ error }

// misshapen is the error of a line that is not laid out as the others are, as a footer is not.
type misshapen struct{ error }

// A layout is how to read the lines of a file, and of others like it.
type layout struct {
	format string
	*binding
	inside []string // the JSON fields that the lines are in, innermost first
	stamp  string   // where the time is, if the lines have none of their own
	// open returns a splitter for one file.
	open func() splitter
	// fork, if set, returns a splitter that shares nothing with any other, for lines after the
	// sample. It fails on a line from which the layout would learn something.
	fork func() splitter
	// suits, if set, must also hold of another file's sample before the layout is used for it.
	suits func(sample [][]byte) bool
}

// stateless returns the layout of a splitter that files can share.
func stateless(format string, b *binding, split splitter) *layout {
	return &layout{format: format, binding: b, open: func() splitter { return split }}
}

// forkable returns the layout of splitters that keep nothing from one line to the next.
func forkable(format string, b *binding, newSplitter func() splitter) *layout {
	return &layout{format: format, binding: b, open: newSplitter, fork: newSplitter}
}

// A binding says which cell of a line holds each field.
type binding struct {
	columns     []boundColumn
	formulas    []boundFormula
	spans       []span
	labels      [fieldCount]string  // where each field is, in words; blank if nowhere
	units       [fieldCount]float64 // nanoseconds or bytes, where a name gives them
	settled     [fieldCount]bool
	separator   byte // of a table, whose numbers may be written in a local way
	timeLayout  string
	guessedUnit string // of response times, if nothing gave it
	requestLine bool   // whether the key may be a whole one, as nginx's $request is
	// The cache status may be how often the copy has been hit, or be left out of every miss.
	countsHits, marksOnlyHits bool
	vendor                    string
	notes                     []string
	unused                    []string // the columns that have no meaning
	notation
}

type boundColumn struct {
	field field
	index int
}

func (b *binding) clone() *binding {
	own := *b
	own.columns, own.unused = slices.Clone(b.columns), slices.Clone(b.unused)
	return &own
}

func (b *binding) has(f field) bool { return b.labels[f] != "" }

func (b *binding) lastIndex() (last int) {
	for _, c := range b.columns {
		last = max(last, c.index)
	}
	for _, f := range b.formulas {
		last = max(last, slices.Max(f.indexes))
	}
	for _, s := range b.spans {
		last = max(last, s.last)
	}
	return last
}

// A row is a line's fields as text, nil where the format has none. Every text
// format is reduced to rows, so the rules for requests are written once.
type row struct {
	fields [fieldCount][]byte
	joined []byte // the text of its spans
	*binding
	// Room for formulas, since goroutines may share a binding.
	operands [][]byte
	made     []byte
}

var empty = []byte{}

// fill sets a row from a line's cells. Every bound field is overwritten, so a row needs
// clearing only when its binding changes.
func (b *binding) fill(r *row, cells [][]byte) error {
	if r.binding != b {
		*r = row{binding: b}
	}
	if b.requestLine {
		r.fields[fieldMethod] = nil
	}
	for _, c := range b.columns {
		switch {
		case c.index < len(cells) && cells[c.index] != nil:
			r.fields[c.field] = cells[c.index]
		case c.index >= len(cells) && c.field <= fieldSize:
			return misshapen{fmt.Errorf("the row has %d columns, and no %s", len(cells), fieldNames[c.field])}
		default:
			r.fields[c.field] = empty
		}
	}
	r.made = r.made[:0]
	for i := range b.formulas {
		b.formulas[i].apply(r, cells)
	}
	if b.requestLine && !isPath(r.fields[fieldKey]) && !isAbsoluteURL(r.fields[fieldKey]) {
		r.splitRequest()
	}
	if b.spans != nil {
		return r.joinSpans(cells)
	}
	return nil
}

// splitRequest takes a key such as GET /a.jpg HTTP/1.1 apart.
func (r *row) splitRequest() {
	method, target, _ := cutAt(r.fields[fieldKey], ' ')
	const usual = " HTTP/1.1"
	if end := len(target) - len(usual); end > 0 && string(target[end:]) == usual {
		r.fields[fieldMethod], r.fields[fieldKey] = method, trimCell(target[:end])
		return
	}
	if i := bytes.LastIndexByte(target, ' '); i >= 0 && bytes.HasPrefix(target[i+1:], []byte("HTTP/")) {
		target = target[:i]
	} else if i := bytes.LastIndex(target, []byte(" HTTP/")); i >= 0 {
		target = target[:i]
	}
	r.fields[fieldMethod], r.fields[fieldKey] = method, bytes.TrimSpace(target)
}

// reads reports whether every line of another file's sample is one that the layout knows.
func (l *layout) reads(sample [][]byte) bool {
	split, r, requests := l.open(), new(row), 0
	unknown := slices.ContainsFunc(sample, func(line []byte) bool {
		err := split(line, r)
		if err == nil {
			requests++
		}
		return err != nil && !errors.Is(err, errNoRequest) && !errors.Is(err, errOtherLine)
	})
	return !unknown && requests > 0 && (l.suits == nil || l.suits(sample))
}
