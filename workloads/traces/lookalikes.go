package traces

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A lookalike says how to recognise a field that a log can do without, in a column whose name is
// not a known one. Such a column is used if it is clearly the field, and otherwise named in a warning.
type lookalike struct {
	field      field
	what, loss string
	// names suggest the field, unless others show that they are about something else.
	names, others *regexp.Regexp
	// fits reports whether values could be the field's, shows whether they can be nothing else, and
	// hints, if set, whether they are like the field's although nothing else says so.
	fits, shows, hints func(*binder, *column) bool
	// reads, if set, is false for a cell that the field cannot take even if the user names its column.
	reads func([]byte) bool
}

func (l *lookalike) suggests(name string) bool {
	name = simplify(name)
	return l.names.MatchString(name) && !l.others.MatchString(name) && !farSide.MatchString(name)
}

// mostly makes a test of cells one of columns. Words for no value do not count.
func mostly(test func([]byte) bool) func(*binder, *column) bool {
	return func(_ *binder, c *column) bool { return c.mostlyOrUnstated(test) && c.any(test) }
}

// farSide marks a column that is about the way to the origin, and so is never clearly the client's.
var farSide = regexp.MustCompile(`upstream|origin([^a]|$)|backend|target|shield`)

var queryNames = regexp.MustCompile(
	`quer(y|ystr|ystring|yargs)$|(^|url|uri|req|request|query|querystring)(qs|args|params|parameters|search)$`)

var lookalikes = []lookalike{
	{
		field: fieldRange, what: "a range", loss: "parts have no place in their objects",
		names: regexp.MustCompile(`ranges?(header|bytes)?$`), others: regexp.MustCompile(`accept|ifrange|slice`),
		fits: mostly(rangeForm.Match), shows: (*binder).showsRanges, reads: rangeForm.Match,
	},
	{
		field: fieldMaxAge, what: "a lifetime", loss: "objects never expire",
		names: regexp.MustCompile(`cachecontrol|surrogatecontrol|maxage|ttl|lifetime|expir`),
		others: regexp.MustCompile(
			`^(http|cs|req|request)(headers?)?cachecontrol|requestheaders|tls|ssl|cert|dns|ip|thrott`),
		fits: (*binder).fitsLifetimes, shows: (*binder).showsLifetimes, hints: mostly(isCacheControl),
		reads: isLifetime,
	},
	{
		field: fieldCacheable, what: "a mark of what is cacheable", loss: "all answers are cached",
		names: regexp.MustCompile(`cache?able$`), others: regexp.MustCompile(`(un|non|not)cache?able`),
		fits: mostly(isCacheableWord), shows: func(*binder, *column) bool { return false },
	},
	{
		field: fieldCacheStatus, what: "a cache status", loss: "no hit ratio is observed",
		names:  regexp.MustCompile(`cache.*(status|state|result|hit|handling|outcome)|xcache|hitinfo|hitmiss|cache$`),
		others: regexp.MustCompile(`nocache|fill|lookup|key`),
		fits:   (*binder).fitsCacheStatuses, shows: (*binder).showsCacheStatuses, hints: mostly(isCacheWord),
		reads: isHitOrMiss,
	},
	{
		field: fieldQuery, what: "a query", loss: "URLs that differ only in it count as one object",
		names:  queryNames,
		others: regexp.MustCompile(`refer|sql|db|dns|cookie|control|range`),
		fits:   mostly(isQuery), shows: mostly(startsQuery), hints: mostly(isPairedQuery),
	},
	{
		field: fieldResponseTime, what: "a duration", loss: "no response time is observed",
		names: regexp.MustCompile(`(resp|response|req|request|total|serve|transfer|download|process|processing|` +
			`service|turnaround)time|duration|latency|elapsed|taken|took|^ttms$|ttlb|timeto(response|lastbyte|serv)`),
		others: regexp.MustCompile(`first|ttfb|connect|header|dns|tls|ssl|rtt|queue|wait|stamp|` +
			`video|session|timeout|bytes|size|length$|port$|id$|count|width|height|age$|ttl$|offset|ratio$|` +
			`range|hits|transferred|sent`),
		fits: (*binder).fitsDurations, shows: mostly(timeWithUnit.Match), hints: (*binder).hintsDurations,
		reads: isElapsed,
	},
	{
		field: fieldSite, what: "a PoP", loss: "clients are placed by hash",
		names: regexp.MustCompile(`(^|edge|cdn|server|fastly)(pop|colo|dc)(code|name|id)?$|` +
			`datacent|edgelocation|servedby|fastlyserver|airport`),
		others: regexp.MustCompile(`country|currency|lang|proto|cipher`),
		fits:   mostly(isPlace), shows: mostly(popForm.Match),
		hints: func(b *binder, c *column) bool { return mostly(isAirport)(b, c) && c.variety() > 1 },
	},
}

