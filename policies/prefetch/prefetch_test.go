package prefetch

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/eviction"
)

func TestRankingFollowsAChangeOfTaste(t *testing.T) {
	r := NewRanking(3)
	for _, favourite := range []int{2, 1} {
		for range 3 * halfLife {
			r.Observe(favourite)
		}
	}
	if got := r.Top(2); !slices.Equal(got, []int{1, 2}) {
		t.Errorf("top variants are %v", got)
	}
}

// An LRU cache of four holds, oldest first: photo 1's variants a (requested once),
// b (twice) and c (once), and photo 2's d (prefetched at time 1). Then e arrives.
func TestHeuristics(t *testing.T) {
	objects := map[rune][2]int{'a': {1, 0}, 'b': {1, 1}, 'c': {1, 2}, 'd': {2, 1}, 'e': {3, 0}}
	keyOf := func(name rune) policies.Key { return policies.KeyOf(uint64(objects[name][0]), objects[name][1]) }
	for _, c := range []struct {
		timed   *TimeHeuristic
		logical *LogicalHeuristic
		now     time.Duration
		want    string
	}{
		{nil, nil, 20, "bcde"},
		{&TimeHeuristic{10, 1}, nil, 5, "bcde"},
		{&TimeHeuristic{10, 1}, nil, 20, "abce"},
		{nil, &LogicalHeuristic{1}, 20, "bde"},
		{&TimeHeuristic{10, 1}, &LogicalHeuristic{1}, 5, "bde"},
		{&TimeHeuristic{10, 1}, &LogicalHeuristic{1}, 20, "abce"},
	} {
		lru, _ := eviction.Lookup("lru")
		cache := policies.NewCache(policies.Capacity{Limit: 4}, lru.New, nil, nil)
		tracker := NewTracker(cache, 3, c.timed, c.logical)
		for i, name := range "abcde" {
			tracker.Put([]time.Duration{0, 0, 0, 1, c.now}[i], policies.Request{Key: keyOf(name), Size: 1},
				objects[name][1], []int64{1, 2, 1, 0, 1}[i], name == 'd')
		}
		held := ""
		for _, name := range "abcde" {
			if cache.Store().Find(keyOf(name)) != policies.None {
				held += string(name)
			}
		}
		if held != c.want {
			t.Errorf("%v and %v at %d leave %s, want %s", c.timed, c.logical, c.now, held, c.want)
		}
	}
}

func newTracked(kind eviction.Kind, room int64, timed *TimeHeuristic, logical *LogicalHeuristic) *Tracker {
	cache := policies.NewCache(policies.Capacity{Limit: room}, kind.New, nil, rand.New(rand.NewPCG(1, 1)))
	return NewTracker(cache, 3, timed, logical)
}

func (t *Tracker) holds(key policies.Key) bool { return t.cache.Store().Find(key) != policies.None }

func boundedPolicies() []eviction.Kind {
	s3lru, _ := eviction.Lookup("s3lru")
	return slices.DeleteFunc(append(eviction.Kinds(), s3lru), func(k eviction.Kind) bool { return k.Unbounded })
}

// SmartEvict1 in the paper's algorithm 1: a prefetch past TT with under FT requests goes
// before the policy's own choice. Here the lowest segment has room for two objects.
func TestAStalePrefetchLeavesTheLowestSegmentFirst(t *testing.T) {
	const demanded, prefetched, next = 1, 2, 3
	s3lru, _ := eviction.Lookup("s3lru")
	tracker := newTracked(s3lru, 300, &TimeHeuristic{time.Hour, 1}, nil)
	tracker.Put(0, policies.Request{Key: demanded, Size: 50}, 0, 1, false)
	tracker.Put(0, policies.Request{Key: prefetched, Size: 50}, 0, 0, true)
	tracker.Put(2*time.Hour, policies.Request{Key: next, Size: 50}, 0, 1, false)
	if !tracker.holds(demanded) || tracker.holds(prefetched) || !tracker.holds(next) {
		t.Errorf("held: demanded %v, prefetched %v", tracker.holds(demanded), tracker.holds(prefetched))
	}
}

