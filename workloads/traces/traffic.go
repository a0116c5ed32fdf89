package traces

import (
	"math"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// A byteCount sets the bytes that lines sent beside the sizes that they are given.
type byteCount struct {
	sent, sized float64
	// drift is by how much sizes differ from their objects' first, among the bytes that were watched.
	drift, watched float64
	requests       int
	first          compact.Map[units.Bytes]
}

// After the first requests, only one object in so many is watched.
const watchedOneIn = 64

func (t *byteCount) add(batch []Record) {
	const spread = 0xd6e8feb86659fd93 // not the map's own multiplier, or the watched would pile up in it
	below, weight := uint64(math.MaxUint64), 1.0
	if t.requests >= watchedValues {
		below, weight = math.MaxUint64/watchedOneIn, watchedOneIn
	}
	// The watched are gathered first, so that the loop over all has no branch to mispredict.
	var sent, sized units.Bytes
	var watched [BatchSize]uint16
	var count uint
	for i := range batch {
		r := &batch[i]
		sent += r.Sent
		sized += r.Size
		watched[count%BatchSize] = uint16(i)
		if (r.Photo+1)*spread <= below { // the 1 keeps out id 0, which is often the hottest
			count++
		}
	}
	for _, i := range watched[:count] {
		t.first.Expect(batch[i].object())
	}
	for _, i := range watched[:count] {
		t.watch(&batch[i], weight)
	}
	t.sent += float64(sent)
	t.sized += float64(sized)
	t.requests += len(batch)
}

func (t *byteCount) watch(r *Record, weight float64) {
	first, seen := t.first.At(r.object())
	if !seen {
		*first = r.Size
	}
	t.drift += weight * math.Abs(float64(r.Size-*first))
	t.watched += weight * float64(r.Size)
}

func wholeBytes(bytes float64) units.Bytes {
	return units.Bytes(min(bytes, float64(quantity.MaxBytes)))
}

// notes say where the rule of a tool with no clock moves its figures by bytes by over 1%.
func (t *byteCount) notes() (found []results.Note) {
	const matters = 0.01
	if t.sized-t.sent > matters*t.sized {
		found = append(found, notes.New(notes.WholeObjects, "parts", "the lines sent %v, and count as %v in figures "+
			"by bytes, since a 206, a 304 or an aborted answer counts as its whole object; "+
			"run gives each line its own bytes", wholeBytes(t.sent), wholeBytes(t.sized)))
	}
	if t.drift > matters*t.watched {
		found = append(found, notes.New(notes.WholeObjects, "sizes", "objects differ from their first size by "+
			"about %s of the bytes, and here a cached copy keeps the size with which it came; "+
			"run keeps each object at its largest", human.Percent(t.drift/t.watched)))
	}
	return found
}

// A sizer gives an answer without the whole body the size of the last that had it.
type sizer struct {
	sizes    compact.Map[units.Bytes] // each object's last whole size
	waiting  compact.Map[int64]       // the 206s and 304s for each that came before any
	sizeless int64                    // requests whose lines do not say what they sent
}

func (s *sizer) settle(batch []Record) {
	const lead = 16
	for i := range batch {
		r := &batch[i]
		if r.Sent == unknownSize {
			r.Sent = 0
			s.sizeless++
		}
		if r.sizing == exact {
			continue
		}
		s.sizes.Expect(batch[min(i+lead, len(batch)-1)].object())
		if r.sizing == whole {
			size, _ := s.sizes.At(r.object())
			*size = r.Size
		} else if size, ok := s.sizes.Get(r.object()); ok {
			r.Size = size
		} else if r.sizing == partial && r.Length == 0 {
			requests, _ := s.waiting.At(r.object())
			*requests++
		}
	}
}

// notes warn of lines with no size, and if over 1% of the requests are for objects whose size no line gives.
func (s *sizer) notes(requests int64) (found []results.Note) {
	if s.sizeless > 0 {
		found = append(found, notes.New(notes.ObjectSizes, "blank", "%s of the requests have a blank or a -1 for "+
			"their size, and count as sending nothing; if another column has it, say --columns size=NAME",
			human.Count(s.sizeless)))
	}
	var unsized int64
	for object, waiting := range s.waiting.All() {
		if _, known := s.sizes.Get(object); !known {
			unsized += *waiting
		}
	}
	if 100*unsized <= requests {
		return found
	}
	return append(found, notes.New(notes.ObjectSizes, "unknown", "%s of the requests are for objects that the "+
		"trace has only as 206s or 304s, so caches hold and fetch too little for them; "+
		"a column of whole sizes cures that, with --columns object_size=NAME",
		human.Percent(quantity.Ratio(unsized, requests))))
}
