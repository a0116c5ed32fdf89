package policies_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/eviction"
)

func newCache(t *testing.T, policy string, limit int64) *policies.Cache {
	t.Helper()
	kind, err := eviction.Lookup(policy)
	testkit.Must(t, err)
	return policies.NewCache(policies.Capacity{Limit: limit}, kind.New, nil, nil)
}

func TestSizesPast32BitsAreExact(t *testing.T) {
	cache := newCache(t, "lru", 1<<41)
	sizes := []policies.Bytes{1 << 40, math.MaxUint32 - 1, math.MaxUint32, 1 << 32, 1<<40 + 1, 7, 1 << 39}
	for i, size := range sizes {
		cache.Put(policies.Request{Key: policies.Key(i), Size: size})
		if got := cache.Store().Size(cache.Store().Find(policies.Key(i))); got != size {
			t.Errorf("an object of %d bytes is held at %d", size, got)
		}
		testkit.Must(t, cache.Check())
	}
	if held := cache.Store().Len(); held != len(sizes)-1 {
		t.Errorf("%d objects are held, but only the first should have left", held)
	}
}

// The caches are large enough for Serve to fetch memory ahead.
func TestServeIsAccessForEachRequest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	requests := make([]policies.Request, 100_000)
	for i := range requests {
		key := random.IntN(1 + random.IntN(40_000))
		requests[i] = policies.Request{Key: policies.Key(key), Size: policies.Bytes(1 + key%9)}
	}
	for _, policy := range []string{"fifo", "lru", "s4lru", "sieve", "arc", "s3fifo", "lirs"} {
		single, batched := newCache(t, policy, 50_000), newCache(t, policy, 50_000)
		var want, got int64
		for _, r := range requests {
			if single.Access(r) {
				want++
			}
		}
		for batch := range slices.Chunk(requests, 1001) {
			hits, _ := batched.Serve(batch)
			got += hits
		}
		if got != want {
			t.Errorf("%s has %d hits in batches, and %d singly", policy, got, want)
		}
		testkit.Must(t, batched.Check())
	}
}
