package traces

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/textfile"
)

// Every column's numbers are read by the rules here.

var (
	spacing = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")
	// markedForm is a number with marks in it, and then any exponent or unit.
	markedForm   = regexp.MustCompile(`^([-+]?)(\d*[.,][\d.,]*)([^.,]*)$`)
	exponentForm = regexp.MustCompile(`^[eE][-+]?\d`)
	// oneGroup is the only form that can be read in two ways.
	oneGroup = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	// groups are the digits before a decimal mark, in threes or, as in India, in twos and a three.
	groups = regexp.MustCompile(`^\d*$|^\d{1,3}(,\d{2,3})*,\d{3}$|^\d{1,3}(\.\d{3})+$`)
)

func otherMark(mark byte) byte { return '.' + ',' - mark }

// decimalMarkIn returns the decimal mark that digits and marks imply, or 0 if they could have either.
func decimalMarkIn(digits string) byte {
	last := strings.LastIndexAny(digits, ".,")
	switch {
	case oneGroup.MatchString(digits):
		return 0
	case strings.IndexByte(digits, digits[last]) < last:
		return otherMark(digits[last])
	}
	return digits[last]
}

// decimalMark returns the one that a column shows, or 0. Where whole numbers run into the hundreds, and
// every mark has three digits after it, it groups thousands.
func (c *column) decimalMark() byte {
	const enough = 3
	var mark byte
	hundreds := 0
	for cell := range c.present {
		if isInteger(cell) && len(cell) == len("100") {
			hundreds++
		}
		first, _, _ := strings.Cut(string(textfile.UTF8(cell)), ", ") // of a list
		parts := markedForm.FindStringSubmatch(spacing.Replace(first))
		if parts == nil || isDated(cell) && !isAmount(cell) || exponentForm.MatchString(parts[3]) {
			continue
		}
		digits := parts[2]
		shown := decimalMarkIn(digits)
		if shown == 0 {
			mark = digits[len(digits)-len(",000")]
		} else if _, isNumber := withPoint(digits, shown); isNumber {
			return shown
		}
	}
	if mark != 0 && hundreds >= enough {
		return otherMark(mark)
	}
	return 0
}

// A notation is what a sample shows of how a file writes its numbers. A mark is 0 if unknown.
type notation struct {
	marks    [fieldCount]byte // decimal, as each field's own column has it
	integral [fieldCount]bool // whether the column has only whole numbers, and many
	fileMark byte             // as the first of those has it
}

// numericFields are those whose cells may be numbers with marks.
var numericFields = []field{
	fieldSize, fieldLength, fieldObjectSize, fieldResponseTime, fieldMaxAge, fieldRepeats, fieldRange, fieldRangeEnd,
	fieldTime, fieldUploaded,
}

func (b *binder) notation() (n notation) {
	for _, f := range numericFields {
		if c := b.chosen[f]; c != nil {
			n.marks[f], n.integral[f] = c.decimalMark(), c.filled() >= smallSample && c.atLeast(1, isInteger)
			n.fileMark = cmp.Or(n.fileMark, n.marks[f])
		}
	}
	return n
}

// isWhole reports whether a field's numbers are of something that is seldom split, such as bytes.
func (r *row) isWhole(f field) bool {
	return r.integral[f] || f != fieldResponseTime && f != fieldTime && f != fieldUploaded && r.units[f] <= 1
}

// settleMark returns the decimal mark for a number such as 1.234, or 0 if nothing tells it. The
// user's word comes first, then the column's other cells, the other columns, and the separator.
func (in *interpreter) settleMark(r *row, f field, written byte, isWhole bool) byte {
	given := map[string]byte{"point": '.', "comma": ','}[strings.ToLower(in.Decimal)]
	if certain := cmp.Or(given, r.marks[f]); certain != 0 {
		return certain
	}
	likely := cmp.Or(r.fileMark, map[byte]byte{',': '.', ';': ','}[r.separator])
	switch {
	case isWhole && likely == written:
		return 0 // a fraction of a byte is no likelier than a foreign mark
	case isWhole || r.fileMark != 0 || written == ',':
		return likely
	case r.separator == ';':
		return 0
	}
	return '.'
}

