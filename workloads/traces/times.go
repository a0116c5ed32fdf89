package traces

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"
)

// chooseTime prefers a date to a count, which must progress if it is not to be a duration.
func (b *binder) chooseTime() {
	if !b.isOpen(fieldTime) {
		b.chooseByName(fieldDate, func(c *column) bool { return c.mostly(isDated) })
		return
	}
	isDuration := func(c *column) bool { return c.mostly(isAmount) && !c.mostly(isDated) && b.looksLikeDuration(c) }
	named := b.named(fieldTime, func(c *column) bool { return c.filled() > 0 })
	b.chooseByName(fieldDate, func(c *column) bool { return c.mostly(isDated) || len(named) == 0 && c.filled() > 0 })
	date := b.chosen[fieldDate]
	isAbsolute := func(c *column) bool { return c.mostly(isDated) || date != nil && c.mostly(isTimeOfDay) }
	named = prefer(prefer(named, func(c *column) bool { return !isDuration(c) }), isAbsolute)
	switch dated := b.datedColumns(); {
	case len(named) > 0 && (b.rows == 0 || isAbsolute(named[0])):
		b.chosen[fieldTime] = named[0]
	case date != nil && (len(named) == 0 || date.any(hasColon) || isDuration(named[0])):
		return // the date says it all
	case len(dated) > 0 && (len(named) == 0 || isDuration(named[0])):
		b.chosen[fieldTime] = dated[0]
	case len(named) > 0 && isDuration(named[0]):
		b.notes = append(b.notes,
			fmt.Sprintf("%s does not rise, so it was not taken for the time; if it is, say --columns time=%[1]s",
				named[0].label()))
	case len(named) > 0:
		b.chosen[fieldTime] = named[0]
	}
}

func hasColon(text []byte) bool { return slices.Contains(text, ':') }

// looksLikeDuration reports whether numbers go up and down by much of their own size.
func (b *binder) looksLikeDuration(c *column) bool {
	values := c.numbers()
	return len(values) > 0 && !progresses(values) && slices.Min(values) < slices.Max(values)/2
}

// datedColumns returns the free columns of dates that move on as the file does.
func (b *binder) datedColumns() []*column {
	return b.free(func(c *column) bool {
		if 10*c.filled() < 8*b.rows || !c.mostly(isDated) {
			return false
		}
		if !c.mostly(isAmount) && c.name == "" {
			return true // in an access log, a date in words is the request's, in whatever order
		}
		clock := newClock("dmy")
		var times []float64
		for cell := range c.present {
			at, _ := clock.parse(cell, 0)
			times = append(times, float64(at))
		}
		return progresses(times) && (c.variety() > 1 || b.rows < 10 || !c.mostly(isAmount))
	})
}

func (b *binder) inferTime() error {
	b.joinTimes()
	if !b.isOpen(fieldTime) || b.chosen[fieldDate] != nil {
		b.completeTime()
		return nil
	}
	found := prefer(b.datedColumns(), func(c *column) bool { return !c.mostly(isAmount) })
	if len(found) == 0 {
		if b.stamped && len(b.free(func(c *column) bool { return c.name == "" && c.mostly(dateLikeForm.Match) })) == 0 {
			return nil
		}
		return b.lacking(fieldTime)
	}
	b.chosen[fieldTime] = found[0]
	b.completeTime()
	return nil
}

func isTimeOfDay(text []byte) bool {
	local, _ := cutZone(string(text))
	_, ok := timeOfDay(local)
	return ok
}

// isTime reports whether every word of some text is part of one time. A word that only could be a zone is not.
func (o *Options) isTime(text []byte) bool {
	_, z := cutZone(string(text))
	last := text[bytes.LastIndexByte(text, ' ')+1:]
	_, endsInOffset := parseOffset(string(last))
	return len(last) > 0 && (z.name == "" || o.isZone([]byte(z.name))) && (!endsInOffset || o.isZone(last)) &&
		(isDated(text) || isTimeOfDay(text))
}

// maxTimeWords is enough for Mon Mar 4 2024 1:00:01 PM with both an offset and a name.
const maxTimeWords = 9

