package static

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// A read costs 10, a resize 20 a step, and a miss 100.
var costs = Costs{
	Read:   func(units.Bytes) time.Duration { return 10 },
	Resize: func(from, to int) time.Duration { return 20 * time.Duration(from-to) },
	Miss:   func(units.Bytes) time.Duration { return 100 },
}

func observe(p *Profile, photo uint64, variant int, size units.Bytes, first, second int) {
	for i := range first + second {
		p.Observe(photo, variant, size, i >= first)
	}
}

func TestWorkedExample(t *testing.T) {
	p := NewProfile(2)
	observe(p, 1, 0, 10, 2, 2)
	observe(p, 1, 1, 12, 1, 2)
	observe(p, 2, 0, 10, 5, 0)
	for selector, want := range map[Selector][]Pick{
		LR:   {{1, 12, 1}, {2, 10, 0}},             // 7 requests against 5
		MR:   {{1, 10, 0}, {2, 10, 0}},             // 4 of photo 1's are for the small one
		MRPB: {{2, 10, 0}, {1, 10, 0}, {1, 12, 1}}, // 5/10, 4/10, 3/12
		// (3×90 + 4×70)/12 = 45.8, then 5×90/10 = 45, then 4×20/10 = 8.
		LGPB: {{1, 12, 1}, {2, 10, 0}, {1, 10, 0}},
		// Objects requested once or twice on day one all returned; the one requested
		// five times did not, so photo 2 is worth nothing.
		LGPBFA: {{1, 12, 1}, {1, 10, 0}},
	} {
		if got := p.Select(selector, policies.Capacity{Limit: 32}, costs); !slices.Equal(got, want) {
			t.Errorf("%s picks %v, want %v", selector.Choices()[selector], got, want)
		}
	}
}

func TestUnseenSizeFollowsTheNearestSeenVariant(t *testing.T) {
	p := NewProfile(3)
	observe(p, 1, 0, 10, 1, 0)
	observe(p, 1, 1, 40, 1, 0)
	observe(p, 1, 2, 100, 1, 0)
	observe(p, 2, 1, 60, 1, 0)
	got := photo{make([]float64, 3), make([]units.Bytes, 3)}
	// The means are 10, 50 and 100, and photo 2 is 1.2 times the mean.
	p.expand(p.photos[1], p.meanSizes(), got)
	if !slices.Equal(got.sizes, []units.Bytes{12, 60, 120}) {
		t.Errorf("sizes are %v", got.sizes)
	}
}

// Objects are numbered photo*3 + variant, and a set of them is a bit mask.
func totalTime(costs Costs, requests []int, cached int) (total time.Duration) {
	for i, n := range requests {
		cost := costs.Miss(0)
		for source := i/3*3 + 2; source >= i; source-- {
			if cached>>source&1 == 1 && (source == i || !costs.Forbidden(source%3, i%3)) {
				cost = costs.Read(0) + costs.Resize(source, i)
			}
		}
		total += time.Duration(n) * cost
	}
	return total
}

// The time saved is submodular, so a greedy prefix of weight W saves at least
// 1 - 1/e of what the best set of weight W does. Each pick must also be the best
// single addition.
func TestLGPBAgainstExhaustiveSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		requests := rapid.SliceOfN(rapid.IntRange(1, 9), 9, 9).Draw(t, "requests")
		sizes := rapid.SliceOfN(rapid.Int64Range(1, 9), 9, 9).Draw(t, "sizes")
		p := NewProfile(3)
		for i, n := range requests {
			observe(p, uint64(i/3), i%3, units.Bytes(sizes[i]), n, 0)
		}
		costs, forbidden := costs, rapid.IntRange(0, 7).Draw(t, "forbidden pairs")
		costs.Forbidden = func(from, to int) bool { return forbidden>>(from+to-1)&1 == 1 }
		saved := func(set int) float64 {
			return float64(totalTime(costs, requests, 0) - totalTime(costs, requests, set))
		}
		weigh := func(set int) (weight int64) {
			for i, size := range sizes {
				weight += size * int64(set>>i&1)
			}
			return weight
		}
		picked := 0
		for _, pick := range p.Select(LGPB, policies.Capacity{Limit: 100}, costs) {
			perByte := func(i int) float64 { return (saved(picked|1<<i) - saved(picked)) / float64(sizes[i]) }
			chosen := int(pick.Photo)*3 + pick.Variant
			for other := range sizes {
				if perByte(other) > perByte(chosen) {
					t.Fatalf("picked %d before the better %d", chosen, other)
				}
			}
			picked |= 1 << chosen
			for set := range 1 << 9 {
				if weigh(set) <= weigh(picked) && saved(picked) < 0.632*saved(set) {
					t.Fatalf("set %b saves %v, far above the greedy %v", set, saved(set), saved(picked))
				}
			}
		}
	})
}

func BenchmarkSelect(b *testing.B) {
	for _, photos := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(photos), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				p, random := NewProfile(11), rand.New(rand.NewPCG(1, 1))
				for i := range 3 * photos {
					variant := random.IntN(11)
					p.Observe(uint64(random.IntN(photos)), variant, units.Bytes(1000<<variant), i%2 == 0)
				}
				p.Select(LGPBFA, policies.Capacity{Limit: int64(photos) * 10_000}, costs)
			}
		})
	}
}
