package traces

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// A sizeEvidence is how a column of whole numbers behaves over the sample.
type sizeEvidence struct {
	stability
	least, most float64 // of whole answers
	on304       float64 // the most
}

func (b *binder) sizeEvidence(c *column) sizeEvidence {
	e := sizeEvidence{stability: b.stability(b.chosen[fieldKey], c), least: math.Inf(1)}
	for row, cell := range c.cells {
		switch b.statusAt(row) {
		case 200:
			e.least, e.most = min(e.least, numberIn(cell)), max(e.most, numberIn(cell))
		case 304:
			e.on304 = max(e.on304, numberIn(cell))
		}
	}
	return e
}

// headerBytes is the most that a response's headers are taken to weigh.
const headerBytes = 1000

// likeObjects reports whether the numbers range as the sizes of different objects do. A
// request's length is the object's too, but hardly varies.
func (e sizeEvidence) likeObjects() bool {
	return !e.fails() && e.most > 1.5*e.least && e.on304 < min(headerBytes, e.most)
}

// sizeCandidates narrows some columns to those that behave most like sizes.
func (b *binder) sizeCandidates(found []*column) []*column {
	evidence := map[*column]sizeEvidence{}
	for _, c := range found {
		evidence[c] = b.sizeEvidence(c)
	}
	found = prefer(found, func(c *column) bool { return evidence[c].most > 0 })
	found = prefer(found, func(c *column) bool { return evidence[c].likeObjects() && evidence[c].holds() })
	found = prefer(found, func(c *column) bool { return evidence[c].likeObjects() })
	return prefer(found, func(c *column) bool { return evidence[c].on304 == 0 })
}

// theSize returns the least of columns that differ only by the headers, or nil.
func (b *binder) theSize(found []*column) *column {
	least := found[0]
	for _, c := range found[1:] {
		var gaps []float64
		for row, cell := range c.cells {
			if b.isWhole(row) && !absent(cell) && !absent(least.cells[row]) {
				gaps = append(gaps, numberIn(cell)-numberIn(least.cells[row]))
			}
		}
		if len(gaps) < 3 || slices.Max(gaps) > headerBytes || slices.Min(gaps) < -headerBytes ||
			slices.Min(gaps)*slices.Max(gaps) < 0 {
			return nil
		}
		if slices.Max(gaps) < 0 {
			least = c
		}
	}
	return least
}

func (b *binder) integers() []*column {
	return b.free(func(c *column) bool {
		return c.atLeast(0.9, isInteger) && c.meaning.field != fieldMaxAge && !c.mostly(isDated) &&
			!c.mostly(isStatusOf(b))
	})
}

// isStatusOf tells an upstream's copy of the status from a number of another kind.
func isStatusOf(b *binder) func([]byte) bool {
	seen := map[string]bool{}
	if status := b.chosen[fieldStatus]; status != nil && status.variety() > 1 {
		for cell := range status.present {
			seen[string(cell)] = true
		}
	}
	return func(text []byte) bool { return seen[string(text)] }
}

func (b *binder) inferSize() error {
	b.chooseByName(fieldSize, func(c *column) bool { return c.mostly(isInteger) })
	withUnits := b.free(func(c *column) bool { return c.mostly(sizeWithUnit.Match) })
	if b.isOpen(fieldSize) && len(withUnits) == 1 {
		b.chosen[fieldSize] = withUnits[0]
	}
	if !b.isOpen(fieldSize) {
		return nil
	}
	all, usual := b.integers(), b.next(b.chosen[fieldStatus])
	if usual != nil && b.isFree(usual) && !slices.Contains(all, usual) &&
		(usual.filled() == 0 || usual.atLeast(0.9, isInteger)) && len(all) == 0 {
		all = append(all, usual)
	}
	if len(all) == 0 && len(b.free(func(c *column) bool { return c.mostly(mayHoldSize) })) == 0 {
		return nil
	} else if len(all) == 0 {
		return b.lacking(fieldSize)
	}
	found := b.sizeCandidates(all)
	size := b.theSize(found)
	// The size usually follows the status, so that one is passed over only for a column that has proved itself.
	switch classic := b.chosen[fieldStatus] == b.next(b.chosen[fieldKey]) && slices.Contains(all, usual); {
	case size != nil && (b.isProvedSize(size) || !classic && (len(all) == 1 || b.sizeEvidence(size).likeObjects())):
		b.chosen[fieldSize] = size
	case classic && slices.Contains(found, usual) && (b.sizeEvidence(usual).likeObjects() || b.followsKey(usual)),
		classic && !slices.ContainsFunc(found, b.isProvedSize) && !b.doubts(usual, found):
		b.chosen[fieldSize] = usual
	default:
		return b.either(fieldSize,
			slices.Concat(found, slices.DeleteFunc(all, func(c *column) bool { return slices.Contains(found, c) })))
	}
	return nil
}

