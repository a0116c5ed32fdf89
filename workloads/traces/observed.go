package traces

import (
	"math"
	"time"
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

// readObserved does not fault a row for a cell that it cannot read, since a run does not need it.
func (in *interpreter) readObserved(r *row, record *Record) (err error) {
	if text := r.fields[fieldCacheStatus]; text != nil {
		if r.countsHits && isInteger(text) && string(text) != "0" {
			text = []byte("1")
		}
		word := in.cacheWord(text)
		if len(text) == 0 && r.marksOnlyHits {
			word.status = Miss
		}
		record.Status = word.status
		if !word.known {
			err = in.passOver(r, fieldCacheStatus)
		}
	}
	text := r.fields[fieldResponseTime]
	if absent(text) || err != nil {
		return err
	}
	nanoseconds, ok, err := in.duration(r, fieldResponseTime, text, r.units[fieldResponseTime])
	switch {
	case ok:
		record.Took = responseTimeOf(nanoseconds)
	case err == nil && !isUnstated(text):
		return in.passOver(r, fieldResponseTime)
	}
	return err
}

// A cacheWord is what a cell of statuses means. One may be known to mean neither a hit nor a miss.
type cacheWord struct {
	status CacheStatus
	known  bool
}

func (in *interpreter) cacheWord(text []byte) cacheWord {
	word, seen := in.statuses[string(text)]
	if !seen {
		word.status = max(parseCacheStatus(text), parseHitFlag(text))
		word.known = word.status != NoStatus || isUnstated(text) || isNeutralStatus(text)
		if len(in.statuses) < 1000 {
			in.statuses[string(text)] = word
		}
	}
	return word
}
