package traces

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/cachescape/cachescape/units"
)

// An oracleGeneral record is, little-endian: uint32 seconds, uint64 id, uint32
// size, and the int64 position of the next request for the id.
const oracleRecord = 24

// looksLikeOracle reports whether every record's last field is a plausible
// position, which no text in any encoding manages, and the times do not leap back, as a program's bytes do.
func looksLikeOracle(head []byte) bool {
	const month = 31 * 86400
	var latest int64
	for rest := head; len(rest) >= oracleRecord; rest = rest[oracleRecord:] {
		if next := int64(binary.LittleEndian.Uint64(rest[16:])); next != math.MaxInt64 && (next < -2 || next >= 1<<37) {
			return false
		}
		seconds := int64(binary.LittleEndian.Uint32(rest))
		if seconds < latest-month {
			return false
		}
		latest = max(latest, seconds)
	}
	return len(head) >= oracleRecord && string(head[:4]) != "\xff\xfe\x00\x00"
}

type oracleDecoder struct {
	name    string
	in      *bufio.Reader
	records int64
}

func (d *oracleDecoder) decode(batch []Record) (n int, err error) {
	for n < len(batch) && err == nil {
		var data []byte
		data, err = d.in.Peek(min(len(batch)-n, d.in.Size()/oracleRecord) * oracleRecord)
		_, _ = d.in.Discard(len(data) - len(data)%oracleRecord)
		count := len(data) / oracleRecord
		readOracle(batch[n:n+count], data)
		n += count
		if errors.Is(err, io.EOF) && len(data)%oracleRecord > 0 {
			err = errTruncated
		}
	}
	d.records += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, fmt.Errorf("%s: record %d: %w", d.name, d.records+1, err)
	}
	return n, nil
}

// readOracle fills records from data that has as many.
func readOracle(records []Record, data []byte) {
	for i := range records {
		in, r := data[i*oracleRecord:i*oracleRecord+16], &records[i]
		seconds, id, size := binary.LittleEndian.Uint32(in), binary.LittleEndian.Uint64(in[4:]),
			binary.LittleEndian.Uint32(in[12:])
		*r = Record{} // cleared in place: a literal with these fields would be built elsewhere and copied
		r.Time, r.Uploaded = Instant(seconds)*1e9, Unknown
		r.Photo = id
		r.Sent, r.Size = units.Bytes(size), max(units.Bytes(size), 1)
	}
}

// AppendOracle appends an oracleGeneral record. Next is the position, from 1, of
// the next request for the id, or -1.
func AppendOracle(out []byte, seconds uint32, id uint64, size uint32, next int64) []byte {
	out = binary.LittleEndian.AppendUint32(out, seconds)
	out = binary.LittleEndian.AppendUint64(out, id)
	out = binary.LittleEndian.AppendUint32(out, size)
	return binary.LittleEndian.AppendUint64(out, uint64(next))
}

var oracleLayout = &layout{format: oracleGeneral, binding: &binding{
	labels: [fieldCount]string{fieldTime: "bytes 1-4", fieldKey: "bytes 5-12", fieldSize: "bytes 13-16"},
}}
