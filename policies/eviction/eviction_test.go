package eviction

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
)

func newCache(name string, capacity policies.Capacity) *policies.Cache {
	kind, err := Lookup(name)
	if err != nil {
		panic(err)
	}
	return policies.NewCache(capacity, kind.New, nil, rand.New(rand.NewPCG(1, 1)))
}

// drawCase draws a capacity of 0 to 10 units and requests of up to 12, where a
// unit is an object, a byte or 4 GiB.
func drawCase(t *rapid.T) (policies.Capacity, []policies.Request) {
	unit := rapid.SampledFrom([]int64{1, 1 << 32}).Draw(t, "unit")
	capacity := policies.Capacity{
		Limit: rapid.Int64Range(0, 10).Draw(t, "limit"), Objects: rapid.Bool().Draw(t, "objects"),
	}
	if !capacity.Objects {
		capacity.Limit *= unit
	}
	requests := make([]policies.Request, 200)
	for i := range requests {
		size := rapid.SampledFrom([]int64{1, 1, 1, 1, 2, 2, 3, 5, 12}).Draw(t, "size")
		requests[i] = policies.Request{
			Key: policies.Key(rapid.IntRange(0, 20).Draw(t, "key")), Size: policies.Bytes(size * unit),
		}
	}
	return capacity, withFuture(requests)
}

func withFuture(requests []policies.Request) []policies.Request {
	for i, r := range requests {
		requests[i].Next = policies.Never
		gap := slices.IndexFunc(requests[i+1:], func(later policies.Request) bool { return later.Key == r.Key })
		if gap >= 0 {
			requests[i].Next = int64(i + 1 + gap)
		}
	}
	return requests
}

func TestEveryPolicyKeepsTheContract(t *testing.T) {
	for _, kind := range Kinds() {
		t.Run(kind.Name, rapid.MakeCheck(func(t *rapid.T) {
			capacity, requests := drawCase(t)
			cache := newCache(kind.Name, capacity)
			store := cache.Store()
			for _, r := range requests {
				slot, before := store.Find(r.Key), store.Used()
				if slot != policies.None && rapid.IntRange(0, 3).Draw(t, "remove") == 0 {
					weight := store.Weight(slot)
					cache.Remove(slot)
					if store.Find(r.Key) != policies.None || store.Used() != before-weight {
						t.Fatal("removal left something behind")
					}
					continue
				}
				if cache.Access(r) != (slot != policies.None) {
					t.Fatal("a hit must be by key")
				}
				if slot == policies.None && !capacity.Objects &&
					int64(r.Size) > capacity.Limit && store.Used() != before {
					t.Fatal("an oversize object evicted another")
				}
				if err := cache.Check(); err != nil {
					t.Fatal(err)
				}
			}
		}))
	}
}

func hits(cache *policies.Cache, requests []policies.Request) (count int) {
	for _, r := range requests {
		if cache.Access(r) {
			count++
		}
	}
	return count
}

func TestNoneBeatsBeladyOnUnitSizes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity, requests := drawCase(t)
		capacity = policies.Capacity{Limit: capacity.Limit % 11, Objects: true}
		best := hits(newCache("belady", capacity), requests)
		for _, kind := range Kinds() {
			if got := hits(newCache(kind.Name, capacity), requests); got > best {
				t.Fatalf("%s has %d hits, Belady %d", kind.Name, got, best)
			}
		}
	})
}

// A model is a policy written plainly: a slice, searched for the victim.
type model struct {
	held     []*modelled
	segments int
	order    func(a, b *modelled) int
	clock    int64
}

type modelled struct {
	key                               policies.Key
	weight, entered, used, hits, next int64
	segment                           int
}

