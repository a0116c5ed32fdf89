package traces

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// maxEnvelopes is how many prefixes and wrappers a line may be within.
const maxEnvelopes = 4

// An envelope is what a log collector puts round a line. The stamp is its own time, if it has one.
type envelope struct {
	open       func(line []byte) (inner, stamp []byte, ok bool)
	name       string // of where the inner line is, if that is not plain
	stampLabel string
}

// within finds the layout of the lines inside an envelope. Their own time is preferred to its.
func (d *detector) within(e envelope, sample [][]byte) (*layout, error) {
	if d.envelopes == maxEnvelopes {
		return nil, nil
	}
	openAll := func(lines [][]byte) (inner [][]byte, stamps int) {
		for _, line := range lines {
			if text, stamp, ok := e.open(line); ok && !isBlank(text) {
				inner = append(inner, bytes.Clone(text))
				stamps += min(len(stamp), 1)
			}
		}
		return inner, stamps
	}
	inner, stamps := openAll(sample)
	if len(inner) == 0 {
		return nil, nil
	}
	deeper := *d
	deeper.envelopes++
	deeper.stamped = d.stamped || stamps > 0
	l, err := deeper.detect(inner)
	if err != nil {
		return nil, err
	}
	useStamp := stamps > 0 && l.stamp == "" && !l.has(fieldTime) && !l.has(fieldDate) && !l.settled[fieldTime]
	outer := &layout{format: l.format, binding: l.binding, inside: slices.Concat(l.inside, strings.Fields(e.name))}
	outer.stamp = l.stamp
	if useStamp {
		outer.stamp = e.stampLabel
	}
	outer.open = func() splitter { return e.splitter(l.open(), useStamp) }
	outer.suits = func(other [][]byte) bool {
		inner, _ := openAll(other)
		return len(inner) > 0 && (l.suits == nil || l.suits(inner))
	}
	return outer, nil
}

func (e envelope) splitter(split splitter, useStamp bool) splitter {
	return func(line []byte, r *row) error {
		inner, stamp, ok := e.open(line)
		switch {
		case !ok && isMessage(line, true):
			return errOtherLine
		case !ok:
			return misshapen{errors.New("the line is not wrapped as the others are")}
		case isBlank(inner):
			return errNoRequest
		}
		err := split(inner, r)
		if useStamp {
			r.fields[fieldTime] = stamp
		}
		if errors.Is(err, errUnfinished) {
			return misshapen{errors.New(err.Error())} // the next line is in another envelope
		}
		return err
	}
}

const (
	isoTime = `\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[\d.]*(?:Z|[+-]\d\d(?::?\d\d)?)?`
	bsdTime = `[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d[\d.]*`
)

// prefixForms capture the time, where there is one.
var prefixForms = []*regexp.Regexp{
	regexp.MustCompile(`^(?:\d+ )?<\d+>1 (\S+) \S+ \S+ \S+ \S+ (?:-|(?:\[[^\]]*\])+) `), // syslog, RFC 5424
	// syslog, RFC 3164, and the journal
	regexp.MustCompile(`^(?:<\d+>)?(` + bsdTime + `) (?:\S+ )?[^\s"]+: `),
	regexp.MustCompile(`^(?:<\d+>)?(` + isoTime + `) (?:\S+ )?[A-Za-z][\w./-]*(?:\[[\w.]+\])?: `), // rsyslog and Heroku
	regexp.MustCompile(`^(?:<\d+>)?(` + bsdTime + `) [A-Za-z]\S* `),                               // with no tag
	regexp.MustCompile(`^(` + isoTime + `) std(?:out|err) [FP] `),                                 // Kubernetes
	// kubectl logs --prefix
	regexp.MustCompile(`^()\[pod/[^\]]+\] `),
	regexp.MustCompile(`^()(?:\x1b\[\d+m)?[A-Za-z][\w.@-]* +\|(?:\x1b\[0m)? (?:\x1b\[0m)?`), // Compose
}

var dockerTimestamp = regexp.MustCompile(`^(` + isoTime + `) `)

// prefixEnvelope takes the whole of a prefix's time, which may go on past the form's with a zone or a year.
func (d *detector) prefixEnvelope(form *regexp.Regexp, sample [][]byte) envelope {
	find := func(line []byte) []int { return form.FindSubmatchIndex(line[:min(len(line), 512)]) }
	var stamped [][]byte
	for _, line := range sample {
		if at := find(line); at != nil && at[2] < at[3] {
			stamped = append(stamped, line[at[2]:])
		}
	}
	words := d.leadingTime(stamped)
	return envelope{stampLabel: "the prefix", open: func(line []byte) (inner, stamp []byte, ok bool) {
		at := find(line)
		if at == nil {
			return nil, nil, false
		}
		stamp = line[at[2]:at[3]]
		if words > 1 {
			stamp, _ = firstWords(line[at[2]:], words)
		}
		return skipBlanks(line[max(at[1], at[2]+len(stamp)):]), stamp, true
	}}
}

