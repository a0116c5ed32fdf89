package traces

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
)

var timeUnits = map[string]float64{"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ticks": tick, "serial": serialDay}

// Spreadsheets count days, of which 1970 began on this one.
const serialDay, serialEpoch = 86400e9, 25569

// Windows counts ticks of 100 ns: from 1601 in a file's time, and from the year 1 in .NET.
const (
	tick          = 100
	fileTimeEpoch = 116444736e9
	dotNetEpoch   = 621355968e9
)

// tickEpoch returns the count at 1970 if a number is ticks up to a date from 1990 to 2050,
// and otherwise 0. As nanoseconds, the same numbers would lie in 1973 to 1974, or 1989 to 1990.
func tickEpoch(number uint64) uint64 {
	const year1990, year2050 = 631152000e7, 2524608000e7
	for _, epoch := range []uint64{fileTimeEpoch, dotNetEpoch} {
		if number > epoch+year1990 && number < epoch+year2050 {
			return epoch
		}
	}
	return 0
}

// A clock parses one column of times. Times without a zone are UTC.
type clock struct {
	clockSettings
	changed bool   // whether those have, since a helper last looked
	layout  string // the last that worked
	given   string // the layout that a log format spells out
	last    []byte
	value   Instant
	seconds int // where the last time has them, or 0

	beside     []byte // the zone in the row's own column for it
	givenZones map[string]string
	zones      map[string]*time.Location // the names met so far; nil where any name will do
}

// clockSettings are what a clock learns that changes the meaning of later times.
type clockSettings struct {
	unit     float64 // of numbers, in nanoseconds; 0 until known
	order    string  // dmy or mdy; blank until known
	relative bool    // whether a time has lacked its day or its year, and gone by the last
}

// newClock returns a clock that only tells what is a time, and so takes no notice of a zone's name.
func newClock(format string) clock {
	format = strings.ToLower(format)
	if unit, ok := timeUnits[format]; ok {
		return clock{clockSettings: clockSettings{unit: unit}}
	}
	return clock{clockSettings: clockSettings{order: format}}
}

// readingClock returns a clock whose times are exact, or refused.
func (o *Options) readingClock() clock {
	c := newClock(o.TimeFormat)
	c.givenZones, c.zones = o.TimeZones, map[string]*time.Location{}
	return c
}

func (c *clock) fork() clock {
	own := *c
	own.changed, own.last, own.value, own.beside, own.zones = false, nil, 0, nil, maps.Clone(c.zones)
	return own
}

// setZone gives the zone of the next times, if they have none of their own.
func (c *clock) setZone(text []byte) {
	if !bytes.Equal(text, c.beside) {
		c.beside, c.last = append(c.beside[:0], text...), c.last[:0]
	}
}

// forget takes a helper's clock back to what the decoder's knew.
func (c *clock) forget(known clockSettings) {
	c.clockSettings, c.changed, c.last = known, false, c.last[:0]
}

var numericDate = regexp.MustCompile(`^(\d\d?)([/.-])(\d\d?)[/.-](\d{4}|\d\d)\b`)

// learnDateOrder notes a date that can be read only one way.
func (c *clock) learnDateOrder(text []byte) {
	if m := numericDate.FindSubmatch(text); m != nil && c.order == "" {
		first, _ := parseUint(m[1])
		second, _ := parseUint(m[3])
		if first > 12 || m[2][0] == '.' {
			c.order = "dmy"
		} else if second > 12 {
			c.order = "mdy"
		}
	}
}

// maybeSerial reports whether a time could be a spreadsheet's date from this century.
func maybeSerial(text []byte) bool {
	days, err := strconv.ParseFloat(strings.Replace(string(text), ",", ".", 1), 64)
	return err == nil && days >= 36526 && days < 55000
}

// parse reads a time. The header's unit is 0 if it gives none.
func (c *clock) parse(text []byte, headerUnit float64) (Instant, error) {
	if len(text) > 0 && bytes.Equal(text, c.last) {
		return c.value, nil
	}
	if step, ok := c.withinHour(text); ok {
		c.last, c.value = append(c.last[:0], text...), c.value+step
		return c.value, nil
	}
	before := c.clockSettings
	value, err := c.parseAnew(text, headerUnit)
	c.changed = c.changed || c.clockSettings != before
	return value, err
}

// withinHour returns how much later a time is than the last, if they differ only in their minutes and
// seconds. Most of a log's do, and this is much quicker than to read them anew. One in an earlier
// minute may be in the hour that a region has twice.
func (c *clock) withinHour(text []byte) (step Instant, ok bool) {
	at := c.seconds
	minutes := at - len("mm:")
	if at == 0 || min(len(c.last), len(text)) < at || !bytes.HasPrefix(text, c.last[:minutes]) || text[at-1] != ':' {
		return 0, false
	}
	if text[minutes] != c.last[minutes] || text[minutes+1] != c.last[minutes+1] {
		now, isNow := parseUint(text[minutes : at-1])
		then, _ := parseUint(c.last[minutes : at-1])
		if !isNow || now < then || now > 59 {
			return 0, false
		}
		step = Instant(now-then) * Instant(time.Minute)
	}
	now, after, isNow := cutSeconds(text[at:])
	then, afterThen, isThen := cutSeconds(c.last[at:])
	return step + now - then, isNow && isThen && bytes.Equal(after, afterThen)
}

