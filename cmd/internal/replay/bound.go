package replay

import (
	"math"
	"strings"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/units"
)

// Bound is the fewest misses that any policy could have at a capacity, even one that
// knew the future. It need not be attainable.
type Bound struct {
	Capacity string  `json:"capacity"`
	Limit    int64   `json:"limit"`
	Unit     string  `json:"unit"`
	Misses   int64   `json:"misses"`
	HitRatio float64 `json:"hit_ratio"`
}

// A market gives PFOO-L, from Berger, Beckmann and Harchol-Balter, Practical Bounds on
// Optimal Caching with Variable Object Sizes (SIGMETRICS 2018). A hit costs its object's
// size times the requests since it was last asked for, and a cache has its capacity times
// all the requests to spend. No policy does better than to buy the cheapest hits.
//
// Costs are filed in bands of 0.4%, by the leading bits of their floats.
type market [octaves << bandBits]struct {
	count int64
	cost  float64
}

const (
	octaves   = 82 // a size and a distance of 40 bits each
	bandBits  = 8
	bandShift = 52 - bandBits
	firstBand = 1023 << bandBits // that of 1
)

func (m *market) offer(cost float64) {
	band := &m[max(math.Float64bits(cost)>>bandShift, firstBand)-firstBand]
	band.count++
	band.cost += cost
}

// buy returns how many hits a budget affords. In the last band it takes each at the
// lowest price there, and one that it can pay for in part, so as to stay a bound.
func (m *market) buy(budget float64) (hits int64) {
	for i, band := range m {
		if band.cost > budget {
			lowest := math.Float64frombits(uint64(i+firstBand) << bandShift)
			return hits + min(int64(math.Ceil(budget/lowest)), band.count)
		}
		hits, budget = hits+band.count, budget-band.cost
	}
	return hits
}

// bounds returns one for each capacity, in the order given.
func (r *replay) bounds(seen *reuses, specs []*spec) (bounds []Bound) {
	for _, s := range specs[:len(r.Capacities)] {
		prices := seen.byBytes
		if s.capacity.Measure == units.InObjects {
			prices = seen.byObjects
		}
		hits := prices.buy(float64(s.capacity.Resolve(r.scale(), r.catalogue)) * float64(r.counted))
		b := Bound{Capacity: s.row.Capacity, Misses: r.counted - hits, HitRatio: quantity.Ratio(hits, r.counted)}
		b.Limit, b.Unit = s.limit(r)
		bounds = append(bounds, b)
	}
	return bounds
}

// Deployable reports whether a real cache could run a row's policy: it needs neither
// the future nor unlimited room.
func (r Row) Deployable() bool {
	name, _, _ := strings.Cut(r.Policy, "+")
	kind, err := eviction.Lookup(name)
	return err != nil || !kind.Clairvoyant && !kind.Unbounded
}
