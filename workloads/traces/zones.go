package traces

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
)

// zoneNames has the offsets that each name may stand for.
var zoneNames = func() map[string][]string {
	const table = `+00:00 UTC UT GMT WET, +01:00 CET MET MEZ WEST WAT BST IST, +02:00 CEST MEST MESZ EET SAST CAT IST,
		+03:00 EEST MSK EAT TRT IDT AST, +03:30 IRST, +04:00 GST MSD SAMT AZT AMT MUT, +04:30 AFT,
		+05:00 PKT UZT YEKT, +05:30 IST, +05:45 NPT, +06:00 BST OMST, +06:30 MMT, +07:00 WIB ICT KRAT NOVT,
		+08:00 CST HKT SGT MYT PHT WITA AWST IRKT SST, +09:00 JST KST WIT YAKT, +09:30 ACST, +10:00 AEST CHST VLAT,
		+10:30 ACDT, +11:00 AEDT, +12:00 NZST FJT, +13:00 NZDT, -02:00 BRST GST, -02:30 NDT,
		-03:00 ADT ART BRT CLST UYT, -03:30 NST, -04:00 EDT AST AMT BOT CLT VET, -05:00 EST CDT COT PET,
		-06:00 CST MDT, -07:00 MST PDT, -08:00 PST AKDT, -09:00 AKST HDT, -10:00 HST, -11:00 SST`
	all := map[string][]string{}
	for entry := range strings.SplitSeq(table, ",") {
		words := strings.Fields(entry)
		for _, name := range words[1:] {
			all[name] = append(all[name], words[0])
		}
	}
	return all
}()

var (
	abbreviationForm = regexp.MustCompile(`^[A-Z]{2,6}$`)
	regionForm       = regexp.MustCompile(
		`^(Africa|America|Antarctica|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/[A-Z][\w/+-]+$`)
)

// A zone is what a time says of where it was written. An offset outweighs a name.
type zone struct {
	name      string
	offset    time.Duration
	hasOffset bool
}

// zoneOf takes any word that is not an offset for a name.
func zoneOf(word string) zone {
	if offset, ok := parseOffset(word); ok {
		return zone{offset: offset, hasOffset: true}
	}
	return zone{name: word}
}

// parseOffset reads Z, +1, +01, +0100 and +01:00, also after GMT or UTC.
func parseOffset(word string) (offset time.Duration, ok bool) {
	if word == "Z" || word == "z" || word == "0" {
		return 0, true
	}
	word = strings.TrimPrefix(strings.TrimPrefix(word, "GMT"), "UTC")
	if len(word) < 2 || word[0] != '+' && word[0] != '-' {
		return 0, false
	}
	hh, mm, hasColon := strings.Cut(word[1:], ":")
	if !hasColon && len(hh) == len("hhmm") {
		hh, mm = hh[:2], hh[2:]
	} else if !hasColon {
		mm = "00"
	}
	hours, hasHours := parseUint([]byte(hh))
	minutes, hasMinutes := parseUint([]byte(mm))
	offset = time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	if word[0] == '-' {
		offset = -offset
	}
	return offset, hasHours && len(hh) <= 2 && hours <= 14 && hasMinutes && len(mm) == 2 && minutes < 60
}

// cutZone returns a time without its zone, which may stand anywhere after the time of day.
func cutZone(text string) (local string, z zone) {
	const marks = ` ()[]"`
	text = strings.TrimLeft(text, `["`)
	text = strings.TrimRight(text, ",;:")
	at := endOfClock(text)
	local = text[:at]
	for rest := text[at:]; rest != ""; {
		end := 0
		for end < len(rest) && strings.IndexByte(marks, rest[end]) < 0 {
			end++
		}
		word := rest[:end]
		rest = rest[end:]
		switch found := zoneOf(word); {
		case word == "" && z.hasOffset && rest[0] == '(' && strings.HasSuffix(rest, ")"):
			return local, z // a name in full, which adds nothing
		case word == "":
			rest = rest[1:]
		case found.hasOffset && !z.hasOffset && word != "0":
			z.offset, z.hasOffset = found.offset, true
		case z.name == "" && couldNameZone(word):
			z.name = word
		default:
			local += " " + strings.ToUpper(word) // a year, or PM
		}
	}
	return local, z
}

