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