// cutSeconds reads two digits and any fraction.
func cutSeconds(text []byte) (seconds Instant, rest []byte, ok bool) {
	if len(text) < 2 || !isDigit(text[0]) || text[0] > '5' || !isDigit(text[1]) {
		return 0, nil, false
	}
	place := Instant(time.Second)
	seconds, rest = Instant(10*(text[0]-'0')+text[1]-'0')*place, text[2:]
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && isDigit(rest[1]) {
		for rest = rest[1:]; len(rest) > 0 && isDigit(rest[0]); rest = rest[1:] {
			place /= 10
			seconds += Instant(rest[0]-'0') * place
		}
	}
	return seconds, rest, true
}

// findSeconds returns where the seconds of the first hh:mm:ss are, or 0.
func findSeconds(text []byte) int {
	for i := len("hh"); i+len(":mm:ss") <= len(text); i++ {
		if text[i] == ':' && text[i+3] == ':' && (i == len("hh") || !isDigit(text[i-3])) {
			return i + len(":mm:")
		}
	}
	return 0
}

func (c *clock) parseAnew(text []byte, headerUnit float64) (Instant, error) {
	c.unit = cmp.Or(c.unit, headerUnit)
	value, ok := c.number(text)
	c.seconds = 0
	if !ok || c.given != "" {
		var err error
		value, err = c.written(string(text))
		if err != nil {
			return 0, err
		}
		c.seconds = findSeconds(text)
	}
	c.last = append(c.last[:0], text...)
	c.value = value
	return value, nil
}

// number reads seconds, milliseconds, microseconds or nanoseconds. The first
// value's magnitude tells which, taking it for a date between 1973 and 2262.
func (c *clock) number(text []byte) (Instant, bool) {
	digits, negative := bytes.CutPrefix(text, []byte("-"))
	var fraction []byte
	for i, c := range digits {
		if c == '.' || c == ',' {
			digits, fraction = digits[:i], digits[i+1:]
			break
		}
	}
	whole, ok := parseUint(digits)
	part := 0.0
	if numerator, plain := parseUint(fraction); ok && plain {
		part = float64(numerator) / math.Pow10(len(fraction))
	} else if !ok || len(fraction) > 0 {
		value, err := strconv.ParseFloat(strings.Replace(strings.TrimPrefix(string(text), "-"), ",", ".", 1), 64)
		if inRange := value >= 0 && value < 1<<62; err != nil || !inRange {
			return 0, false
		}
		whole, part = uint64(value), value-math.Floor(value)
	}
	if c.unit == serialDay { // to the millisecond, which is as fine as a spreadsheet keeps
		days := float64(whole) - serialEpoch + part
		return Instant(math.Round(days*serialDay/1e6)) * 1e6, !negative && math.Abs(days) < 50_000
	}
	if c.unit == 0 {
		if len(text) == 14 && whole/1e12 >= 19 && whole/1e12 <= 21 {
			return 0, false // YYYYMMDDHHMMSS
		}
		for c.unit = 1e9; c.unit > 1 && float64(whole)*c.unit >= 1e20; {
			c.unit /= 1000
		}
		if tickEpoch(whole) > 0 {
			c.unit = tick
		}
	}
	if c.unit == tick {
		whole -= tickEpoch(whole)
	}
	if float64(whole)*c.unit >= 1<<62 {
		return 0, false
	}
	value := Instant(whole)*Instant(c.unit) + Instant(math.Round(part*c.unit))
	if negative {
		value = -value
	}
	return value, true
}

// written reads any time that is not a number.
func (c *clock) written(text string) (Instant, error) {
	local, z, ok := c.byGiven(text)
	if !ok {
		var rest string
		var err error
		rest, z = cutZone(text)
		local, ok = timeOfDay(rest)
		if ok {
			local, err = c.place(local, z)
			return c.onNearestDay(local), err
		}
		local, err = c.date(rest)
		if err != nil {
			return 0, err
		}
	}
	if local.Year() < 1900 || local.Year() > 2110 {
		return 0, misshapen{fmt.Errorf("%s is not a time", problem.Quote(text))}
	}
	t, err := c.place(local, z)
	return Instant(t.UnixNano()), err
}

