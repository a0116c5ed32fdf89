package traces

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
)

// An accessCutter reads an access log outwards from each line's request, or from its method
// where the request is not in one piece. So whatever stands at either end changes nothing.
type accessCutter struct {
	quoted       bool // whether it looks for a quoted request
	quotedBefore int  // the quoted words that come before one
	before, last int  // the columns before the request, and the last that is wanted
	labels       []label
	left, cells  [][]byte
}

// A label is what stands before the value in every cell of a column, as in rt=0.2.
type label struct {
	column int
	text   []byte
}

func isQuotedRequest(text []byte) bool { return text[0] == '"' && isRequestLine(text[1:]) }

// seek splits a line into the words before its request, that, and the rest. Given how
// many quoted words come first, it takes the next for the request, whatever that holds.
func (a *accessCutter) seek(line []byte, skipQuoted int) (request, rest []byte, found bool) {
	a.left = a.left[:0]
	for rest = skipBlanks(line); len(rest) > 0 && len(a.left) < maxColumns; {
		if a.quoted && rest[0] == '"' {
			if skipQuoted == 0 || isQuotedRequest(rest) {
				request, rest = nextRequest(rest)
				return request, rest, true
			}
			skipQuoted--
		}
		var word []byte
		word, rest = nextWord(rest)
		if !a.quoted && isHTTPMethod(unwrap(word)) {
			return word, rest, true
		}
		if word[0] != '{' { // HAProxy's captured headers, which only some lines have
			a.left = append(a.left, word)
		}
	}
	return nil, nil, false
}

// cutUsual is cut for the lines of most logs, where it can be quicker: plain or bracketed words with one
// space after each, a GET in quotes, and then plain words.
func (a *accessCutter) cutUsual(line []byte) bool {
	const start, end = `"GET `, ` HTTP/1.1" `
	a.cells = a.cells[:0]
	for range a.before {
		word, rest, ok := nextUsualWord(line)
		if !ok {
			return false
		}
		a.cells, line = append(a.cells, word), rest
	}
	if len(line) < len(start)+len(end) || string(line[:len(start)]) != start {
		return false
	}
	quote := 1 + bytes.IndexByte(line[1:], '"')
	protocol := quote + len(`" `) - len(end)
	if protocol < len(start) || quote+1 == len(line) || line[quote+1] != ' ' ||
		string(line[protocol:protocol+len(" HTTP/")]) != " HTTP/" || !isDigit(line[quote-1]) {
		return false
	}
	a.cells, line = append(a.cells, line[1:quote]), line[quote+len(`" `):]
	for len(a.cells) <= a.last && len(line) > 0 {
		word, rest, ok := nextUsualWord(line)
		if !ok {
			return false
		}
		a.cells, line = append(a.cells, word), rest
	}
	return true
}

func (a *accessCutter) cut(line []byte) bool {
	return a.quoted && a.labels == nil && a.cutUsual(line) || a.cutAny(line)
}

func (a *accessCutter) cutAny(line []byte) bool {
	request, rest, found := a.seek(line, -1)
	if !found && a.quoted {
		request, rest, found = a.seek(line, a.quotedBefore)
	}
	if !found {
		return false
	}
	a.cells = a.cells[:0]
	for i := len(a.left) - a.before; i < len(a.left); i++ {
		if i < 0 {
			a.cells = append(a.cells, nil)
		} else {
			a.cells = append(a.cells, unwrap(a.left[i]))
		}
	}
	a.cells = append(a.cells, unwrap(request))
	for len(a.cells) <= a.last && len(rest) > 0 {
		var word []byte
		word, rest = nextWord(rest)
		a.cells = append(a.cells, unwrap(word))
	}
	for _, l := range a.labels {
		if l.column < len(a.cells) {
			a.cells[l.column] = unwrap(bytes.TrimPrefix(a.cells[l.column], l.text))
		}
	}
	return true
}

// hasRequest reports whether a line has a quoted request or a method as one of its words.
func hasRequest(line []byte) bool {
	_, _, quoted := (&accessCutter{quoted: true}).seek(line, -1)
	_, _, bare := new(accessCutter).seek(line, -1)
	return quoted || bare
}