// chooseLookalikes comes after every choice by a known name.
func (b *binder) chooseLookalikes() {
	for _, l := range lookalikes {
		if b.isOpen(l.field) && b.lacks(l.field) {
			b.chooseLookalike(&l)
		}
		if b.chosen[l.field] != nil && !b.settled[l.field] && (l.field == fieldCacheStatus || l.field == fieldMaxAge) {
			b.noteRivals(&l)
		}
	}
}

// looksOptional reports whether a column of words is one of these fields, and so has no clients' names.
func (b *binder) looksOptional(c *column) bool {
	return c.mostly(isCacheWord) || c.mostly(popForm.Match) || c.mostly(isAirport) || c.mostly(isCacheControl) ||
		c.mostly(timeWithUnit.Match) || c.mostly(isPairedQuery) || c.mostly(rangeForm.Match)
}

// lacks reports whether the trace has no other source of what a field would tell.
func (b *binder) lacks(f field) bool {
	key, sizes := b.chosen[fieldKey], b.chosen[fieldObjectSize]
	switch f {
	case fieldQuery:
		return key.mostly(isTarget) && !key.any(hasQuery)
	case fieldRange:
		return sizes == nil || !sizes.any(isContentRange)
	case fieldCacheStatus, fieldResponseTime:
		return !b.isOwnLogAtClients()
	}
	return true
}

// How well a column is borne out, from the best down.
const (
	byNameAndValuesAlone = iota // either would do
	byNameAndValues
	byValuesAlone
	byName // from here on, it is only named in a warning
	byHint
	byNothing
)

func (b *binder) evidence(l *lookalike, c *column) int {
	name := simplify(c.name)
	isNamed := l.names.MatchString(name)
	switch {
	case c.mostly(isUnstated) && !l.fits(b, c) || c.filled() == 0 || l.others.MatchString(name),
		l.field == fieldMaxAge && b.isRequestHeader(c):
		return byNothing
	case farSide.MatchString(name) && isNamed && l.fits(b, c):
		return byHint
	case farSide.MatchString(name):
		return byNothing
	case isNamed && l.shows(b, c):
		return byNameAndValuesAlone
	case isNamed && l.fits(b, c):
		return byNameAndValues
	case l.shows(b, c):
		return byValuesAlone
	case isNamed:
		return byName
	case b.vendor == nil && l.hints != nil && l.hints(b, c):
		return byHint
	}
	return byNothing
}

// chooseLookalike takes the column with the best evidence, unless another with as good says something else.
func (b *binder) chooseLookalike(l *lookalike) {
	var best []*column
	grade := byHint
	for _, c := range b.free(func(*column) bool { return true }) {
		if own := b.evidence(l, c); own < grade {
			best, grade = []*column{c}, own
		} else if own == grade {
			best = append(best, c)
		}
	}
	differs := func(c *column) bool { return !agree(l.field, best[0], c) }
	switch {
	case len(best) == 0:
		return
	case grade < byName && !b.onlyGiven && !slices.ContainsFunc(best, differs):
		b.chosen[l.field] = best[0]
	case l.reads != nil && !best[0].any(l.reads):
		b.notes = append(b.notes, fmt.Sprintf("%s is named like %s, but cannot be read as one, so %s; "+
			"if it is none, say --columns %s=none", describe(best), l.what, l.loss, fieldNames[l.field]))
	default:
		b.notes = append(b.notes, fmt.Sprintf("%s looks like %s and is not used, so %s; if it is one, say %s, "+
			"and if not, --columns %s=none",
			describe(best), l.what, l.loss, b.flags(l.field, best), fieldNames[l.field]))
	}
}

// noteRivals names the columns that are clearly a field too, and say something else than the chosen one.
func (b *binder) noteRivals(l *lookalike) {
	chosen := b.chosen[l.field]
	rivals := b.free(func(c *column) bool {
		return b.evidence(l, c) == byNameAndValuesAlone && !agree(l.field, chosen, c)
	})
	if len(rivals) > 0 {
		b.notes = append(b.notes, fmt.Sprintf("%s is used, and %s is %s too and differs; settle it with %s",
			chosen.label(), describe(rivals), l.what, b.flags(l.field, append(rivals, chosen))))
	}
}

// isRequestHeader reports whether a column is in an object beside a header that only requests have.
func (b *binder) isRequestHeader(c *column) bool {
	parent := c.name[:strings.LastIndexByte(c.name, '.')+1]
	return strings.Contains(simplify(parent), "headers") && slices.ContainsFunc(b.columns, func(other *column) bool {
		name, isBeside := strings.CutPrefix(other.name, parent)
		return isBeside && slices.Contains([]string{"useragent", "accept", "acceptencoding"}, simplify(name))
	})
}

// agree reports whether two columns say the same of a field, in all but a few rows.
func agree(f field, a, b *column) bool {
	differing := 0
	for row, cell := range a.cells {
		other := b.cells[row]
		if !bytes.Equal(cell, other) && (f != fieldCacheStatus || parseCacheStatus(cell) != parseCacheStatus(other)) {
			differing++
		}
	}
	return 50*differing <= len(a.cells)
}

