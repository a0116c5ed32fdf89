package traces

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/cachescape/cachescape/internal/httpcache"
	"github.com/cachescape/cachescape/internal/quantity"
)

// Unstated stands for a time of a [Caching] that is not given.
const Unstated time.Duration = httpcache.Unstated

// Caching is how an answer may be cached, in the terms of RFC 9111 and RFC 5861.
type Caching struct {
	Uncacheable                                bool
	MaxAge, StaleWhileRevalidate, StaleIfError time.Duration
}

var nothingStated = Caching{MaxAge: Unstated, StaleWhileRevalidate: Unstated, StaleIfError: Unstated}

// cachings numbers the distinct things that a trace says of caching.
type cachings struct {
	list    []Caching
	byValue map[Caching]uint16
	byText  map[string]uint16 // spares parsing most rows
	text    []byte
	frozen  bool // in a helper
}

func newCachings() cachings {
	return cachings{
		list: []Caching{nothingStated}, byValue: map[Caching]uint16{nothingStated: 0}, byText: map[string]uint16{},
	}
}

// readCaching returns the number of what a row says. Only rows that are read in full are remembered,
// so that every cell that is not is counted.
func (in *interpreter) readCaching(r *row) (uint16, error) {
	c := &in.cachings
	c.text = append(append(append(c.text[:0], r.fields[fieldMaxAge]...), 0), r.fields[fieldCacheable]...)
	if i, known := c.byText[string(c.text)]; known {
		return i, nil
	}
	if c.frozen {
		return 0, errUnknown
	}
	caching, isLifetime, err := in.lifetime(r)
	if err != nil {
		return 0, err
	}
	may, isCacheable := parseCacheable(r.fields[fieldCacheable])
	caching.Uncacheable = caching.Uncacheable || !may
	i, err := c.number(caching)
	switch {
	case err != nil:
		return 0, err
	case isLifetime && isCacheable && len(c.byText) <= math.MaxUint16:
		c.byText[string(c.text)] = i
	}
	if !isLifetime {
		err = in.passOver(r, fieldMaxAge)
	}
	if !isCacheable {
		err = cmp.Or(err, in.passOver(r, fieldCacheable))
	}
	return i, err
}

func (c *cachings) number(caching Caching) (uint16, error) {
	i, known := c.byValue[caching]
	if !known {
		if len(c.list) > math.MaxUint16 {
			return 0, fatal{fmt.Errorf("more than %d different lifetimes; if the column is not an answer's max-age, "+
				"say --columns max_age=none", math.MaxUint16)}
		}
		i = uint16(len(c.list))
		c.list, c.byValue[caching] = append(c.list, caching), i
	}
	return i, nil
}

// The words for whether a request is cacheable take in caches' own statuses.
var (
	cacheableWords = strings.Fields("true 1 yes y t cacheable public hit miss expired stale updating revalidated " +
		"refreshhit")
	uncacheableWords = strings.Fields("false 0 no n f uncacheable private no-store dynamic bypass pass")
	unknownWords     = []string{"", "-", "-1", "null", "(null)", "none", "unknown", "n/a"}
)

// isUnstated reports whether a cell is one of the ways in which logs say that there is no value.
func isUnstated(cell []byte) bool {
	return absent(cell) ||
		slices.ContainsFunc(unknownWords, func(word string) bool { return strings.EqualFold(word, string(cell)) })
}

func parseCacheable(text []byte) (may, ok bool) {
	word := strings.ToLower(strings.TrimSpace(string(text)))
	if slices.Contains(uncacheableWords, word) {
		return false, true
	}
	return true, slices.Contains(cacheableWords, word) || slices.Contains(unknownWords, word)
}

func isCacheableWord(cell []byte) bool {
	_, ok := parseCacheable(cell)
	return ok
}

// lifetime reads seconds, a time such as 5min, or a response's Cache-Control.
func (in *interpreter) lifetime(r *row) (caching Caching, ok bool, err error) {
	caching = nothingStated
	cell := bytes.Trim(r.fields[fieldMaxAge], `" `)
	switch {
	case isUnstated(cell):
		return caching, true, nil
	case !isDigit(cell[0]):
		caching, ok = parseCacheControlCell(cell)
		return caching, ok, nil
	}
	nanoseconds, ok, err := in.duration(r, fieldMaxAge, cell, cmp.Or(r.units[fieldMaxAge], 1e9))
	if ok {
		caching.MaxAge = time.Duration(min(nanoseconds, float64(quantity.MaxDuration)))
	}
	return caching, ok, err
}

// parseCacheControlCell takes the header in any letter case, with or without its name.
func parseCacheControlCell(cell []byte) (caching Caching, known bool) {
	return ParseCacheControl(strings.TrimPrefix(strings.ToLower(string(cell)), "cache-control:"))
}

func isCacheControl(cell []byte) bool {
	_, known := parseCacheControlCell(bytes.Trim(cell, `" `))
	return known
}

func isLifetime(cell []byte) bool { return isUnstated(cell) || isCacheControl(cell) || isElapsed(cell) }

func parseSeconds(text string) (time.Duration, bool) {
	seconds, err := quantity.ParseNumber(strings.Replace(strings.Trim(text, `" `), ",", ".", 1))
	return time.Duration(min(seconds*1e9, float64(quantity.MaxDuration))), err == nil
}

var otherDirectives = strings.Fields("public immutable no-transform must-understand pre-check post-check")

// ParseCacheControl reads the header, in lower case, as a shared cache does. It reports whether
// any directive is known.
func ParseCacheControl(text string) (caching Caching, known bool) {
	caching = nothingStated
	shared, noCache, neverStale := Unstated, false, false
	times := map[string]*time.Duration{
		"max-age": &caching.MaxAge, "s-maxage": &shared,
		"stale-while-revalidate": &caching.StaleWhileRevalidate, "stale-if-error": &caching.StaleIfError,
	}
	text = strings.NewReplacer("%20", " ", "+", " ", "%2c", ",", "%3d", "=").Replace(text)
	isSeparator := func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }
	for directive := range strings.FieldsFuncSeq(text, isSeparator) {
		name, value, qualified := strings.Cut(directive, "=")
		switch {
		case times[name] != nil:
			seconds, valid := parseSeconds(value)
			*times[name] = 0 // an invalid lifetime means stale
			if valid {
				*times[name] = seconds
			}
		case name == "no-store" || name == "private":
			caching.Uncacheable = caching.Uncacheable || !qualified // else it is about some headers only
		case name == "no-cache":
			noCache = noCache || !qualified
		case name == "must-revalidate" || name == "proxy-revalidate":
			neverStale = true
		case !slices.Contains(otherDirectives, name):
			continue
		}
		known = true
	}
	if shared != Unstated {
		caching.MaxAge = shared
	}
	if noCache {
		caching.MaxAge = 0
	}
	if noCache || neverStale {
		caching.StaleWhileRevalidate, caching.StaleIfError = 0, 0
	}
	return caching, known
}

// chooseCaching takes the columns on caching and ranges whose values bear out their names.
func (b *binder) chooseCaching() {
	choose := func(f field, test func(cell []byte) bool) {
		b.chooseByName(f, func(c *column) bool { return c.filled() == 0 || c.mostlyOrUnstated(test) })
	}
	choose(fieldMaxAge, isLifetime)
	choose(fieldCacheable, isCacheableWord)
	choose(fieldRangeEnd, isAmount)
	if b.chosen[fieldRangeEnd] != nil {
		choose(fieldRange, isAmount)
	} else {
		choose(fieldRange, rangeForm.Match)
	}
}