// byGiven reads a time by a log format's layout. Package time would take a zone's name for UTC.
func (c *clock) byGiven(text string) (local time.Time, z zone, ok bool) {
	if c.given == "" {
		return local, z, false
	}
	t, err := time.ParseInLocation(c.given, text, time.UTC)
	if strings.Contains(c.given, "-0700") {
		z.hasOffset = true // and has been taken off
	} else if strings.Contains(c.given, "MST") {
		name, _ := t.Zone()
		z = zoneOf(name)
	}
	return t.UTC(), z, err == nil
}

var clockLayouts = []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM"}

// timeOfDay reads a time with no date, as on the first day of 1970.
func timeOfDay(text string) (time.Time, bool) {
	if len(text) >= len("0:00:00") && (text[1] == ':' || text[2] == ':') {
		for _, layout := range clockLayouts {
			if t, err := time.Parse(layout, text); err == nil {
				return t.AddDate(1970, 0, 0), true
			}
		}
	}
	return time.Time{}, false
}

// onNearestDay puts a time of day that is over 12 hours earlier than the last time on the next day.
func (c *clock) onNearestDay(t time.Time) Instant {
	const day = 24 * Instant(time.Hour)
	c.relative = true
	at := c.value/day*day + (Instant(t.UnixNano())+day)%day
	if at < c.value-day/2 {
		at += day
	} else if at > c.value+day/2 && at >= day {
		at -= day
	}
	return at
}

// datedForm is what every layout has: a month by name, or numbers with marks between.
var datedForm = regexp.MustCompile(`^\d{8}T?\d{6}|^\d{4}[-/.]\d\d?[-/.]\d|^(\d\d?[ /-])?[A-Za-z]{3,9}[ /-]+\d`)

// layouts have no zones and no days of the week.
var layouts = func() []string {
	all := []string{
		"2/Jan/2006:15:04:05", "2006-01-02T15:04:05", "20060102150405", "20060102T150405", time.Stamp,
		"Jan 2 15:04:05 2006", "Jan 2 3:04:05 PM 2006", "2 Jan 15:04:05 2006",
		"Jan 2, 2006 @ 15:04:05", "2006/01/02 - 15:04:05",
	}
	for _, date := range []string{
		"2006-1-2T", "2006-1-2 ", "2006/1/2 ", "2006.1.2 ", "2 Jan 2006 ", "2/Jan/2006 ", "2-Jan-2006 ", "2 Jan 06 ",
		"2-Jan-06 ", "Jan 2 2006 ", "Jan 2, 2006 ", "Jan 2, 2006, ", "January 2, 2006 ", "2 January 2006 ",
	} {
		all = append(all, date[:len(date)-1])
		for _, clock := range clockLayouts {
			all = append(all, date+clock)
		}
	}
	return all
}()

var weekdayForm = regexp.MustCompile(`^(Mon|Tues?|Wed(nes)?|Thu(rs)?|Fri|Sat(ur)?|Sun)(day)?,? +`)

// date reads a date and its time of day as if in UTC. It returns the zero time for anything else.
func (c *clock) date(text string) (time.Time, error) {
	if text != "" && !isDigit(text[0]) {
		text = text[len(weekdayForm.FindString(text)):]
	}
	if len(text) > 5 && strings.ContainsAny(text[1:3], "/.-") && text[3] <= '9' {
		if m := numericDate.FindStringSubmatch(text); m != nil {
			c.learnDateOrder([]byte(text))
			if c.order == "" {
				return time.Time{}, fatal{
					fmt.Errorf("the date %q may be day first or month first; settle it with --time-format dmy or "+
						"--time-format mdy (in a scenario, time_format)", m[0]),
				}
			}
			day, month, year := m[1], m[3], m[4]
			if c.order == "mdy" {
				day, month = month, day
			}
			if len(year) == 2 {
				year = map[bool]string{true: "19", false: "20"}[year >= "70"] + year
			}
			text = year + "-" + month + "-" + day + strings.TrimPrefix(text[len(m[0]):], ",")
			if date := len(year+month+day) + 2; strings.HasPrefix(text[date:], ":") { // as the Common Log Format has it
				text = text[:date] + " " + text[date+1:]
			}
		}
	}
	t, err := time.Parse(cmp.Or(c.layout, layouts[0]), text)
	worthTrying := err != nil && len(text) < 64 && datedForm.MatchString(text)
	for i := 0; worthTrying && err != nil && i < len(layouts); i++ {
		t, err = time.Parse(layouts[i], text)
		if err == nil {
			c.layout = layouts[i]
		}
	}
	if err == nil && c.layout == time.Stamp { // syslog's has no year, so the nearest to the last time is taken
		c.relative = true
		last := time.Unix(0, int64(cmp.Or(c.value, 962409600e9))).UTC() // at first, the middle of 2000
		t = t.AddDate(last.Year()+(int(last.Month())-int(t.Month()))/7, 0, 0)
	}
	return t, nil
}
