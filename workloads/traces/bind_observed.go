package traces

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// The names of the columns, best first, as [simplify] leaves them.
var (
	cacheStatusNames = strings.Fields("cachestatus upstreamcachestatus cachecachestatus xedgeresulttype " +
		"senthttpxcache xcache xcachestatus cfcachestatus cacheresult cachehit ishit hit cached")
	responseTimeNames = strings.Fields("responsetime requesttime rt timetaken duration latency elapsed took " +
		"timeelapsed totaltime stay")
)

var durationUnits = map[string]float64{
	"s": 1e9, "sec": 1e9, "seconds": 1e9, "ms": 1e6, "millis": 1e6, "msec": 1e6, "us": 1e3, "usec": 1e3, "ns": 1,
	"secs": 1e9, "milliseconds": 1e6, "micros": 1e3, "microseconds": 1e3, "nanos": 1, "nanoseconds": 1,
}

// knownUnits are those of response times, by the column's own name.
var knownUnits = map[string]string{
	"request_time": "s", "rt": "s", "ttms": "ms", "%T": "s", "%Ts": "s", "%Tms": "ms", "%Tus": "us", "%D": "us",
}

// withoutUnit splits what --columns gives for a response time, such as took:ms.
func withoutUnit(given string) (column, unit string) {
	i := strings.LastIndexByte(given, ':')
	unit = strings.ToLower(given[i+1:])
	if i < 0 || durationUnits[unit] == 0 {
		return given, ""
	}
	return given[:i], unit
}

func isObserved(f field) bool { return f == fieldCacheStatus || f == fieldResponseTime }

func (b *binder) isOwnLogAtClients() bool {
	tier, _, _ := strings.Cut(strings.ToLower(b.Tier), "/")
	return b.chosen[fieldTier] != nil && slices.Contains([]string{"", "client", "browser"}, tier)
}

// chooseObserved looks for what the trace's own cache did. It comes last, and takes no column
// from another field.
func (b *binder) chooseObserved() {
	if b.isOwnLogAtClients() {
		return
	}
	if b.isOpen(fieldCacheStatus) {
		b.chosen[fieldCacheStatus] = b.findCacheStatus()
	}
	if b.isOpen(fieldResponseTime) {
		b.chosen[fieldResponseTime] = b.findResponseTime()
	}
}

func (b *binder) findCacheStatus() *column {
	isFlag := func(cell []byte) bool { return parseHitFlag(cell) != NoStatus }
	for _, name := range cacheStatusNames {
		if c := b.columnNamed(name); c != nil && (c.filled() == 0 || c.any(isCacheWord) || c.mostly(isFlag)) {
			return c
		}
	}
	for _, c := range []*column{b.chosen[fieldStatus], b.chosen[fieldCacheable]} { // Squid has it with the status
		if c != nil && b.showsCacheStatuses(c) {
			return c
		}
	}
	return nil
}

// nginxSeconds is how nginx writes a time.
var nginxSeconds = regexp.MustCompile(`^\d{1,4}\.\d{3}$`)

// columnNamed finds a name with or without a unit after it, unless it is of something upstream.
func (b *binder) columnNamed(name string) *column {
	for _, c := range b.columns {
		parts := strings.Split(c.name, ".")
		unit, found := strings.CutPrefix(simplify(parts[len(parts)-1]), name)
		isUpstream := slices.ContainsFunc(parts[:len(parts)-1], func(part string) bool {
			return slices.Contains([]string{"upstream", "origin", "backend"}, simplify(part))
		})
		if found && (unit == "" || durationUnits[unit] > 0) && !isUpstream {
			return c
		}
	}
	return nil
}

func (b *binder) findResponseTime() *column {
	for _, name := range responseTimeNames {
		if c := b.columnNamed(name); c != nil && b.isFree(c) && b.fitsDurations(c) {
			return c
		}
	}
	for _, name := range []string{"%D", "%Tus", "%Tms", "%Ts", "%T"} {
		if c := b.byName[name]; c != nil {
			return c
		}
	}
	// An upstream's time is missing from hits, so the first that is always there is the request's.
	unnamed := b.free(func(c *column) bool {
		return c.name == "" && c.filled() == b.rows && c.atLeast(1, nginxSeconds.Match)
	})
	if len(unnamed) > 0 && b.isHTTP() && b.vendor == nil {
		return unnamed[0]
	}
	return nil
}

// lastWord ends a name such as took_ms, took (ms) or tookMs.
var lastWord = regexp.MustCompile(`[^A-Za-z]([A-Za-z]+)[)\]]?$|[a-z]([A-Z][a-z]*)$`)

// responseTimeUnit returns the name of the unit of a column's numbers, and whether it is a guess.
func (b *binder) responseTimeUnit(c *column) (unit string, guessed bool) {
	for name, given := range b.Columns {
		if _, unit := withoutUnit(given); unit != "" && strings.EqualFold(name, fieldNames[fieldResponseTime]) {
			return unit, false
		}
	}
	ending := endings(c.name)[strings.Count(c.name, ".")]
	for _, name := range responseTimeNames {
		if unit, found := strings.CutPrefix(ending, name); found && durationUnits[unit] > 0 {
			return unit, false
		}
	}
	if last := lastWord.FindStringSubmatch(c.name); last != nil && durationUnits[strings.ToLower(last[1]+last[2])] > 0 {
		return strings.ToLower(last[1] + last[2]), false
	}
	if b.vendor != nil && b.vendor.givesUnitOf(c) {
		return b.vendor.tookUnit, false
	}
	grouping := []byte{otherMark(cmp.Or(c.decimalMark(), '.'))}
	isWhole := c.atLeast(1, func(cell []byte) bool { return isInteger(bytes.ReplaceAll(cell, grouping, nil)) })
	if unit := knownUnits[c.name]; unit != "" && (!isWhole || unit != "s" || c.name[0] == '%') {
		return unit, false
	}
	hasOwnUnit := func(cell []byte) bool { return !isDigit(cell[len(cell)-1]) || elapsedForm.Match(cell) }
	isSmall := func(cell []byte) bool { return !isInteger(cell[:min(len(cell), 2)]) && cell[0] < '3' }
	if !isWhole && c.atLeast(0.5, isSmall) {
		return "s", !c.mostly(hasOwnUnit)
	}
	return "ms", !c.mostly(hasOwnUnit)
}