// timeWords returns the most words that make a time in most rows, or 0. Given a number of words, first
// returns so many from a row, or nil if it cannot.
func (o *Options) timeWords(rows int, first func(row, words int) []byte) int {
	const enoughRows = 20
	for words := maxTimeWords; words > 0 && rows > 0; words-- {
		var times column
		for row := 0; row < rows; row += 1 + rows/enoughRows {
			times.cells = append(times.cells, first(row, words))
		}
		if 2*times.filled() > len(times.cells) && times.mostly(o.isTime) {
			return words
		}
	}
	return 0
}

// leadingTime returns how many words the time has with which most texts start, or 0.
func (o *Options) leadingTime(texts [][]byte) int {
	return o.timeWords(len(texts), func(row, words int) []byte {
		first, _ := firstWords(texts[row], words)
		if fewer, _ := firstWords(texts[row], words-1); len(fewer) == len(first) {
			return nil
		}
		return first
	})
}

// joinTimes gathers each time that runs over several columns into the first of them. The others keep
// their numbers, and are no longer free.
func (b *binder) joinTimes() {
	isApart := func(c *column) bool { return !b.isFree(c) && c != b.chosen[fieldTime] && c != b.chosen[fieldDate] }
	endsRun := func(c *column) bool {
		return c.name != "" && (!b.numbered || !c.mostly(halfDayForm.Match)) || isApart(c)
	}
	for i, c := range b.columns {
		if isApart(c) && c != b.chosen[fieldUploaded] {
			continue
		}
		run := b.columns[i:min(i+maxTimeWords, len(b.columns))]
		if end := slices.IndexFunc(run[1:], endsRun); end >= 0 {
			run = run[:1+end]
		}
		joined := func(row, words int) []byte {
			if words < 2 || words > len(run) || b.settled[fieldZone] && b.isZone(run[words-1].cells[row]) {
				return nil
			}
			var cells [][]byte
			for _, part := range run[:words] {
				cells = append(cells, part.cells[row])
			}
			return bytes.Join(cells, []byte(" "))
		}
		words := b.timeWords(b.rows, joined)
		if words == 0 {
			continue
		}
		for row := range c.cells {
			c.cells[row] = joined(row, words)
		}
		b.absorb(c, run[1:words])
	}
}

// absorb makes some columns the later words of another's time. To have chosen one is to have chosen all.
func (b *binder) absorb(first *column, later []*column) {
	for _, c := range later {
		clear(c.cells)
		b.laterWords = append(b.laterWords, c)
	}
	if slices.Contains(later, b.chosen[fieldTime]) {
		b.chosen[fieldTime] = first
	}
	if slices.Contains(later, b.chosen[fieldDate]) {
		b.chosen[fieldDate] = first
	}
	if b.chosen[fieldDate] == b.chosen[fieldTime] {
		b.chosen[fieldDate] = nil
	}
}

// lastWord returns the column in which another's time ends.
func (b *binder) lastWord(c *column) *column {
	for slices.Contains(b.laterWords, b.next(c)) {
		c = b.next(c)
	}
	return c
}

// isBesideTime reports whether a column is next to the time or the date.
func (b *binder) isBesideTime(c *column) bool {
	return slices.ContainsFunc([]*column{b.chosen[fieldTime], b.chosen[fieldDate]}, func(t *column) bool {
		return t != nil && (b.next(c) == t || b.next(b.lastWord(t)) == c)
	})
}

