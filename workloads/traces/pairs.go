package traces

import (
	"bytes"
	"regexp"
)

var (
	logfmtForm = regexp.MustCompile(`(^|\s)[\w.-]+=\S*\s(.*\s)?[\w.-]+=\S*\s(.*\s)?[\w.-]+=`)
	ltsvForm   = regexp.MustCompile(`^[A-Za-z][\w.-]*:[^\t]*(\t[A-Za-z][\w.-]*:[^\t]*){2,}$`)
)

// eachPair calls visit for a line's name=value words or, in LTSV, its name:value cells.
func eachPair(line []byte, ltsv bool, visit func(name, value []byte)) {
	for rest := skipBlanks(line); len(rest) > 0; {
		var word []byte
		mark := byte('=')
		if ltsv {
			word, rest, _ = cutAt(rest, '\t')
			mark = ':'
		} else {
			word, rest = nextWord(rest)
		}
		if name, value, found := cutAt(word, mark); found && len(name) > 0 && name[0] != '"' {
			visit(name, unwrap(value))
		}
	}
}

// pairs recognises lines that name each of their values.
func (d *detector) pairs(sample [][]byte) (*layout, error) {
	ltsv := 2*count(sample, ltsvForm.Match) > len(sample)
	isLogfmt := func(line []byte) bool {
		return bytes.Count(line, []byte("=")) >= 3 && logfmtForm.Match(line) && !hasRequest(line)
	}
	if !d.allows("logfmt") || !ltsv && 2*count(sample, isLogfmt) <= len(sample) {
		return nil, nil
	}
	sheetOf := func(lines [][]byte) *sheet {
		s := newSheet(nil)
		for _, line := range lines {
			s.startRow()
			eachPair(line, ltsv, func(name, value []byte) { s.set(string(name), value) })
		}
		return s
	}
	fields, err := d.bindPaths(sheetOf(sample))
	if err != nil {
		return nil, err
	}
	columns := map[string]int{}
	l := stateless("logfmt", fields.binding, func(line []byte, r *row) error {
		fields.start()
		eachPair(line, ltsv, func(name, value []byte) {
			column, seen := columns[string(name)]
			if !seen {
				column = fields.columnFor(string(name))
			}
			if !seen && len(columns) < 10*maxColumns {
				columns[string(name)] = column
			}
			if column >= 0 {
				fields.set(column, string(value))
			}
		})
		return fields.finish(r)
	})
	l.suits = func(other [][]byte) bool { return fields.knowsAllOf(sheetOf(other)) }
	return l, nil
}
