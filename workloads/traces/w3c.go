package traces

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/textfile"
)

// fieldsIn returns the names in a #Fields line. Zeek's has a tab for the colon.
func fieldsIn(line []byte) (names []byte, ok bool) {
	const directive = "#fields"
	if len(line) <= len(directive) || line[0] != '#' || !bytes.EqualFold(line[:len(directive)], []byte(directive)) {
		return nil, false
	}
	mark, names := line[len(directive)], line[len(directive)+1:]
	return names, mark == ':' || isBlankByte(mark) && !slices.Contains(names, ',')
}

func cutW3C(t *table, line []byte) {
	t.separator = ' '
	if bytes.IndexByte(line, '\t') >= 0 {
		t.separator = '\t'
	}
	if t.cut(line) != nil {
		t.cutPlain(line) // a stray quote, since no cell runs over lines
	}
}

// w3c recognises logs whose #Fields lines name the columns of the rows after them.
func (d *detector) w3c(sample [][]byte) (*layout, error) {
	if !d.allows("w3c") {
		return nil, nil
	}
	d.numbered = true
	w := &w3cLog{detector: d, sample: sample, bindings: map[string]*binding{}}
	for _, line := range sample {
		if names, ok := fieldsIn(line); ok {
			b, err := w.bindingFor(names)
			if err != nil {
				return nil, err
			}
			return &layout{format: "w3c", binding: b, open: w.open}, nil
		}
	}
	return nil, nil
}

type w3cLog struct {
	*detector
	sample   [][]byte
	bindings map[string]*binding // by the names
}

// bindingFor judges names by the sample's rows under them, if there are any.
func (w *w3cLog) bindingFor(names []byte) (*binding, error) {
	if b := w.bindings[string(names)]; b != nil {
		return b, nil
	}
	listed := strings.Fields(string(textfile.UTF8(names)))
	s, t, applies := newSheet(listed[:min(len(listed), maxColumns)]), new(table), false
	for _, line := range w.sample {
		if other, ok := fieldsIn(line); ok {
			applies = slices.Equal(other, names)
		} else if applies && line[0] != '#' {
			cutW3C(t, line)
			s.addRow(t.cells[:min(len(t.cells), len(listed))])
		}
	}
	b, err := w.bindNamed(s)
	if errors.Is(err, errNoKey) {
		err = errors.New("#Fields names no URL; say which column has it with --columns key=NAME")
	}
	if err == nil && len(w.bindings) < 100 {
		w.bindings[string(names)] = b
	}
	return b, err
}

func (w *w3cLog) open() splitter {
	var b *binding
	var width int
	t := new(table)
	return func(line []byte, r *row) (err error) {
		if names, ok := fieldsIn(line); ok {
			width = len(bytes.Fields(names))
			b, err = w.bindingFor(names)
			if err != nil {
				return fatal{err}
			}
		}
		if line[0] == '#' {
			return errNoRequest
		}
		if b == nil {
			return errors.New("a row before the #Fields line")
		}
		cutW3C(t, line)
		if len(t.cells) > width && !b.has(fieldStatus) { // a status would show whether the cells have shifted
			return fmt.Errorf("the row has %d columns and #Fields names %d", len(t.cells), width)
		}
		return b.fill(r, t.cells)
	}
}