// completeTime finds what the chosen time lacks in other columns: its time of day, and its zone.
func (b *binder) completeTime() {
	whole := cmp.Or(b.chosen[fieldTime], b.chosen[fieldDate])
	if whole == nil || whole.mostly(isCount) {
		return
	}
	if !whole.any(hasColon) && (b.chosen[fieldDate] == nil || b.isOpen(fieldTime)) {
		found := b.free(func(c *column) bool { return (c.name == "" || b.isBesideTime(c)) && c.mostly(isTimeOfDay) })
		found = prefer(found, b.isBesideTime)
		if len(found) > 0 {
			b.chosen[fieldDate], b.chosen[fieldTime] = whole, found[0]
			whole = found[0]
		}
	}
	if !b.lacksZone(whole) {
		return
	}
	named := b.named(fieldZone, func(c *column) bool {
		return c.filled() > 0 && !c.meaning.doubtful || c.mostly(b.isZone)
	})
	unnamed := b.free(func(c *column) bool {
		return b.isBesideTime(c) && c.mostly(b.isZone) || c.mostly(fullOffsetForm.Match)
	})
	found := slices.Concat(named, prefer(unnamed, b.isBesideTime))
	if i := slices.IndexFunc(found, b.keepsTimesTogether); i >= 0 {
		b.chosen[fieldZone] = found[i]
	}
}

var (
	fullOffsetForm = regexp.MustCompile(`^(GMT|UTC)?[+-](0\d|1[0-4]):?(00|30|45)$`)
	zoneLikeForm   = regexp.MustCompile(`^([A-Z]{2,4}T|-[2-9]|Eastern|Central|Mountain|Pacific)$`)
	halfDayForm    = regexp.MustCompile(`(?i)^[ap]m$`)
	inUTCName      = regexp.MustCompile(`(?i)utc|gmt`)
	offsetName     = regexp.MustCompile(`^(time)?(gmt|utc|tz|zone|timezone)off`)
	dateLikeForm   = regexp.MustCompile(`\d{4}.*\d\d:\d\d:\d\d|\d\d:\d\d:\d\d.*\d{4}$`)
)

// lacksZone reports whether nothing yet says in which zone a column's times are.
func (b *binder) lacksZone(times *column) bool {
	return b.isOpen(fieldZone) && !times.mostly(hasOffset) && !inUTCName.MatchString(times.name)
}

// isCount reports whether a time is a number, which no zone bears on.
func isCount(text []byte) bool {
	_, ok := new(clock).number(text)
	return ok
}

func hasOffset(text []byte) bool {
	_, z := cutZone(string(text))
	return z.hasOffset
}

// keepsTimesTogether is false for zones that would scatter the times, as those of a site's visitors do.
func (b *binder) keepsTimesTogether(zones *column) bool {
	cell := func(c *column, row int) []byte {
		if c == nil {
			return nil
		}
		return c.cells[row]
	}
	travel := func(zones *column) (hours float64) {
		clock, last := b.readingClock(), Unknown
		clock.order = "dmy"
		for row := range b.rows {
			clock.setZone(cell(zones, row))
			text := wholeTime(cell(b.chosen[fieldDate], row), cell(b.chosen[fieldTime], row), new([]byte))
			at, err := clock.parse(text, 0)
			if err != nil {
				continue
			}
			if last != Unknown {
				hours += time.Duration(at - last).Abs().Hours()
			}
			last = at
		}
		return hours
	}
	return travel(zones) <= 2*travel(nil)+2
}

// spans returns the fields that run over several columns.
func (b *binder) spans() (all []span) {
	for f, c := range b.chosen {
		if c != nil && b.lastWord(c) != c {
			all = append(all, span{field(f), c.index, b.lastWord(c).index})
		}
	}
	return all
}

// bindTimes has the last word on the times, whichever way they were chosen.
func (b *binder) bindTimes() {
	b.joinTimes()
	b.completeTime()
	t := b.chosen[fieldTime]
	if t == nil || t.mostly(isCount) || !b.lacksZone(t) {
		return
	}
	shifts := func(c *column) bool {
		isNotZero := func(cell []byte) bool { return numberIn(cell) != 0 }
		return offsetName.MatchString(simplify(c.name)) && c.any(isNotZero) || c.mostly(halfDayForm.Match)
	}
	if found := b.free(shifts); len(found) > 0 {
		b.notes = append(b.notes, fmt.Sprintf("%s bears on the time and is not used, so times may be hours off; "+
			"write it into the time, as in +01:00 or PM", describe(found)))
	}
	isDoubtful := func(text []byte) bool {
		return zoneLikeForm.Match(text) && string(text) != "HIT" && !isOperation(text) || b.isZone(bytes.ToUpper(text))
	}
	leadsList := func(text []byte) bool {
		first, _, isList := bytes.Cut(text, []byte(", "))
		return isList && b.isZone(first)
	}
	switch c := b.next(b.lastWord(t)); {
	case c == nil || !b.isFree(c):
		return
	case c.variety() <= 2 && c.atLeast(1, isDoubtful):
		b.notes = append(b.notes, fmt.Sprintf("%s may be the time's zone and is not used; if it is, say %s",
			describe([]*column{c}), b.flags(fieldZone, []*column{c})))
	case c.mostly(leadsList):
		b.notes = append(b.notes, fmt.Sprintf("%s may start with the time's zone, and is not used; "+
			"give the server's own format with --log-format", describe([]*column{c})))
	}
}

