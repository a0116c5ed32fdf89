package traces

import (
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
}

// knownUnits are those of response times, by the column's own name.
var knownUnits = map[string]string{
	"request_time": "s", "rt": "s", "%T": "s", "%Ts": "s", "%Tms": "ms", "%Tus": "us", "%D": "us",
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

func (b *binder) wants(f field) bool {
	return b.Observe || f != fieldCacheStatus && f != fieldResponseTime
}

// chooseObserved looks for what the trace's own cache did. It comes last, and takes no column
// from another field.
func (b *binder) chooseObserved() {
	tier, _, _ := strings.Cut(strings.ToLower(b.Tier), "/")
	if b.chosen[fieldTier] != nil && slices.Contains([]string{"", "client", "browser"}, tier) {
		return // a run's own log, read at its clients
	}
	if b.isOpen(fieldCacheStatus) {
		b.chosen[fieldCacheStatus] = b.findCacheStatus()
	}
	if b.isOpen(fieldResponseTime) {
		b.chosen[fieldResponseTime] = b.findResponseTime()
	}
}

func (b *binder) findCacheStatus() *column {
	isStatus := func(cell []byte) bool { return len(cell) < 200 && parseCacheStatus(cell) != NoStatus }
	isFlag := func(cell []byte) bool { return parseHitFlag(cell) != NoStatus }
	for _, name := range cacheStatusNames {
		if c := b.columnNamed(name); c != nil && (c.filled() == 0 || c.any(isStatus) || c.mostly(isFlag)) {
			return c
		}
	}
	for _, c := range b.columns { // Squid has it in the same column as the status
		isOpen := b.isFree(c) || c == b.chosen[fieldStatus] || c == b.chosen[fieldCacheable]
		saysSo := func(cell []byte) bool { return hitOrMiss.Match(cell) }
		if isOpen && !c.any(isTarget) && c.atLeast(0.5, isStatus) && c.any(saysSo) {
			return c
		}
	}
	return nil
}

var (
	hitOrMiss = regexp.MustCompile(`(?i)(^|[^a-z])(hit|miss)([^a-z]|$)`)
	// nginxSeconds is how nginx writes a time.
	nginxSeconds = regexp.MustCompile(`^\d{1,4}\.\d{3}$`)
)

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
	isTime := func(cell []byte) bool { _, ok := parseResponseTime(cell, 1); return ok }
	for _, name := range responseTimeNames {
		if c := b.columnNamed(name); c != nil && b.isFree(c) && c.mostly(isTime) {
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
	if b.vendor != nil && b.vendor.givesUnitOf(c) {
		return b.vendor.tookUnit, false
	}
	isWhole := c.filled() > 0 && c.atLeast(1, isInteger)
	if unit := knownUnits[c.name]; unit != "" && (!isWhole || c.name[0] == '%') {
		return unit, false
	}
	hasOwnUnit := func(cell []byte) bool { return !isDigit(cell[len(cell)-1]) }
	isSmall := func(cell []byte) bool { number, _ := parseResponseTime(cell, 1); return number < 3 }
	if !isWhole && c.atLeast(0.5, isSmall) {
		return "s", !c.mostly(hasOwnUnit)
	}
	return "ms", !c.mostly(hasOwnUnit)
}