// messageForm is how servers and their containers mark what is not a request.
var messageForm = regexp.MustCompile(
	`^.{0,80}\[(\w+:)?(debug|info|notice|warn|warning|error|crit|alert|emerg)\]` +
		`|^\S*\.(env)?sh: |^AH\d{5}: |^time="[^"]+" level=`)

// isMarkedMessage first looks for what every such mark has, since the pattern is slow.
func isMarkedMessage(line []byte) bool {
	mayBe := len(line) == 0 || line[0] == 'A' || line[0] == 't' || bytes.Contains(line, []byte("sh: "))
	for i := 1; i < len(line) && !mayBe; i++ {
		mayBe = line[i] == ']' && line[i-1] >= 'a'
	}
	return mayBe && messageForm.Match(line)
}

// isMessage reports whether a line that could not be read is one that a server writes among
// its requests. Where files are known to be mixed, any line with no sign of a request is.
func isMessage(line []byte, mixed bool) bool {
	return isMarkedMessage(line) || mixed && !bytes.Contains(line, []byte("GET "))
}

// mostCommon returns the lowest of the values that come most often.
func mostCommon(values []int) (best int) {
	counts := map[int]int{}
	for _, v := range values {
		counts[v]++
	}
	best = values[0]
	for v, n := range counts {
		if n > counts[best] || n == counts[best] && v < best {
			best = v
		}
	}
	return best
}

// survey measures the lines that have a request, and returns them.
func (a *accessCutter) survey(sample [][]byte) (requests [][]byte) {
	var before, quoted []int
	for _, line := range sample {
		if _, _, found := a.seek(line, -1); found && line[0] != '#' && !isMarkedMessage(line) {
			requests = append(requests, line)
			before = append(before, len(a.left))
			quoted = append(quoted, count(a.left, func(word []byte) bool { return word[0] == '"' }))
		}
	}
	if len(requests) > 0 {
		a.before, a.quotedBefore, a.last = mostCommon(before), mostCommon(quoted), maxColumns
	}
	return requests
}

var labelForm = regexp.MustCompile(`^([A-Za-z][\w-]*)(=|:| )`)

// sheet cuts lines, and names the columns whose cells are labelled.
func (a *accessCutter) sheet(lines [][]byte) *sheet {
	s := newSheet(nil)
	for _, line := range lines {
		a.cut(line)
		s.addRow(a.cells)
	}
	for _, c := range s.columns {
		example := c.example()
		match := labelForm.FindSubmatch(example)
		if match == nil || c.index == a.before || string(match[2]) != "=" && meaningOf(string(match[1])).rank == 0 {
			continue
		}
		text := match[0]
		if c.filled() < s.rows || !c.atLeast(1, func(cell []byte) bool { return bytes.HasPrefix(cell, text) }) ||
			c.index == a.before+2 && !a.quoted {
			continue
		}
		c.rename(string(match[1]))
		a.labels = append(a.labels, label{c.index, text})
		for i, cell := range c.cells {
			c.cells[i] = unwrap(bytes.TrimPrefix(cell, text))
		}
	}
	return s
}

func newAccessCutter(sample [][]byte) (*accessCutter, [][]byte) {
	quoted, bare := &accessCutter{quoted: true}, new(accessCutter)
	withRequest, withMethod := quoted.survey(sample), bare.survey(sample)
	if len(withMethod) > len(withRequest) {
		return bare, withMethod
	}
	return quoted, withRequest
}

// vendorOf returns the vendor whose signature most requests have, or nil.
func (d *detector) vendorOf(requests [][]byte) *vendor {
	for _, v := range vendors {
		if v.signature != nil && v.separator == 0 && 2*count(requests, v.signature.Match) > len(requests) {
			return v
		}
	}
	if v := lastNamed(d.forced); v != nil && v.signature != nil && v.separator == 0 {
		return v
	}
	return nil
}

