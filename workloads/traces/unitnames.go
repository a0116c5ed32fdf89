package traces

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/cachescape/cachescape/internal/quantity"
)

// durationUnits are in nanoseconds.
var durationUnits = func() map[string]float64 {
	all := map[string]float64{}
	for names, unit := range map[string]float64{
		"ns nsec nanos nanosec nanoseconds": 1, "us usec usecs micros microsec microsecs microseconds": 1e3,
		"ms msec msecs millis millisec millisecs milliseconds": 1e6, "s sec secs seconds": 1e9,
		"min mins minutes": 60e9, "h hours": 3600e9, "days": 86400e9,
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = unit
		}
	}
	return all
}()

var micro = strings.NewReplacer("µ", "u", "μ", "u")

// withoutUnit splits what --columns gives for a duration, such as took:ms.
func withoutUnit(given string) (column, unit string) {
	i := strings.LastIndexByte(given, ':')
	unit = micro.Replace(strings.ToLower(given[i+1:]))
	if i < 0 || durationUnits[unit] == 0 {
		return given, ""
	}
	return given[:i], unit
}

func holdsDurations(f field) bool { return f == fieldResponseTime || f == fieldMaxAge }

// statedUnit returns the unit of a field's durations as the user, a row of units or the column's name
// gives it, such as took_ms, took (µs) or tookMicroSec. It is blank if none does.
func (b *binder) statedUnit(f field) string {
	if _, unit := withoutUnit(b.given(f)); unit != "" {
		return unit
	}
	c := b.chosen[f]
	for _, unit := range b.lastWords(c) {
		if durationUnits[unit] > 0 {
			return unit
		}
	}
	for _, ending := range endings(c.name) {
		for _, name := range responseTimeNames {
			unit, found := strings.CutPrefix(ending, name)
			if found && durationUnits[unit] > 0 && !azureSuffix.MatchString(c.name) {
				return unit
			}
		}
	}
	return ""
}

// azureSuffix is how Log Analytics marks a column's type.
var azureSuffix = regexp.MustCompile(`_[sd]$`)

// lastWords returns what may be a column's unit: the last two words of its name as one, and the last.
func (b *binder) lastWords(c *column) (endings []string) {
	name := c.name
	if b.byName["TimeGenerated"] != nil {
		name = azureSuffix.ReplaceAllString(name, "")
	}
	words := strings.FieldsFunc(statusWords(micro.Replace(name+" "+c.unit)), func(r rune) bool { return r == '_' })
	for count := min(2, len(words)); count > 0; count-- {
		endings = append(endings, strings.Join(words[len(words)-count:], ""))
	}
	return endings
}

var bytePrefixes = strings.NewReplacer("kilo", "k", "mega", "m", "giga", "g", "kibi", "ki", "mebi", "mi")

// unitOf returns the bytes or the nanoseconds that a field's numbers count, or 0 if nothing says.
func (b *binder) unitOf(f field) float64 {
	c := b.chosen[f]
	isSize := f == fieldSize || f == fieldLength || f == fieldObjectSize
	if isSize {
		for _, unit := range b.lastWords(c) {
			if factor := quantity.ByteFactor(bytePrefixes.Replace(unit)); factor > 1 {
				return factor
			}
		}
	}
	switch {
	case holdsDurations(f):
		return durationUnits[b.statedUnit(f)]
	case f == fieldTime && durationUnits[micro.Replace(c.unit)] > 0:
		return durationUnits[micro.Replace(c.unit)]
	case c.meaning.field == f || isSize && (c.meaning.field == fieldObjectSize || c.meaning.field == fieldSize):
		return c.meaning.unit
	}
	return 0
}

// takeUnits gives the columns those of a table's first row, if it has no digits.
func (s *sheet) takeUnits(first []byte) {
	for i := 0; s.rows > 1 && isUnits(first) && i < len(s.columns); i++ {
		c := s.columns[i]
		c.unit = string(unbracket(c.cells[0]))
	}
}

var (
	unitWord     = regexp.MustCompile(`^(([kKMG]i?)?B|bytes|[nuµμm]?s)$`)
	sizeWithUnit = regexp.MustCompile(`^\d[\d.,]* ?(([kKMG]i?)?B|bytes)$`)
)

func startsWithUnit(text []byte) bool {
	word, _, _ := cutAt(text[:min(len(text), len("bytes "))], ' ')
	return len(word) > 0 && bytes.IndexByte(word, '=') < 0 && unitWord.Match(word)
}
