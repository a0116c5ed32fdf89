package prefetch

import (
	"time"

	"github.com/cachescape/cachescape/policies"
)

// TimeHeuristic evicts first the prefetched objects that have had their chance.
type TimeHeuristic struct {
	// TT: a prefetched object is judged once it has been held this long.
	Timeout time.Duration `yaml:"timeout" required:"true"`
	// FT: it is evicted first if it has had fewer requests than this.
	Frequency int64 `yaml:"frequency" required:"true" min:"1"`
}

// LogicalHeuristic evicts a photo's cold variants together.
type LogicalHeuristic struct {
	// LT: when a variant is evicted, so are the photo's others with at most this many requests.
	Frequency int64 `yaml:"frequency" required:"true"`
}

type usage struct {
	key        policies.Key
	entered    time.Duration
	requests   int64
	variant    int
	prefetched bool
}

type arrival struct {
	key policies.Key
	at  time.Duration
}

// Tracker fills a cache, counts each object's requests, and applies the heuristics
// over whatever policy the cache has.
type Tracker struct {
	cache    *policies.Cache
	variants int
	timed    *TimeHeuristic
	logical  *LogicalHeuristic

	now      time.Duration
	usage    policies.Column[usage]
	arrivals []arrival // prefetched objects yet to be judged, oldest first
	bereaved []uint64  // photos that have just lost a variant

	// Neither heuristic evicts the object that room is being made for.
	newcomer  policies.Key
	admitting bool
}

// NewTracker takes over an empty cache. Either heuristic may be nil.
func NewTracker(cache *policies.Cache, variants int, timed *TimeHeuristic, logical *LogicalHeuristic) *Tracker {
	t := &Tracker{cache: cache, variants: variants, timed: timed, logical: logical}
	if timed != nil {
		cache.OnCrowded(t.evictStale)
	}
	if logical != nil {
		cache.OnEvict(func(slot policies.Slot) {
			// A policy may turn a new object away before it has any usage.
			if u := t.usage.At(slot); u.key == cache.Store().Key(slot) {
				t.bereaved = append(t.bereaved, u.key.Photo(u.variant))
			}
		})
	}
	return t
}

// Advance tells the time, by which the evictions that a hit may cause are judged.
func (t *Tracker) Advance(now time.Duration) { t.now = now }

// Touch counts a hit. It returns when the object entered, and whether this is the
// first use of a prefetched one.
func (t *Tracker) Touch(slot policies.Slot, r policies.Request) (entered time.Duration, firstUse bool) {
	u := t.usage.At(slot)
	u.requests++
	entered, firstUse = u.entered, u.prefetched && u.requests == 1
	t.cache.Touch(slot, r)
	t.evictSiblings()
	return entered, firstUse
}

// Put offers an object that has been requested the given number of times. A
// prefetched one bypasses the admission filter.
func (t *Tracker) Put(now time.Duration, r policies.Request, variant int, requests int64, prefetched bool) {
	t.now, t.newcomer, t.admitting = now, r.Key, true
	if prefetched {
		t.cache.Force(r)
	} else {
		t.cache.Put(r)
	}
	if slot := t.cache.Store().Find(r.Key); slot != policies.None {
		*t.usage.At(slot) = usage{
			key: r.Key, entered: now, requests: requests, variant: variant, prefetched: prefetched,
		}
		if prefetched && t.timed != nil {
			t.arrivals = append(t.arrivals, arrival{r.Key, now})
		}
	}
	t.evictSiblings()
	t.admitting = false
}

// find returns the slot of an object that the heuristics may evict, or none.
func (t *Tracker) find(key policies.Key) policies.Slot {
	if t.admitting && key == t.newcomer {
		return policies.None
	}
	return t.cache.Store().Find(key)
}

// evictStale removes the oldest prefetched object that has had its chance, if there is one.
func (t *Tracker) evictStale() bool {
	for len(t.arrivals) > 0 && t.now-t.arrivals[0].at > t.timed.Timeout {
		oldest := t.arrivals[0]
		t.arrivals = t.arrivals[1:]
		slot := t.find(oldest.key)
		if slot == policies.None {
			continue
		}
		if u := t.usage[slot]; u.entered == oldest.at && u.requests < t.timed.Frequency {
			t.cache.Remove(slot)
			return true
		}
	}
	return false
}

func (t *Tracker) evictSiblings() {
	for _, photo := range t.bereaved {
		for v := range t.variants {
			slot := t.find(policies.KeyOf(photo, v))
			if slot != policies.None && t.usage[slot].requests <= t.logical.Frequency {
				t.cache.Remove(slot)
			}
		}
	}
	t.bereaved = t.bereaved[:0]
}
