package traces

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/textfile"
	"github.com/cachescape/cachescape/units"
)

var (
	grouping  = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")
	oneGroup  = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	allGroups = regexp.MustCompile(`^\d{1,3}(,\d{2,3})+,\d{3}$|^\d{1,3}(\.\d{3}){2,}$`)
)

// blockSize is that of a trace that gives runs of blocks.
const blockSize = 512

// readSize prefers the object's own length to the bytes that were sent, which include
// headers and may stop short.
func (in *interpreter) readSize(r *row, record *Record) (err error) {
	if r.fields[fieldBlocks] != nil {
		record.Size, in.sized = blockSize, true
		return nil
	}
	for _, f := range [...]field{fieldObjectSize, fieldLength, fieldSize} {
		if r.fields[f] == nil {
			continue
		}
		record.Size, err = in.size(r, f)
		if err != nil {
			return err
		}
		if record.Size == 0 {
			continue
		}
		in.sized = true
		if f == fieldObjectSize && record.sizing == partial {
			record.sizing = whole
		}
		return nil
	}
	if record.sizing == whole {
		record.sizing = partial
	}
	record.Size = 1
	return nil
}

// size returns 0 where a row has none.
func (in *interpreter) size(r *row, f field) (units.Bytes, error) {
	text, unit := r.fields[f], r.units[f]
	if f == fieldObjectSize && bytes.HasPrefix(text, []byte("bytes ")) { // a Content-Range
		text = bytes.TrimSuffix(text[bytes.IndexByte(text, '/')+1:], []byte("*"))
	}
	// Logs write -1 for a size that they do not know. In a plain table it is a mistake.
	if absent(text) || text[0] == '-' && (r.vendor != "" || r.has(fieldStatus)) {
		return 0, nil
	}
	whole, ok := parseUint(text)
	if ok && unit <= 1 && whole <= uint64(quantity.MaxObject) {
		return units.Bytes(whole), nil
	}
	size := float64(whole)
	if !ok {
		number, err := in.plainNumber(string(textfile.UTF8(text)), r.separator, unit)
		if err != nil {
			return 0, err
		}
		size, err = quantity.ParseNumber(number)
		if err != nil {
			size, err = quantity.Convert(number, "B")
			if err != nil {
				return 0, fmt.Errorf("%s is not a size", problem.Quote(string(text)))
			}
		}
	}
	size *= max(unit, 1)
	if size > float64(quantity.MaxObject) {
		return 0, fmt.Errorf("the size %s is over the limit of 1 TiB", problem.Quote(string(text)))
	}
	return units.Bytes(math.Round(size)), nil
}

// plainNumber drops thousands separators and makes the decimal mark a point.
func (in *interpreter) plainNumber(text string, separator byte, unit float64) (string, error) {
	text = grouping.Replace(text)
	last := strings.LastIndexAny(text, ".,")
	if last < 0 {
		return text, nil
	}
	isDecimal := !allGroups.MatchString(text)
	if oneGroup.MatchString(text) {
		// Bytes are whole, so the mark groups thousands unless it is this file's likely decimal mark.
		likely := map[byte]byte{',': '.', ';': ','}[separator]
		if in.Decimal == "" && (likely == 0 || likely == text[last] && unit <= 1) {
			return "", fatal{
				fmt.Errorf("the mark in the size %q may be decimal or group thousands; "+
					"settle it with --decimal point or --decimal comma (in a scenario, decimal)", text),
			}
		}
		if in.Decimal != "" {
			likely = map[string]byte{"point": '.', "comma": ','}[strings.ToLower(in.Decimal)]
		}
		isDecimal = text[last] == likely
	}
	digits := strings.NewReplacer(",", "", ".", "")
	if isDecimal {
		return digits.Replace(text[:last]) + "." + text[last+1:], nil
	}
	return digits.Replace(text), nil
}