var sizeInText = regexp.MustCompile(`(^|[=:(\[,;|/ ])\d+([kKMG]i?)?B?($|[)\],;|])`)

// mayHoldSize reports whether a cell has a number that could be one, alone or among other things.
func mayHoldSize(cell []byte) bool {
	return (isAmount(cell) || sizeInText.Match(cell)) && !isTarget(cell) && !isAddress(cell) &&
		!userAgentForm.Match(cell)
}

// doubts reports whether another column behaves more like a size than the usual one, which
// is one of a run of numbers, or hardly varies.
func (b *binder) doubts(usual *column, better []*column) bool {
	own := b.sizeEvidence(usual)
	return slices.ContainsFunc(better, func(c *column) bool {
		isBeside := c.index-usual.index <= 2
		return isBeside && b.sizeEvidence(c).likeObjects() ||
			b.followsKey(c) && (isBeside && own.fails() || own.most < 1.2*own.least)
	})
}

var otherNumber = regexp.MustCompile(`id$|port|time|dur|took|latency|ms$|ttl|age|count|width|height` +
	`|req|recv|received|in$|csbytes|code|status|asn|offset|line`)

// checkSize looks, in an HTTP log, for a column with an unknown name that has proved itself a
// size. It takes the place of none, and puts one with a vague name in doubt if that behaves worse.
func (b *binder) checkSize() error {
	if b.settled[fieldSize] || b.chosen[fieldLength] != nil || b.chosen[fieldObjectSize] != nil || !b.isHTTP() {
		return nil
	}
	possible := slices.DeleteFunc(b.integers(), func(c *column) bool {
		return !b.followsKey(c) || otherNumber.MatchString(simplify(c.name))
	})
	found := slices.DeleteFunc(slices.Clone(possible), func(c *column) bool { return !b.isProvedSize(c) })
	switch named := b.chosen[fieldSize]; {
	case named == nil && len(found) == 0 && len(possible) > 0:
		return ambiguity{
			fmt.Errorf("%s may be the size; settle it with --columns size=%[1]s or --columns size=none (in a "+
				"scenario, columns)", possible[0].label()),
		}
	case len(possible) == 0:
		return nil
	case named == nil:
		b.chosen[fieldSize] = b.theSize(b.sizeCandidates(found))
		if b.chosen[fieldSize] == nil {
			return b.either(fieldSize, found)
		}
	case vagueSize.MatchString(strings.ToLower(named.name)) && named.mostly(isInteger) &&
		!b.isProvedSize(named) && (len(found) > 0 || !b.followsKey(named)):
		return b.either(fieldSize, append(possible, named))
	}
	return nil
}

// vagueSize are the names that could as well be a request's length, or a duration.
var vagueSize = regexp.MustCompile(`(^|\.)(size|bytes|length|len)$`)

// followsKey reports whether numbers differ between objects, and not within one.
func (b *binder) followsKey(c *column) bool {
	e := b.sizeEvidence(c)
	return e.holds() && e.most > 1.02*e.least
}

func (b *binder) isProvedSize(c *column) bool {
	e := b.sizeEvidence(c)
	return e.likeObjects() && e.holds()
}