func (m *model) access(r policies.Request, capacity policies.Capacity) bool {
	m.clock++
	limit := capacity.Limit / int64(m.segments)
	i := slices.IndexFunc(m.held, func(o *modelled) bool { return o.key == r.Key })
	var arrived *modelled
	if i >= 0 {
		o := m.held[i]
		o.used, o.hits, o.next, o.segment = m.clock, o.hits+1, r.Next, min(o.segment+1, m.segments-1)
	} else {
		arrived = &modelled{key: r.Key, weight: int64(r.Size), entered: m.clock, used: m.clock, next: r.Next}
		if capacity.Objects {
			arrived.weight = 1
		}
		if arrived.weight > limit {
			return false
		}
		m.held = append(m.held, arrived)
	}
	for segment := m.segments - 1; segment >= 0; {
		var weight int64
		var candidates []*modelled
		for _, o := range m.held {
			if o.segment == segment {
				weight += o.weight
				if o != arrived {
					candidates = append(candidates, o)
				}
			}
		}
		if weight <= limit {
			segment--
			continue
		}
		victim := slices.MinFunc(candidates, m.order)
		m.clock++
		victim.segment, victim.used = segment-1, m.clock
		m.held = slices.DeleteFunc(m.held, func(o *modelled) bool { return o.segment < 0 })
	}
	return i >= 0
}

func TestPoliciesAgreeWithPlainModels(t *testing.T) {
	byUse := func(a, b *modelled) int { return cmp.Compare(a.used, b.used) }
	for name, plain := range map[string]model{
		"fifo": {segments: 1, order: func(a, b *modelled) int { return cmp.Compare(a.entered, b.entered) }},
		"lru":  {segments: 1, order: byUse},
		"lfu": {
			segments: 1, order: func(a, b *modelled) int { return cmp.Or(cmp.Compare(a.hits, b.hits), byUse(a, b)) },
		},
		"belady": {
			segments: 1, order: func(a, b *modelled) int { return cmp.Or(cmp.Compare(b.next, a.next), byUse(a, b)) },
		},
		"s2lru": {segments: 2, order: byUse},
		"s3lru": {segments: 3, order: byUse},
		"s4lru": {segments: 4, order: byUse},
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			capacity, requests := drawCase(t)
			cache, plain := newCache(name, capacity), plain
			for i, r := range requests {
				if got, want := cache.Access(r), plain.access(r, capacity); got != want {
					t.Fatalf("request %d: hit is %v, want %v", i, got, want)
				}
			}
		}))
	}
}

// Each letter is a request. In the answers, worked by hand, capitals are hits.
func TestWorkedExamples(t *testing.T) {
	for _, c := range []struct {
		policy   string
		capacity int64
		answer   string
	}{
		{"clock", 2, "abAcAb"},          // a's second chance costs b its place
		{"sieve", 3, "abcAdeAb"},        // the hand passes a, and takes b and then c
		{"2q", 4, "abcdeafghiA"},        // a returns while remembered, and outlasts a scan
		{"arc", 2, "aAbcdA"},            // a scan stays in the recent list
		{"s3fifo", 3, "aAAbBcdeAb"},     // two hits promote a; one does not promote b
		{"lirs", 3, "abcdABcdABcd"},     // on a loop where LRU never hits, a and b stay
		{"mq", 2, "aAbcA"},              // b, in the lower queue, leaves before the older a
		{"gdsf", 2, "aAAbcdefa"},        // inflation overtakes a's three requests
		{"wtinylfu", 3, "aAbBcdefgABG"}, // keys seen once cannot displace keys seen twice
	} {
		cache := newCache(c.policy, policies.Capacity{Limit: c.capacity, Objects: true})
		got := []byte(strings.ToLower(c.answer))
		for i, letter := range got {
			if cache.Access(policies.Request{Key: policies.Key(letter), Size: 1}) {
				got[i] -= 'a' - 'A'
			}
		}
		if string(got) != c.answer {
			t.Errorf("%s gives %s, want %s", c.policy, got, c.answer)
		}
	}
}

// Under independent uniform requests, any policy that fills the cache hits capacity/objects.
func TestUniformRequestsHitInProportionToCapacity(t *testing.T) {
	source := rand.New(rand.NewPCG(2, 2))
	requests := make([]policies.Request, 100_000)
	for i := range requests {
		requests[i] = policies.Request{Key: policies.Key(source.IntN(1000)), Size: 1}
	}
	for _, name := range []string{"random", "lirs", "mq", "W-TinyLFU", "S3-FIFO"} {
		got := hits(newCache(name, policies.Capacity{Limit: 300}), requests)
		testkit.Near(t, name, float64(got)/100_000, 0.3, 0.01)
	}
}
