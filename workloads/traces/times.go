package traces

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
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
	isAbsolute := func(c *column) bool { return c.mostly(isDated) || date != nil && c.mostly(timeOfDayForm.Match) }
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
	if !b.isOpen(fieldTime) {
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
	if after := b.next(found[0]); after != nil && !found[0].any(hasColon) && after.mostly(timeOfDayForm.Match) {
		b.chosen[fieldDate], b.chosen[fieldTime] = found[0], after
	}
	return nil
}

var dateLikeForm = regexp.MustCompile(`\d{4}.*\d\d:\d\d:\d\d|\d\d:\d\d:\d\d.*\d{4}$`)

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
	text, date := r.fields[fieldTime], r.fields[fieldDate]
	if text == nil {
		text = date
	} else if len(date) > 0 && len(text) <= len("12:00:00.000000000") &&
		bytes.IndexByte(text[:min(len(text), 3)], ':') > 0 {
		in.scratch = append(append(append(in.scratch[:0], date...), ' '), text...)
		text = in.scratch
	}
	if text != nil {
		record.Time, err = in.times.parse(text, r.units[fieldTime])
	}
	if uploaded := r.fields[fieldUploaded]; err == nil && !absent(uploaded) {
		record.Uploaded, err = in.uploads.parse(uploaded, 0)
	}
	return err
}
