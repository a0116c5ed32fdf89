package traces

import (
	"cmp"
	"regexp"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// rangeForm is a Range or a Content-Range, with or without its name: the first byte, the last, any
// further ranges, and the object's size.
var rangeForm = regexp.MustCompile(`(?i)^(?:(?:content-)?range: ?)?(?:bytes(?:[= +]|%20|%3D))?\s*` +
	`(?:(\d+)-(\d*)|-(\d+))(\s*,[-\d, ]+)?(?:/(\d+|\*))?$`)

var contentRangeForm = regexp.MustCompile(`(?i)^(content-range: ?)?bytes([ +=]|%20)[\d*-]+/[\d*]+$`)

func isContentRange(text []byte) bool {
	return len(text) > 0 && !isDigit(text[0]) && contentRangeForm.Match(text)
}

// rangeText returns the row's range, or nil. A Content-Range says what was really sent, so
// it comes first.
func (in *interpreter) rangeText(r *row) []byte {
	first, last := r.fields[fieldRange], r.fields[fieldRangeEnd]
	switch {
	case r.settled[fieldRange] && !r.has(fieldRange):
		return nil
	case isContentRange(r.fields[fieldObjectSize]):
		return r.fields[fieldObjectSize]
	case isUnstated(first):
		return nil
	case last == nil:
		return first
	}
	in.scratch = append(append(in.scratch[:0], first...), '-')
	if !isUnstated(last) {
		in.scratch = append(in.scratch, last...)
	}
	return in.scratch
}

// readRange follows readSize. An open range, or several, count as one of the bytes that were
// sent, and a transfer that was cut short counts as far as it got.
func (in *interpreter) readRange(r *row, record *Record) error {
	if r.has(fieldRangeEnd) {
		if err := cmp.Or(in.ungroup(r, fieldRange), in.ungroup(r, fieldRangeEnd)); err != nil {
			return err
		}
	}
	text := in.rangeText(r)
	if text == nil {
		return nil
	}
	parts := rangeForm.FindSubmatch(text)
	if parts == nil {
		return in.passOver(r, fieldRange)
	}
	number := func(i int) units.Bytes {
		n, _ := parseUint(parts[i])
		return units.Bytes(min(n, 2*quantity.MaxObject))
	}
	first, last, suffix, total := number(1), number(2), number(3), number(5)
	closed := len(parts[2]) > 0 && len(parts[4]) == 0
	if closed && last < first || max(first, total) >= quantity.MaxObject {
		return in.passOver(r, fieldRange)
	}
	// Without a status, a lone size is the object's.
	sizeIsWhole := record.sizing == whole || record.sizing == exact
	if total > 0 {
		record.Size, sizeIsWhole = total, true
		record.sizing = min(record.sizing, whole)
	}
	length := quantity.MaxObject - first
	switch {
	case suffix > 0 && sizeIsWhole:
		first, length = max(record.Size-suffix, 0), min(suffix, record.Size)
	case suffix > 0:
		length = min(length, suffix)
	case closed:
		length = min(length, last-first+1)
	}
	if sizeIsWhole && record.Size > first && record.Size != length {
		length = min(length, record.Size-first)
	}
	sent, _ := in.size(r, fieldSize)
	if closed && record.Partial && sent > last-first+1+4*headerBytes { // so it is not this answer's
		return in.passOver(r, fieldRange)
	}
	if sent > 0 {
		length = min(length, sent)
	} else if !closed && !sizeIsWhole {
		length = min(length, record.Size)
	}
	record.Offset, record.Length = first, length
	if record.Sent != unknownSize && (r.has(fieldSize) || r.has(fieldLength)) {
		length = min(length, record.Sent)
	}
	record.Sent = length
	in.ranges++
	return nil
}
