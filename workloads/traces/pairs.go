package traces

import (
	"bytes"
	"maps"
	"regexp"
)

var (
	logfmtForm = regexp.MustCompile(`(^|\s)[\w.-]+=\S*\s(.*\s)?[\w.-]+=\S*\s(.*\s)?[\w.-]+=`)
	ltsvForm   = regexp.MustCompile(`^[A-Za-z][\w.-]*:[^\t]*(\t[A-Za-z][\w.-]*:[^\t]*){2,}$`)
)

// A pairCutter finds a line's name=value words or, in LTSV, its name:value cells.
type pairCutter struct {
	ltsv  bool
	words map[string]int // of each value that is a time of several
}

// bareNames are for the words that come before a line's first pair.
var bareNames = bytes.Fields([]byte("word1 word2 word3 word4 word5 word6 word7 word8 word9 word10 word11 word12"))

// each calls visit for every value, with the line from its start on.
func (p *pairCutter) each(line []byte, visit func(name, value, onwards []byte)) {
	if p.ltsv {
		for cell := range bytes.SplitSeq(skipBlanks(line), []byte("\t")) {
			if name, value, found := cutAt(cell, ':'); found && len(name) > 0 && name[0] != '"' {
				visit(name, unwrap(value), nil)
			}
		}
		return
	}
	if bytes.IndexByte(line, '=') < 0 {
		return
	}
	bare := bareNames
	for rest := skipBlanks(line); len(rest) > 0; {
		onwards := rest
		var word []byte
		word, rest = nextWord(rest)
		name, value, found := cutAt(word, '=')
		switch {
		case found && len(name) > 0 && name[0] != '"':
			onwards, bare = skipBlanks(onwards[len(name)+1:]), nil
		case len(bare) > 0:
			name, value, bare = bare[0], word, bare[1:]
		default:
			continue
		}
		if len(value) == 0 {
			onwards = nil
		} else if words := p.words[string(name)]; words > 1 {
			value, rest = firstWords(onwards, words)
		} else if isDigit(value[0]) && startsWithUnit(rest) {
			value, rest = firstWords(onwards, 2)
		}
		visit(name, unwrap(value), onwards)
	}
}

// newPairCutter measures the times in a sample.
func (d *detector) newPairCutter(sample [][]byte, ltsv bool) *pairCutter {
	p, texts := &pairCutter{ltsv: ltsv, words: map[string]int{}}, map[string][][]byte{}
	for _, line := range sample {
		p.each(line, func(name, _, onwards []byte) {
			if len(texts) < maxColumns || texts[string(name)] != nil {
				texts[string(name)] = append(texts[string(name)], onwards)
			}
		})
	}
	for name, own := range texts {
		if words := d.leadingTime(own); words > 1 {
			p.words[name] = words
		}
	}
	return p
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
	p := d.newPairCutter(sample, ltsv)
	sheetOf := func(lines [][]byte) *sheet {
		s := newSheet(nil)
		for _, line := range lines {
			s.startRow()
			p.each(line, func(name, value, _ []byte) { s.set(string(name), value) })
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
		p.each(line, func(name, value, _ []byte) {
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
	l.suits = func(other [][]byte) bool {
		return maps.Equal(d.newPairCutter(other, ltsv).words, p.words) && fields.knowsAllOf(sheetOf(other))
	}
	return l, nil
}
