package traces

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
)

// CacheStatus is what the cache that wrote a trace did with a request.
type CacheStatus uint8

// The statuses. As in results, a stale answer is a hit, and a revalidated one is a miss.
const (
	NoStatus CacheStatus = iota
	Hit
	Miss
)

// ResponseTime is how long that cache took, to within 0.02% and up to an hour. It is 0 if unknown.
type ResponseTime uint16

const stepsInOctave = 2048

func responseTimeOf(nanoseconds float64) ResponseTime {
	if nanoseconds < 1000 {
		return 1
	}
	return ResponseTime(min(math.Log2(nanoseconds/1000)*stepsInOctave+2.5, math.MaxUint16))
}

// Duration is 0 for a time that is unknown.
func (t ResponseTime) Duration() time.Duration {
	if t < 2 {
		return 0
	}
	return time.Duration(1000 * math.Exp2(float64(t-2)/stepsInOctave))
}

// readObserved never faults a row, since a run does not need what it reads.
func (in *interpreter) readObserved(r *row, record *Record) {
	if text := r.fields[fieldCacheStatus]; text != nil {
		if r.labels[fieldCacheStatus] == r.labels[fieldCacheable] { // a named field has one place in a row
			text = r.fields[fieldCacheable]
		}
		record.Status = in.cacheStatus(text)
		if len(text) == 0 && r.vendor == "google-cloud" { // which leaves false out
			record.Status = Miss
		}
	}
	if text := r.fields[fieldResponseTime]; !absent(text) {
		if nanoseconds, ok := parseResponseTime(text, r.units[fieldResponseTime]); ok {
			record.Took = responseTimeOf(nanoseconds)
		}
	}
}

func (in *interpreter) cacheStatus(text []byte) CacheStatus {
	status, known := in.statuses[string(text)]
	if !known {
		status = max(parseCacheStatus(text), parseHitFlag(text))
		if len(in.statuses) < 1000 {
			in.statuses[string(text)] = status
		}
	}
	return status
}

// parseResponseTime takes a number of so many nanoseconds, or one with a unit of its own.
func parseResponseTime(cell []byte, unit float64) (nanoseconds float64, ok bool) {
	text := strings.Replace(string(cell), ",", ".", 1)
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return number * unit, number >= 0 && number < math.MaxInt64
	}
	took, err := quantity.ParseDuration(text)
	return float64(took), err == nil
}
