package traces

import (
	"bytes"
	"fmt"
	"math"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// blockSize is that of a trace that gives runs of blocks.
const blockSize = 512

// readSize finds what a line says of its object's size, and the bytes of its own body. Those may be
// unknownSize, until a [sizer] has counted it. The object's own length is preferred to the bytes that
// were sent, which include headers and may stop short.
func (in *interpreter) readSize(r *row, record *Record) error {
	if r.fields[fieldBlocks] != nil {
		record.Size, record.Sent, in.sized = blockSize, blockSize, true
		return nil
	}
	sent := units.Bytes(unknownSize)
	for _, f := range [...]field{fieldSize, fieldLength, fieldObjectSize} {
		if r.fields[f] == nil {
			continue
		}
		size, err := in.size(r, f)
		if err != nil {
			return r.blame(f, err)
		}
		if size > 0 {
			record.Size, in.sized = size, true
		}
		if size > 0 && f == fieldObjectSize && record.sizing == partial {
			record.sizing = whole
		}
		if f == fieldSize || size > 0 && (sent == unknownSize || size < sent) {
			sent = size
		}
		if f == fieldLength && string(r.fields[f]) == "0" && sent <= headerBytes { // or else it stands for unknown
			sent = 0
		}
	}
	if record.Size == 0 && record.sizing == whole {
		record.sizing = blank
	}
	record.Size, record.Sent = max(record.Size, 1), sent
	if sent == unknownSize && !r.has(fieldSize) && !r.has(fieldLength) && !r.has(fieldObjectSize) {
		record.Sent = record.Size
	}
	return nil
}

const unknownSize = -1

// size returns 0 for the dash that access logs write for no bytes, and unknownSize where a row has none.
func (in *interpreter) size(r *row, f field) (units.Bytes, error) {
	text, unit := r.fields[f], r.units[f]
	if whole, ok := parseUint(text); ok && unit <= 1 && whole <= uint64(quantity.MaxObject) {
		return units.Bytes(whole), nil
	}
	if f == fieldObjectSize && isContentRange(text) {
		text = bytes.TrimSuffix(text[bytes.IndexByte(text, '/')+1:], []byte("*"))
	}
	switch {
	case string(text) == "-":
		return 0, nil
	// Logs write -1 for a size that they do not know. In a plain table it is a mistake.
	case len(text) == 0 || text[0] == '-' && (r.vendor != "" || r.has(fieldStatus)):
		return unknownSize, nil
	}
	number, err := in.plainNumber(r, f, text)
	if err != nil {
		return 0, err
	}
	size, err := quantity.ParseNumber(number)
	size *= max(unit, 1)
	if err != nil {
		size, err = quantity.Convert(number, "B")
	}
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s is not a size", problem.Quote(string(text)))
	case size > float64(quantity.MaxObject):
		return 0, fmt.Errorf("the size %s is over the limit of 1 TiB", problem.Quote(string(text)))
	}
	return units.Bytes(math.Round(size)), nil
}
