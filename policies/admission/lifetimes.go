package admission

import (
	"math"
	"time"
)

// A Lifetime is how long a copy is of use. Each span begins at the fill, and none is shorter than the one before.
type Lifetime struct {
	Fresh time.Duration
	// Served ends when a request for the stale copy no longer hits.
	Served time.Duration
	// Kept ends when a request no longer renews the copy in place, so that it must be admitted again.
	Kept time.Duration
}

// spans are a lifetime in the tuner's terms: how long a copy is fresh, and how much longer it is served and kept.
type spans struct{ fresh, served, kept float64 }

func spansOf(l Lifetime) spans {
	return spans{fresh: float64(l.Fresh), served: float64(l.Served - l.Fresh), kept: float64(l.Kept - l.Fresh)}
}

func (s spans) plus(other spans) spans {
	return spans{s.fresh + other.fresh, s.served + other.served, s.kept + other.kept}
}

func (s spans) times(factor float64) spans {
	return spans{s.fresh * factor, s.served * factor, s.kept * factor}
}

// kind is equal for lifetimes that are alike to within an octave. It leaves the bits of a [group]'s
// size and requests free.
func (s spans) kind() uint64 {
	octave := func(v float64) uint64 { return math.Float64bits(v) >> 52 }
	return octave(s.fresh)<<16 | octave(s.kept)<<48
}

// expiring is [group.presence] for objects with a lifetime. It follows one from a fill to the next. The copy
// hits until it expires or is evicted. If it expires, it takes up room until it is asked for or evicted. A
// request that finds it still kept renews it. Otherwise the object has to win admission again.
func (g *group) expiring(stay, c float64) (hit, held float64) {
	rate, life := g.requests/g.count, g.life.times(1/g.count)
	fresh, expires, asked := untilExpiry(rate, stay, life.fresh)
	lasts := 1 / (1 + fresh/turnover)
	fresh, expires = fresh*lasts, expires*lasts
	askedWithin := func(span float64) float64 { return expires * min(asked, -math.Expm1(-rate*span)) }
	refusals := math.Expm1(g.size / g.count / c) // on average, before it is admitted
	requests := rate*fresh + 1 + max(1-askedWithin(life.kept), 1e-12)*refusals
	return (rate*fresh + askedWithin(life.served)) / requests, (rate*fresh + expires*asked) / requests
}

// untilExpiry describes a copy that is asked for at Poisson times, and evicted after a stay with no request.
// It returns the mean time for which it is held fresh, the chance that it is still held when it expires, and
// the chance that it is then asked for before it is evicted.
func untilExpiry(rate, stay, life float64) (fresh, expires, asked float64) {
	perStay := min(rate*stay, 100) // past that it is never evicted
	if life <= stay {
		return life, 1, 1 - (1+min(rate*life, perStay))*math.Exp(-perStay)
	}
	// A copy that is hit in its first stay has a further time, which is taken to be exponential.
	reused := -math.Expm1(-perStay)
	further := (math.Expm1(perStay) - perStay) / rate / reused
	gone := -math.Expm1(-(life - stay) / further)
	return stay + reused*further*gone, reused * (1 - gone), 1 - perStay/math.Expm1(perStay)
}
