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
		"cfcachestatus senthttpxcache xcache xcachestatus cacheresult cachehit ishit hit cached")
	responseTimeNames = strings.Fields("responsetime requesttime rt timetaken duration latency elapsed took " +
		"timeelapsed totaltime stay")
)

// knownUnits are those of response times, by the column's own name.
var knownUnits = map[string]string{
	"request_time": "s", "rt": "s", "ttms": "ms", "%T": "s", "%Ts": "s", "%Tms": "ms", "%Tus": "us", "%D": "us",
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
		unit, found := strings.CutPrefix(simplify(micro.Replace(parts[len(parts)-1])), name)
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
	// An upstream's time is missing from hits, and is part of the request's.
	unnamed := b.free(func(c *column) bool {
		return c.name == "" && c.filled() == b.rows && c.atLeast(1, nginxSeconds.Match)
	})
	if len(unnamed) > 0 && b.isHTTP() && b.vendor == nil {
		total := func(c *column) (sum float64) {
			for _, seconds := range c.numbers() {
				sum += seconds
			}
			return sum
		}
		return slices.MaxFunc(unnamed, func(x, y *column) int { return cmp.Compare(total(x), total(y)) })
	}
	return nil
}

// responseTimeUnit returns the name of the unit of a column's numbers, and whether it is a guess.
func (b *binder) responseTimeUnit(c *column) (unit string, guessed bool) {
	if stated := b.statedUnit(fieldResponseTime); stated != "" {
		return stated, false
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
	if isWhole && c.atLeast(0.5, func(cell []byte) bool { return len(cell) >= len("10000") }) {
		return "us", true // as Apache's %D is
	}
	return "ms", !c.mostly(hasOwnUnit)
}