// churn makes requests and prefetches at one a second, and calls check after each.
func churn(tracker *Tracker, check func(r policies.Request, hit bool)) {
	random := rand.New(rand.NewPCG(2, 2))
	for now := range time.Duration(5000) {
		photo, variant := uint64(1+random.ExpFloat64()*30), random.IntN(3)
		r := policies.Request{
			Key: policies.KeyOf(photo, variant), Size: policies.Bytes(10 + 20*variant), Next: random.Int64N(1000),
		}
		slot := tracker.cache.Store().Find(r.Key)
		switch {
		case slot != policies.None:
			tracker.Advance(now * time.Second)
			tracker.Touch(slot, r)
		case random.IntN(3) == 0:
			tracker.Put(now*time.Second, r, variant, 0, true)
		default:
			tracker.Put(now*time.Second, r, variant, 1, false)
		}
		check(r, slot != policies.None)
	}
}

// No policy evicts while a stale prefetch is held, on a miss or on a hit.
func TestTheTimeHeuristicComesBeforeEveryPolicy(t *testing.T) {
	for _, kind := range boundedPolicies() {
		timed := &TimeHeuristic{5 * time.Second, 2}
		tracker, evictions := newTracked(kind, 1200, timed, nil), 0
		tracker.cache.OnEvict(func(policies.Slot) {
			evictions++
			for slot := range tracker.cache.Store().All() {
				u := *tracker.usage.At(slot)
				isStale := u.prefetched && u.requests < timed.Frequency && tracker.now-u.entered > timed.Timeout
				if isStale && tracker.find(tracker.cache.Store().Key(slot)) != policies.None {
					t.Fatalf("%s evicts at %v, and holds a prefetch from %v", kind.Name, tracker.now, u.entered)
				}
			}
		})
		churn(tracker, func(policies.Request, bool) { testkit.Must(t, tracker.cache.Check()) })
		if evictions == 0 {
			t.Errorf("%s evicted nothing", kind.Name)
		}
	}
}

// SmartEvict2: a photo that loses a variant keeps none with at most LT requests. The
// object that is being added enters afterwards, and so stays.
func TestTheLogicalHeuristicFollowsEveryPolicy(t *testing.T) {
	for _, kind := range boundedPolicies() {
		tracker := newTracked(kind, 1200, nil, &LogicalHeuristic{1})
		var before []usage
		churn(tracker, func(r policies.Request, hit bool) {
			if !hit && !tracker.holds(r.Key) {
				t.Fatalf("%s lost the object that it was given", kind.Name)
			}
			bereaved := map[uint64]bool{}
			for _, u := range before {
				if !tracker.holds(u.key) {
					bereaved[u.key.Photo(u.variant)] = true
				}
			}
			before = before[:0]
			for slot := range tracker.cache.Store().All() {
				u := tracker.usage[slot]
				if bereaved[u.key.Photo(u.variant)] && u.requests <= 1 && u.key != r.Key {
					t.Fatalf("%s keeps a cold variant of a photo that lost another", kind.Name)
				}
				before = append(before, u)
			}
		})
	}
}

type turnsAway struct{}

func (turnsAway) Admit(policies.Request) bool { return false }

func TestAnObjectThatIsTurnedAwayEvictsNoPrefetch(t *testing.T) {
	lru, _ := eviction.Lookup("lru")
	cache := policies.NewCache(policies.Capacity{Limit: 10}, lru.New, turnsAway{}, nil)
	tracker := NewTracker(cache, 1, &TimeHeuristic{1, 1}, nil)
	tracker.Put(0, policies.Request{Key: 1, Size: 10}, 0, 0, true)
	tracker.Put(5, policies.Request{Key: 2, Size: 10}, 0, 1, false)
	tracker.Put(5, policies.Request{Key: 3, Size: 11}, 0, 0, true)
	if !tracker.holds(1) {
		t.Error("the prefetch made way for nothing")
	}
}
