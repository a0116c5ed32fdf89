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

	usage    policies.Column[usage]
	arrivals []arrival // prefetched objects yet to be judged, oldest first
	bereaved []uint64  // photos that have just lost a variant
}

// NewTracker takes over an empty cache. Either heuristic may be nil.
func NewTracker(cache *policies.Cache, variants int, timed *TimeHeuristic, logical *LogicalHeuristic) *Tracker {
	t := &Tracker{cache: cache, variants: variants, timed: timed, logical: logical}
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
	t.evictStale(now, r.Size)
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
}

func (t *Tracker) evictStale(now time.Duration, needed policies.Bytes) {
	for len(t.arrivals) > 0 && now-t.arrivals[0].at > t.timed.Timeout && !t.cache.Fits(needed) {
		oldest := t.arrivals[0]
		t.arrivals = t.arrivals[1:]
		slot := t.cache.Store().Find(oldest.key)
		if u := t.usage.At(slot); slot != policies.None && u.entered == oldest.at && u.requests < t.timed.Frequency {
			t.cache.Remove(slot)
		}
	}
}

func (t *Tracker) evictSiblings() {
	for _, photo := range t.bereaved {
		for v := range t.variants {
			slot := t.cache.Store().Find(policies.KeyOf(photo, v))
			if slot != policies.None && t.usage[slot].requests <= t.logical.Frequency {
				t.cache.Remove(slot)
			}
		}
	}
	t.bereaved = t.bereaved[:0]
}
