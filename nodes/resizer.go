package nodes

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// A resizer gives the time of each resize.
type resizer struct {
	fromCache bool
	base      units.Dist[time.Duration]
	extra     [][]time.Duration // by source and then target
	forbidden store.Pairs
	random    *rand.Rand
}

func newResizer(r *ResizeSettings, variants []workloads.Variant, random *rand.Rand) *resizer {
	z := &resizer{fromCache: r.From != "upstream", base: r.Time, forbidden: r.forbidden(variants), random: random}
	megapixels := func(v int) float64 { return float64(variants[v].Pixels*variants[v].Pixels) * 0.75 / 1e6 }
	for from := range variants {
		z.extra = append(z.extra, make([]time.Duration, from))
		for to := range from {
			z.extra[from][to] = quantity.Delay(
				megapixels(from)*float64(r.SourceMegapixel) + megapixels(to)*float64(r.TargetMegapixel))
		}
	}
	for source, targets := range r.Pairs {
		from, _ := variantIndex(variants, source)
		for target, extra := range targets {
			to, _ := variantIndex(variants, target)
			z.extra[from][to] += min(extra, quantity.MaxDelay)
		}
	}
	return z
}

func (r *resizer) time(from, to uint8) time.Duration {
	return r.base.Draw(r.random) + r.extra[from][to]
}

// largestSource returns the largest cached variant that others can be made from. A nil
// resizer makes none.
func (r *resizer) largestSource() uint8 {
	if r == nil || !r.fromCache {
		return 0
	}
	return uint8(len(r.extra) - 1)
}

func (r *resizer) forbiddenPairs() store.Pairs {
	if r == nil {
		return nil
	}
	return r.forbidden
}

// forbidden returns the resizes that cannot be done. It passes over names that are not variants'.
func (r *ResizeSettings) forbidden(variants []workloads.Variant) store.Pairs {
	if len(r.Never) == 0 {
		return nil
	}
	pairs := make(store.Pairs, len(variants))
	for source, targets := range r.Never {
		from, sourceErr := variantIndex(variants, source)
		for _, target := range targets {
			if to, err := variantIndex(variants, target); cmp.Or(sourceErr, err) == nil && to < from {
				pairs[to] |= 1 << from
			}
		}
	}
	return pairs
}