// prefixed recognises a prefix from syslog, Compose or Kubernetes, or any before a JSON object.
func (d *detector) prefixed(sample [][]byte) (*layout, error) {
	for _, form := range prefixForms {
		if 2*count(sample, form.Match) <= len(sample) {
			continue
		}
		if separator, width := commonSeparator(sample); separator == '|' && width > 2 {
			continue // a table, whose first cell looks like a service's name
		}
		return d.within(d.prefixEnvelope(form, sample), sample)
	}
	beforeJSON := func(line []byte) bool {
		at := bytes.Index(line, []byte(`{"`))
		if at <= 0 || !isBlankByte(line[at-1]) || hasRequest(line[:at]) {
			return false
		}
		_, ok := parseObject(line[at:])
		return ok
	}
	if 2*count(sample, beforeJSON) <= len(sample) || d.findHeader(sample) == 0 {
		return nil, nil
	}
	return d.within(d.jsonAfterPrefix(sample), sample)
}

// jsonAfterPrefix takes the longest run of first words that is a time for the prefix's.
func (d *detector) jsonAfterPrefix(sample [][]byte) envelope {
	words := d.leadingTime(sample)
	return envelope{stampLabel: "the prefix", open: func(line []byte) (inner, stamp []byte, ok bool) {
		at := bytes.Index(line, []byte(`{"`))
		stamp, _ = firstWords(line, words)
		return line[max(at, 0):], stamp, at >= 0
	}}
}

// timestamped recognises Docker's prefix. A log's own first field may look the same, so
// lines that cannot be read without it are left for others to try.
func (d *detector) timestamped(sample [][]byte) (*layout, error) {
	if 2*count(sample, dockerTimestamp.Match) <= len(sample) || d.hasNumbers() {
		return nil, nil
	}
	l, _ := d.within(d.prefixEnvelope(dockerTimestamp, sample), sample)
	if l == nil || l.stamp != "" && l.format != "jsonl" && l.format != "logfmt" {
		return nil, nil
	}
	return l, nil
}

// wrapperNames are where collectors put the line, as [simplify] leaves them.
var wrapperNames = strings.Fields("log message textpayload eventoriginal line raw msg body content")

// wrapped recognises JSON that has a whole line of a log in one of its fields.
func (d *detector) wrapped(sample [][]byte) (*layout, error) {
	if 2*count(sample, startsObject) <= len(sample) {
		return nil, nil
	}
	s := d.jsonSheet(sample)
	var refusal error
	for _, c := range s.columns {
		isLine := func(cell []byte) bool {
			return bytes.Contains(cell, []byte(`{"`)) ||
				bytes.Count(cell, []byte(" "))+bytes.Count(cell, []byte("\t")) >= 3
		}
		isWrapper := func(name string) bool { return slices.Contains(wrapperNames, name) }
		if !slices.ContainsFunc(endings(c.name), isWrapper) || !c.any(isLine) {
			continue
		}
		l, err := d.within(d.wrapper(s, c), sample)
		if l != nil && (l.has(fieldStatus) || l.has(fieldSize)) {
			return l, nil
		}
		if errors.As(err, new(ambiguity)) {
			refusal = err
		}
	}
	if _, err := d.bindNamed(s.requestRows()); err == nil {
		return nil, nil // its own fields say enough
	}
	return nil, refusal
}

func (d *detector) wrapper(s *sheet, line *column) envelope {
	pathOf := func(c *column) func(gjson.Result) string {
		literal := gjson.Escape(c.name)
		nested := strings.ReplaceAll(literal, `\.`, ".")
		return func(object gjson.Result) string {
			if value := object.Get(nested); value.Exists() {
				return value.String()
			}
			return object.Get(literal).String()
		}
	}
	e := envelope{name: line.name}
	innerOf, stampOf := pathOf(line), func(gjson.Result) string { return "" }
	if times := d.newBinder(s).named(fieldTime, func(c *column) bool { return c.mostly(isDated) }); len(times) > 0 {
		e.stampLabel, stampOf = times[0].name, pathOf(times[0])
	}
	e.open = func(text []byte) (inner, stamp []byte, ok bool) {
		object, ok := parseObject(text)
		return bytes.TrimSpace([]byte(innerOf(object))), []byte(stampOf(object)), ok
	}
	return e
}

// exported recognises a table with a whole line of a log in one column, as search tools export it.
func (d *detector) exported(s *sheet, t *table, preamble, sample [][]byte) (*layout, error) {
	at := slices.IndexFunc(s.columns, func(c *column) bool {
		return slices.Contains(wrapperNames, simplify(c.name)) &&
			c.mostly(func(cell []byte) bool { return hasRequest(cell) && !isRequestLine(cell) })
	})
	if at < 0 || len(d.newBinder(s).targets()) > 0 || d.Columns["key"] != "" {
		return nil, nil
	}
	return d.within(envelope{name: s.columns[at].name, open: func(line []byte) (inner, stamp []byte, ok bool) {
		if slices.ContainsFunc(preamble, func(own []byte) bool { return bytes.Equal(own, line) }) {
			return nil, nil, true
		}
		if t.cut(line) != nil || at >= len(t.cells) {
			return nil, nil, false
		}
		return t.cells[at], nil, true
	}}, sample)
}
