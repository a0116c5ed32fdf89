package workloads

import (
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

// objectSizes gives each object of a trace one size: the most that any line shows. A 304, a 206 or
// an aborted download sends less, and is no smaller object.
type objectSizes struct {
	largest compact.Map[units.Bytes]
	// varied is set once a line has sent other than the size that its object ends up with.
	varied bool
	// Of the answers that were meant to be whole: what they sent, and what their objects had at least.
	sent, whole float64
	unplaced    int64 // 206s that have no range
}

// leastSize returns how large one line shows its object to be.
func leastSize(r *traces.Record) units.Bytes { return max(r.Size, r.Offset+r.Length, r.Sent) }

func (s *objectSizes) add(r *traces.Record) {
	size := leastSize(r)
	largest, seen := s.largest.At(objectOf(r))
	s.varied = s.varied || r.Sent != size || seen && size != *largest
	*largest = max(*largest, size)
	switch {
	case r.Length > 0:
		return
	case r.Partial:
		s.unplaced++
	case r.Sent > 0:
		s.sent += float64(r.Sent)
		s.whole += float64(*largest)
	}
}

func (s *objectSizes) total() units.Bytes {
	total := 0.0
	for _, size := range s.largest.All() {
		total += float64(*size)
	}
	return units.Bytes(min(total, float64(quantity.MaxBytes)))
}

// notes say where taking each object at its largest, or guessing where a part lies, may move a result.
func (s *objectSizes) notes(requests int64) (found []results.Note) {
	const tolerable = 1.25
	if s.whole > tolerable*s.sent {
		found = append(found, notes.New(notes.ObjectSizes, "varied", "the trace's 200s sent only %s of their objects' "+
			"largest sizes, which caches hold and fetch here: that suits aborted downloads, and overstates the "+
			"traffic behind caches if one URL has bodies of several sizes; then give what tells them apart "+
			"with --columns variant=NAME", human.Percent(s.sent/s.whole)))
	}
	if 100*s.unplaced > requests {
		found = append(found, notes.New(notes.ObjectSizes, "parts", "%s of the requests are 206s with no range: each "+
			"has its own bytes, and is taken to follow its client's last part of the object, which matters only to "+
			"slices and browser caches; a column of ranges cures that, with --columns range=NAME",
			human.Percent(quantity.Ratio(s.unplaced, requests))))
	}
	return found
}

// nextPart guesses where a 206 with no range begins: after its client's last, or else at the start.
func (p *player) nextPart(record *traces.Record, size units.Bytes) (offset units.Bytes) {
	next, _ := p.nextParts.At(hashing.Pair(record.Client, objectOf(record)))
	if *next+record.Sent <= size {
		offset = *next
	}
	*next = offset + record.Sent
	return offset
}

// takeBytes has a request ask for its line's part of the object, and take only what the line sent.
func (p *player) takeBytes(record *traces.Record) {
	r := &p.request
	switch {
	case record.Length > 0:
		r.setRange(record.Offset, record.Length)
	case record.Partial && record.Sent > 0:
		r.setRange(p.nextPart(record, r.Size), record.Sent)
	}
	r.Unsent = max(r.Taken()-record.Sent, 0)
}