// endOfClock returns where the time of day ends or, if there is none, where the last word starts.
func endOfClock(text string) int {
	at := strings.IndexByte(text, ':')
	if _, compact := parseUint([]byte(text[:min(len(text), len("20060102"))])); compact {
		at = 0
	} else if at < 0 {
		at = strings.LastIndexByte(text, ' ')
	}
	if at < 0 {
		return len(text)
	}
	for at < len(text) && (isDigit(text[at]) || strings.IndexByte(":.,T", text[at]) >= 0) {
		at++
	}
	return at
}

func couldNameZone(word string) bool {
	return zoneNames[strings.ToUpper(word)] != nil || regionForm.MatchString(word) ||
		word != "AM" && word != "PM" && abbreviationForm.MatchString(word)
}

// givenZone returns what the user has said that a name stands for, or is blank.
func givenZone(given map[string]string, name string) string {
	for _, own := range slices.Sorted(maps.Keys(given)) {
		if strings.EqualFold(own, name) {
			return strings.TrimSpace(given[own])
		}
	}
	return ""
}

// isZone reports whether a word shows itself to be a zone, with no column's name to say so.
func (o *Options) isZone(word []byte) bool {
	text := string(word)
	_, isOffset := parseOffset(text)
	return isOffset && text != "0" && (len(text) != 2 || text[0] == '+') || // 0 and -1 also stand for nothing
		zoneNames[text] != nil || regionForm.MatchString(text) || givenZone(o.TimeZones, text) != ""
}

// locate returns the zone that an offset, a name or a region such as Europe/Paris stands for.
func locate(name string) (*time.Location, error) {
	offsets := zoneNames[strings.ToUpper(name)]
	if len(offsets) > 1 {
		return nil, fmt.Errorf("the time zone %s may be %s", name, strings.Join(offsets, " or "))
	} else if len(offsets) == 1 {
		name = offsets[0]
	}
	if offset, ok := parseOffset(name); ok {
		return time.FixedZone("", int(offset.Seconds())), nil
	}
	if regionForm.MatchString(name) {
		if region, err := time.LoadLocation(name); err == nil {
			return region, nil
		}
	}
	return nil, fmt.Errorf("the time zone %s is not known", problem.Quote(name))
}

func checkZones(given map[string]string, at problem.Scope) {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, err := locate(strings.TrimSpace(given[name])); err != nil {
			at.Errorf("%v; give %s an offset such as +08:00", err, name)
		}
	}
}

// place returns the instant at which a zone's clocks showed a time, which is given as if in UTC.
func (c *clock) place(local time.Time, z zone) (time.Time, error) {
	if !z.hasOffset && !absent(c.beside) {
		if beside := zoneOf(string(c.beside)); beside.hasOffset || z.name == "" {
			z = beside
		}
	}
	if z.hasOffset || z.name == "" || c.zones == nil {
		return local.Add(-z.offset), nil
	}
	where, err := c.locate(z.name)
	if err != nil {
		return local, err
	}
	byOffsetAt := func(t time.Time) time.Time {
		_, seconds := t.In(where).Zone()
		return local.Add(-time.Duration(seconds) * time.Second)
	}
	first := byOffsetAt(local.Add(-24 * time.Hour))
	second := byOffsetAt(local.Add(24 * time.Hour))
	if first.Equal(second) || !byOffsetAt(second).Equal(second) {
		return first, nil
	}
	if !byOffsetAt(first).Equal(first) {
		return second, nil
	}
	// The clocks went back and showed this time twice. The next line is most likely a little after the last.
	c.relative = true
	likely := time.Unix(0, int64(c.value)).Add(20 * time.Minute)
	if second.Sub(likely).Abs() < first.Sub(likely).Abs() {
		return second, nil
	}
	return first, nil
}

// locate puts the user's word first. Its error stops the reading, since every such time would be lost.
func (c *clock) locate(name string) (*time.Location, error) {
	if where := c.zones[name]; where != nil {
		return where, nil
	}
	where, err := locate(cmp.Or(givenZone(c.givenZones, name), name))
	if err != nil {
		return nil, fatal{fmt.Errorf("%w; give its offset with --time-zone %s=+HH:MM (in a scenario, time_zones)",
			err, shorten([]byte(name), 40))}
	}
	if len(c.zones) < 1000 {
		c.zones[name] = where
	}
	return where, nil
}