// accessLog recognises lines of words that have a request among them.
func (d *detector) accessLog(sample [][]byte) (*layout, error) {
	a, requests := newAccessCutter(sample)
	if len(requests) == 0 {
		return nil, nil
	}
	v := d.vendorOf(requests)
	mixed := v != nil || d.envelopes > 0
	others := count(sample, func(line []byte) bool { return line[0] == '#' || isMessage(line, mixed) })
	if 3*len(requests) < len(sample)-others ||
		!d.allows("combined", "common", "access") && (v == nil || v.name != d.forced) {
		return nil, nil
	}
	s := a.sheet(requests)
	d.numbered = true
	var b *binding
	var err error
	if v == nil {
		b, err = d.bindUnnamed(s)
	} else {
		anchor := map[bool]string{true: "key", false: "method"}[a.quoted]
		b, err = d.bindVendor(s, v, a.before-slices.Index(strings.Fields(v.columns), anchor))
	}
	if errors.Is(err, errNoKey) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	b.noteCaptures(requests)
	widths := func(lines [][]byte) [2]int {
		own := &accessCutter{quoted: a.quoted}
		if len(own.survey(lines)) == 0 {
			return [2]int{}
		}
		return [2]int{own.before, len(own.sheet(lines[:1]).columns)}
	}
	own := widths(requests)
	a.last = b.lastIndex()
	l := stateless(a.formatName(b, v, requests), b, a.splitter(b, mixed))
	l.suits = func(other [][]byte) bool { return widths(other) == own }
	l.fork = func() splitter {
		forked := *a
		forked.left, forked.cells = nil, nil
		return forked.splitter(b, mixed)
	}
	return l, nil
}

var capturedHeaders = regexp.MustCompile(` \{([^}]*)\}`)

// noteCaptures names HAProxy's captured headers, which have no columns since only some lines have them.
func (b *binding) noteCaptures(requests [][]byte) {
	var captured [][]byte
	for _, line := range requests {
		before, _, _ := cutAt(line, '"')
		for _, match := range capturedHeaders.FindAllSubmatch(before, -1) {
			captured = append(captured, bytes.Split(match[1], []byte("|"))...)
		}
	}
	if len(captured) > 0 {
		b.unused = append(b.unused, "the headers in braces")
	}
	matters := func(header []byte) bool {
		return isCacheWord(header) || isCacheControl(header) || rangeForm.Match(header)
	}
	if i := slices.IndexFunc(captured, matters); i >= 0 {
		b.notes = append(b.notes, fmt.Sprintf("a header in braces (%s) looks like a cache status, a lifetime or a "+
			"range, and is not used; describe the line with --log-format, with $upstream_cache_status, "+
			"$sent_http_cache_control or $http_range for it", problem.Quote(shorten(captured[i], 40))))
	}
}

func (a *accessCutter) formatName(b *binding, v *vendor, requests [][]byte) string {
	classic := slices.Contains(b.columns, boundColumn{fieldStatus, a.before + 1}) &&
		slices.Contains(b.columns, boundColumn{fieldSize, a.before + 2})
	switch {
	case classic &&
		slices.ContainsFunc(requests, func(line []byte) bool { return bytes.Contains(line, []byte(`" "`)) }):
		return "combined"
	case classic:
		return "common"
	case v != nil:
		return v.name
	}
	return "access"
}

func (a *accessCutter) splitter(b *binding, mixed bool) splitter {
	return func(line []byte, r *row) error {
		if line[0] == '#' {
			return errNoRequest
		}
		var err error
		if a.cut(line) {
			err = b.fill(r, a.cells)
		} else {
			err = misshapen{errors.New("the line has no request")}
		}
		if err == nil && !couldBeStatus(r.fields[fieldStatus]) {
			err = errors.New("the status is not where the other lines have it")
		}
		if err != nil && isMessage(line, mixed) {
			return errOtherLine
		}
		return err
	}
}

// couldBeStatus is true where a log has no statuses, too.
func couldBeStatus(text []byte) bool {
	_, ok := parseStatus(text)
	return ok || text == nil || string(text) == "-" || string(text) == "-1"
}