// A span is a time, or a number and its unit, that runs from one column to another.
type span struct {
	field       field
	first, last int
}

// labelSpans names all the columns of each.
func (b *binding) labelSpans() {
	for _, s := range b.spans {
		between := map[bool]string{true: "and", false: "to"}[s.last == s.first+1]
		b.labels[s.field] += fmt.Sprintf(" %s column %d", between, s.last+1)
	}
}

// joinSpans puts the words of a row's times together.
func (r *row) joinSpans(cells [][]byte) error {
	r.joined = r.joined[:0]
	for _, s := range r.spans {
		if s.last >= len(cells) {
			return misshapen{fmt.Errorf("the row has %d columns, and no whole %s", len(cells), fieldNames[s.field])}
		}
		start := len(r.joined)
		for _, cell := range cells[s.first : s.last+1] {
			r.joined = append(r.joined, cell...)
			r.joined = append(r.joined, ' ')
		}
		r.fields[s.field] = r.joined[start : len(r.joined)-1]
	}
	return nil
}

// learn settles from the sample what one line may leave open.
func (in *interpreter) learn(sample [][]byte, l *layout) error {
	in.times.order, in.times.given = cmp.Or(in.times.order, in.dateOrder), l.timeLayout
	serial, example := in.TimeFormat == "", ""
	split, r := l.open(), new(row)
	for _, line := range sample {
		if split(line, r) != nil {
			continue
		}
		for _, f := range []field{fieldDate, fieldTime, fieldUploaded} {
			in.times.learnDateOrder(unbracket(r.fields[f]))
		}
		text := r.fields[fieldTime]
		if text == nil {
			text = r.fields[fieldDate]
		}
		serial = serial && r.separator != 0 && r.units[fieldTime] == 0 && maybeSerial(text)
		if bytes.ContainsAny(text, ".,") {
			example = string(text)
		}
	}
	in.uploads.order, in.dateOrder = in.times.order, in.times.order
	if serial && example != "" {
		return ambiguity{
			fmt.Errorf("times such as %s may be seconds or a spreadsheet's days; "+
				"settle it with --time-format s or --time-format serial (in a scenario, time_format)", example),
		}
	}
	return nil
}

func (in *interpreter) readTimes(r *row, record *Record) (err error) {
	text := wholeTime(r.fields[fieldDate], r.fields[fieldTime], &in.scratch)
	if zone := r.fields[fieldZone]; zone != nil || len(in.times.beside) > 0 {
		in.times.setZone(zone)
		in.uploads.setZone(zone)
	}
	if text != nil {
		record.Time, err = in.times.parse(text, r.units[fieldTime])
	}
	if uploaded := r.fields[fieldUploaded]; err == nil && !absent(uploaded) {
		record.Uploaded, err = in.uploads.parse(uploaded, 0)
	}
	return err
}

// wholeTime puts a row's date before its time, if that is only a time of day.
func wholeTime(date, text []byte, scratch *[]byte) []byte {
	if text == nil {
		return date
	}
	if len(date) == 0 || !hasColon(text[:min(len(text), len("12:"))]) {
		return text
	}
	*scratch = append((*scratch)[:0], date...)
	*scratch = append(*scratch, ' ')
	*scratch = append(*scratch, text...)
	return *scratch
}