// plainNumber drops a number's thousands marks, and makes its decimal mark a point. It keeps any
// unit, and leaves text that is no number for its caller to refuse.
func (in *interpreter) plainNumber(r *row, f field, cell []byte) (string, error) {
	if isInteger(cell) || r.marks[f] == '.' && in.Decimal == "" && isDecimal(cell) {
		return string(cell), nil
	}
	text := spacing.Replace(string(textfile.UTF8(cell)))
	parts := markedForm.FindStringSubmatch(text)
	if parts == nil {
		return text, nil
	}
	sign, digits, unit := parts[1], parts[2], parts[3]
	mark := decimalMarkIn(digits)
	written := digits[strings.LastIndexAny(digits, ".,")]
	switch {
	case mark == 0 && exponentForm.MatchString(unit):
		mark = written
	case mark == 0:
		mark = in.settleMark(r, f, written, r.isWhole(f) && (unit == "" || unit == "B"))
	}
	if mark == 0 {
		return "", fatal{fmt.Errorf("the mark in the %s %q may be decimal or group thousands; "+
			"settle it with --decimal point or --decimal comma (in a scenario, decimal)", fieldNames[f], text)}
	}
	if plain, isNumber := withPoint(digits, mark); isNumber {
		return sign + plain + unit, nil
	}
	return text, nil
}

// withPoint rewrites digits and marks, given the decimal one, and reports whether they make a number.
func withPoint(digits string, mark byte) (plain string, isNumber bool) {
	whole, fraction, hasFraction := strings.Cut(digits, string(mark))
	plain = strings.ReplaceAll(whole, string(otherMark(mark)), "")
	if hasFraction {
		plain += "." + fraction
	}
	return plain, groups.MatchString(whole) && !strings.ContainsAny(fraction, ".,")
}

// isDecimal reports whether text is digits with a point among them.
func isDecimal(text []byte) bool {
	whole, fraction, _ := cutAt(text, '.')
	return isInteger(whole) && isInteger(fraction)
}

// ungroup rewrites a field's cell as a plain number, if it may have thousands marks.
func (in *interpreter) ungroup(r *row, f field) error {
	cell := r.fields[f]
	if len(cell) < len("1,000") || isDigit(cell[1]) && isDigit(cell[2]) && isDigit(cell[3]) {
		return nil
	}
	lead := slices.IndexFunc(cell[:min(len(cell), len("999,"))], func(c byte) bool { return !isDigit(c) })
	isGroup := lead > 0 && len(cell) > lead+3 && cell[lead] != r.marks[f] && isDigit(cell[lead+3])
	if !isGroup || !isAmount(cell) || bytes.Count(cell, []byte(".")) == 2 && isDated(cell) {
		return nil
	}
	text, err := in.plainNumber(r, f, cell)
	r.fields[f] = []byte(text)
	return err
}

// duration reads so many nanoseconds of the field's unit, or a time with a unit of its own. A list,
// which a proxy writes when it has tried several upstreams, is its sum.
func (in *interpreter) duration(r *row, f field, cell []byte, unit float64) (total float64, ok bool, err error) {
	one := func(cell []byte) (float64, bool, error) {
		text, err := in.plainNumber(r, f, cell)
		nanoseconds, ok := parseDuration(text, unit)
		return nanoseconds, ok, err
	}
	if !bytes.Contains(cell, []byte(", ")) {
		total, ok, err = one(cell)
		if ok || err != nil {
			return total, ok, err
		}
	}
	total, ok = 0, false
	for _, text := range listMarks.Split(string(cell), -1) {
		item := []byte(strings.TrimSpace(text))
		if absent(item) {
			continue
		}
		nanoseconds, isTime, err := one(item)
		if !isTime {
			return 0, false, err
		}
		total, ok = total+nanoseconds, true
	}
	return total, ok, nil
}

var (
	listMarks   = regexp.MustCompile(` : |[,;]`)
	elapsedForm = regexp.MustCompile(`^(\d+):(\d\d):(\d\d(?:\.\d+)?)$`)
)

// parseDuration takes a plain number of a unit, one with a unit of its own, or hours, minutes and seconds.
func parseDuration(text string, unit float64) (nanoseconds float64, ok bool) {
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return number * unit, number >= 0 && number < math.MaxInt64
	}
	text = strings.TrimPrefix(text, "PT") // ISO 8601
	took, err := quantity.ParseDuration(elapsedForm.ReplaceAllString(text, "${1}h${2}m${3}s"))
	return float64(took), err == nil
}

// isElapsed reports whether a cell could be a duration, whichever its decimal mark is.
func isElapsed(cell []byte) bool {
	in := interpreter{pass: &pass{Options: Options{Decimal: "point"}}}
	_, ok, _ := in.duration(&row{binding: new(binding)}, fieldResponseTime, cell, 1)
	return ok && len(cell) < 200
}
