package prefetch

import (
	"slices"
	"testing"
	"time"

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