// showsRanges takes plain pairs of numbers only if they come with the 206s.
func (b *binder) showsRanges(c *column) bool {
	if !mostly(rangeForm.Match)(b, c) {
		return false
	}
	for row, cell := range c.cells {
		if !isUnstated(cell) && isDigit(cell[0]) && b.statusAt(row) == 200 {
			return false
		}
	}
	return true
}

// fitsLifetimes takes no numbers under a name such as ttl, which may be the time that a copy had left.
func (b *binder) fitsLifetimes(c *column) bool {
	return mostly(isCacheControl)(b, c) || strings.Contains(simplify(c.name), "maxage") && c.mostly(isLifetime)
}

// answersControl has the directives that only an answer's Cache-Control has, or is likely to.
var answersControl = regexp.MustCompile(`(?i)public|private|s-maxage|immutable|revalidate|max-age=[1-9]`)

func (b *binder) showsLifetimes(c *column) bool {
	return mostly(isCacheControl)(b, c) && c.any(answersControl.Match) && !c.any(isTarget)
}

func isCacheWord(cell []byte) bool {
	return len(cell) < 200 && !isTarget(cell) && parseCacheStatus(cell) != NoStatus
}

func (b *binder) fitsCacheStatuses(c *column) bool {
	return mostly(isHitOrMiss)(b, c) || c.countsHits() && c.mostly(isInteger)
}

func (c *column) countsHits() bool { return strings.HasSuffix(simplify(c.name), "hits") }

func isHitOrMiss(cell []byte) bool { return isCacheWord(cell) || parseHitFlag(cell) != NoStatus }

var hitOrMiss = regexp.MustCompile(`(?i)(^|[^a-z])(hit|miss)([^a-z]|$)`)

func (b *binder) showsCacheStatuses(c *column) bool {
	return c.atLeast(0.5, isCacheWord) && c.any(hitOrMiss.Match) && !c.any(isTarget)
}

// isPairedQuery tells a query from the headers that are written as one is.
func isPairedQuery(cell []byte) bool {
	return queryForm.Match(cell) && !rangeForm.Match(cell) && !isCacheControl(cell)
}

func startsQuery(cell []byte) bool { return cell[0] == '?' && !bytes.ContainsAny(cell, " \t") }

func isQuery(cell []byte) bool { return !bytes.ContainsAny(cell, " \t{") && !isTarget(cell) }

var timeWithUnit = regexp.MustCompile(`^\d[\d.,]* ?(ns|us|µs|μs|ms|s)$`)

func (b *binder) fitsDurations(c *column) bool { return mostly(isElapsed)(b, c) && !c.mostly(isDated) }

// hintsDurations looks for numbers that go up and down, and belong neither to an object nor to a
// connection, as a port does.
func (b *binder) hintsDurations(c *column) bool {
	const enough, lowestPort = 5, 1024
	values := c.numbers()
	if !b.isHTTP() || len(values) < enough || c.variety() < enough || !b.fitsDurations(c) || c.mostly(isStatus) {
		return false
	}
	if size := b.chosen[fieldSize]; size != nil {
		if same, fewer, more := compareSizes(c, size); same > fewer+more {
			return false // the size again, with its headers
		}
	}
	rises := slices.IsSorted(values)
	slices.Sort(values)
	arePorts := values[0] >= lowestPort && values[len(values)-1] < min(1<<16, 3*values[len(values)/2])
	return !rises && 2*values[0] < values[len(values)-1] && !arePorts &&
		!b.stability(b.chosen[fieldKey], c).holds()
}

// popForm is how CDNs name a PoP or one of its machines, round an airport's code.
var popForm = regexp.MustCompile(`^[A-Z]{3}\d{1,3}-[A-Z]{1,2}\d{1,2}$|^cache-[a-z0-9-]+-[A-Z]{3}$`)

func isPlace(cell []byte) bool {
	return !isAmount(cell) && !isAddress(cell) && !isTarget(cell) && !bytes.Contains(cell, []byte(", "))
}

var airportForm = regexp.MustCompile(`^[A-Z]{3}\d{0,3}$`)

func isAirport(cell []byte) bool {
	return airportForm.Match(cell) && !isHTTPMethod(cell) && !isCacheWord(cell) &&
		!slices.Contains([]string{"TLS", "SSL", "TCP", "UDP", "UTC", "GMT"}, string(cell[:3]))
}

// unused lists the columns with no meaning, but for the blank ones that come before an access log's request.
func (b *binder) unused() (labels []string) {
	isListed := func(c *column) bool {
		isAfterKey := c.index > b.chosen[fieldKey].index && slices.ContainsFunc(c.cells, isDash)
		return strings.TrimSpace(c.name) != "" || c.filled() > 0 || isAfterKey
	}
	for _, c := range b.free(isListed) {
		labels = append(labels, c.label())
	}
	return labels
}

func isDash(cell []byte) bool { return string(cell) == "-" }
