package policies

import (
	"math"
	"math/bits"

	"github.com/cachescape/cachescape/internal/compact"
)

// History remembers keys that a cache does not hold, each with a weight and a
// note, in the order they were added.
type History struct {
	// The ghosts are a log, and each hash chain runs from newer to older. Those before oldest are
	// forgotten and end any chain that reaches them, so trimming changes no bucket.
	ghosts  []ghost
	oldest  int32   // at least 1, so that a bucket of 0 is empty
	notes   []int64 // beside the ghosts; nil until a note is too large for its ghost
	buckets []int32
	shift   uint8
	weight  int64
}

type ghost struct {
	key    Key
	weight int64
	chain  int32  // the next in the bucket, or taken
	note   uint32 // or largeNote
}

const (
	taken     = -1 // marks a ghost that is only a gap in the log
	largeNote = math.MaxUint32
)

// NewHistory returns an empty history for the store's policy.
func (s *Store) NewHistory() *History {
	h := NewHistory()
	s.histories = append(s.histories, h)
	return h
}

// NewHistory returns an empty history that belongs to no store.
func NewHistory() *History {
	h := &History{ghosts: make([]ghost, 1), oldest: 1}
	h.pack()
	return h
}

func (h *History) bucket(key Key) *int32 { return &h.buckets[hash(key)>>(h.shift&63)] }

// Add remembers a key that is not in the history.
func (h *History) Add(key Key, weight, note int64) {
	if len(h.ghosts) == cap(h.ghosts) {
		h.pack()
	}
	at, bucket := len(h.ghosts), h.bucket(key)
	h.ghosts = h.ghosts[:at+1]
	g := &h.ghosts[at]
	g.key, g.weight, g.chain, g.note = key, weight, *bucket, uint32(min(uint64(note), largeNote))
	*bucket = int32(at)
	h.weight += weight
	if g.note == largeNote {
		if h.notes == nil {
			h.notes = make([]int64, cap(h.ghosts))
		}
		h.notes[at] = note
	}
}

// Take forgets a key and returns its note, if it was remembered.
func (h *History) Take(key Key) (note int64, ok bool) {
	for link := h.bucket(key); *link >= h.oldest; {
		g := &h.ghosts[*link]
		if g.key != key {
			link = &g.chain
			continue
		}
		note = int64(g.note)
		if g.note == largeNote {
			note = h.notes[*link]
		}
		h.weight -= g.weight
		*link, g.chain, g.weight = g.chain, taken, 0
		return note, true
	}
	return 0, false
}

// Weight returns the total weight of the keys.
func (h *History) Weight() int64 { return h.weight }

// Trim forgets the oldest keys until the rest weigh at most limit.
func (h *History) Trim(limit int64) {
	for h.weight > max(limit, 0) {
		h.weight -= h.ghosts[h.oldest].weight
		h.oldest++
	}
}

// pack moves what is remembered to the start of the log, and leaves at least a quarter of it free.
func (h *History) pack() {
	ghosts, notes, kept := h.ghosts, h.notes, 1
	for at := int(h.oldest); at < len(ghosts); at++ {
		ghosts[kept] = ghosts[at]
		if notes != nil {
			notes[kept] = notes[at]
		}
		if ghosts[at].chain != taken {
			kept++
		}
	}
	h.ghosts, h.oldest = ghosts[:kept], 1
	if 4*kept > 3*cap(h.ghosts) {
		h.grow(max(kept+kept/2, 8))
	}
	clear(h.buckets)
	for at := 1; at < kept; at++ {
		g := &h.ghosts[at]
		bucket := h.bucket(g.key)
		g.chain, *bucket = *bucket, int32(at)
	}
}

// grow makes the log longer. The buckets have to be filled again afterwards.
func (h *History) grow(length int) {
	h.ghosts = moved(h.ghosts, length)[:len(h.ghosts)]
	if h.notes != nil {
		h.notes = moved(h.notes, length)
	}
	width := bits.Len(uint(2*length - 1))
	if 1<<width > len(h.buckets) {
		compact.Discard(h.buckets)
		h.buckets, h.shift = compact.Table[int32](1<<width), uint8(64-width)
	}
}

// moved returns a longer copy of a table, and gives the old one's memory back.
func moved[T any](table []T, length int) []T {
	longer := compact.Table[T](length)
	copy(longer, table)
	compact.Discard(table)
	return longer
}
