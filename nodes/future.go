package nodes

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/policies"
)

// A visit is a request's arrival at a server. Timing shifts a little from one pass
// to the next, so a request goes by its number at the client.
type visit struct {
	key    uint64
	number int64
}

// A future is the stream that reaches a server, recorded in one pass and foreseen
// in the later ones.
type future struct {
	recording bool
	steers    bool // whether the eviction policy goes by it
	byKey     []visit
	byNumber  []visit
	passed    int   // how many of byNumber are history
	present   int64 // the number of the last of them
}

// reorderingMargin is how many later visits must have come before one is given up on.
const reorderingMargin = 64

func (f *future) keyFor(c *call, key policies.Key) uint64 {
	if c.node.tier.clients {
		return perClient(uint64(key), c.Client)
	}
	return uint64(key)
}

func (f *future) observe(c *call) {
	if f.recording {
		f.byNumber = append(f.byNumber, visit{f.keyFor(c, c.key(c.Variant)), c.number})
		return
	}
	// A foreseen visit may be coalesced or go elsewhere this time. Its object must then
	// learn its next one, or it would look forever about to be needed.
	s, _ := c.server.cache.(*shelf)
	if c.server.static != nil {
		s = c.server.static.dynamic
	}
	for ; f.passed+reorderingMargin < len(f.byNumber) && f.byNumber[f.passed+reorderingMargin].number < c.number; f.passed++ {
		v := f.byNumber[f.passed]
		if f.present = v.number; s == nil || !f.steers {
			continue
		}
		if slot := s.Store().Find(policies.Key(v.key)); slot != policies.None {
			s.Touch(slot, policies.Request{Key: policies.Key(v.key), Size: s.Store().Size(slot), Next: f.after(v.key, v.number)})
		}
	}
}

// rewind prepares for another pass.
func (f *future) rewind() {
	if f.passed, f.present = 0, 0; f.recording {
		f.recording = false
		slices.SortStableFunc(f.byNumber, func(a, b visit) int { return cmp.Compare(a.number, b.number) })
		f.byKey = slices.Clone(f.byNumber)
		slices.SortFunc(f.byKey, func(a, b visit) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.number, b.number)) })
	}
}

// next returns when an object is needed after the call and those waiting for it.
func (f *future) next(c *call, key policies.Key) int64 {
	now := max(c.number, f.present)
	if c.leads {
		now = max(now, c.lastOne.number)
	}
	return f.after(f.keyFor(c, key), now)
}

func (f *future) after(key uint64, number int64) int64 {
	i := sort.Search(len(f.byKey), func(i int) bool {
		return f.byKey[i].key > key || f.byKey[i].key == key && f.byKey[i].number > number
	})
	if i == len(f.byKey) || f.byKey[i].key != key {
		return policies.Never
	}
	return f.byKey[i].number
}

// holds reports whether an object is asked for from the given request on.
func (f *future) holds(photo uint64, variant int, number int64) bool {
	return f.after(uint64(policies.KeyOf(photo, variant)), number-1) != policies.Never
}

// maxVisits bounds the requests that a run records, at 32 bytes each.
const maxVisits = 200_000_000

// checkLookAhead refuses a run that has to know more of its future than memory allows.
func (s *system) checkLookAhead() error {
	var tiers int64
	for _, t := range s.tiers {
		if slices.ContainsFunc(t.nodes, func(n *node) bool { return n.servers[0].future != nil }) {
			tiers++
		}
	}
	requests := float64(s.workload.Requests)
	for _, e := range s.Events {
		if e.Crowd != nil {
			lasts := min(cmp.Or(e.For, s.workload.Length), max(s.workload.Length-e.At, 0))
			requests += float64(e.Crowd.Rate) * float64(s.Scale) * lasts.Seconds()
		}
	}
	if visits := requests * float64(tiers); visits > maxVisits {
		return problem.Inputf("belady and offline prefetching look ahead at every request, and %s is over their limit of %s; "+
			"shorten the workload or lower the scale", human.Number(min(visits, 1e18)), human.Count(maxVisits))
	}
	return nil
}
