package workloads

import (
	"cmp"
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/units"
)

// Decay is a Pareto fall in popularity.
type Decay struct {
	// 0 is no decay.
	Exponent float64 `yaml:"exponent" required:"true" max:"10"`
	// The age at which the fall sets in.
	After time.Duration `yaml:"after" required:"true" min:"1"`
}

// AgeBand is the views of photos older than the previous band's and under an age.
type AgeBand struct {
	// The band's greatest age.
	Under time.Duration `yaml:"under" required:"true"`
	// Of the first views.
	Share units.Fraction `yaml:"share" required:"true"`
}

// Bursts gather a photo's first views. The shares of views by age and by photo stay as they are.
type Bursts struct {
	// A photo has one burst in each period of its life that is this long.
	Every time.Duration `yaml:"every" required:"true" min:"1e9" max:"3.2e17"`
	// The part of the period that the burst takes. At 25%, views come four times as fast during it.
	Share units.Fraction `yaml:"share" required:"true"`
}

// period returns how far a burst can move a view, which is how much earlier it must be drawn.
func (b *Bursts) period() time.Duration {
	if b == nil {
		return 0
	}
	return b.Every
}

// ageInBurst moves a view of a photo, at an age and that age's quantile, into the burst of the
// same period. It works in quantiles, where the period's views are spread evenly. A burst
// starts anywhere among them and wraps round, so that over all photos they still are.
func (g *social) ageInBurst(p photo, age time.Duration, quantile float64) time.Duration {
	period := int64(age / g.Bursts.Every)
	begins, ends := g.agesOf(period)
	var quantiles quantileRange
	if uint64(period) < uint64(len(g.periods)) {
		quantiles = g.periods[period]
	} else {
		quantiles = g.quantilesOf(period)
	}
	first, last := quantiles.first, quantiles.last
	if last <= first {
		return age
	}
	start := hashing.Unit(hashing.Pair(g.sizeSalt+2, hashing.Pair(p.id(), uint64(period))))
	_, place := math.Modf(start + float64(g.Bursts.Share)*(quantile-first)/(last-first))
	return min(max(time.Duration(g.ages.at(first+place*(last-first))), begins), ends)
}

// agesOf returns the ages at which a period of a photo's life begins and ends.
func (g *social) agesOf(period int64) (begins, ends time.Duration) {
	begins = time.Duration(period) * g.Bursts.Every
	return begins, min(begins+g.Bursts.Every, g.history())
}

type quantileRange struct{ first, last float64 }

func (g *social) quantilesOf(period int64) quantileRange {
	begins, ends := g.agesOf(period)
	return quantileRange{g.ages.under(float64(begins)), g.ages.under(float64(ends))}
}

// firstPeriods returns the quantiles of a photo's first periods, which have most of its views.
func (g *social) firstPeriods() []quantileRange {
	if g.Bursts == nil {
		return nil
	}
	periods := make([]quantileRange, min(g.history()/g.Bursts.Every, 4096))
	for i := range periods {
		periods[i] = g.quantilesOf(int64(i))
	}
	return periods
}

// ages is the distribution of a photo's age at a first view, in nanoseconds.
type ages interface {
	at(quantile float64) float64
	under(age float64) (share float64)
}

func (s *Social) ages() ages {
	if len(s.Ages) > 0 {
		return bandedAges{s.Ages, float64(s.history())}
	}
	decay := cmp.Or(s.Decay, &Decay{1.2, 2 * time.Hour})
	a := paretoAges{after: float64(decay.After), power: cmp.Or(1-decay.Exponent, 1e-6)}
	a.reach = math.Pow(1+float64(s.history())/a.after, a.power) - 1
	return a
}

type paretoAges struct{ after, power, reach float64 }

func (a paretoAges) at(u float64) float64 {
	return a.after * (math.Exp(math.Log(1+u*a.reach)/a.power) - 1)
}

func (a paretoAges) under(age float64) float64 {
	return (math.Pow(1+age/a.after, a.power) - 1) / a.reach
}

// bandedAges are even in the first band, and even in the logarithm in the others.
type bandedAges struct {
	bands   []AgeBand
	history float64
}

func (a bandedAges) at(u float64) float64 {
	low, high, share := 0.0, a.history, 1.0
	for _, band := range a.bands {
		if u < float64(band.Share) {
			high, share = float64(band.Under), float64(band.Share)
			break
		}
		low, u, share = float64(band.Under), u-float64(band.Share), share-float64(band.Share)
	}
	u = min(u/max(share, 1e-12), 1)
	if low == 0 {
		return u * high
	}
	return low * math.Pow(high/low, u)
}

func (a bandedAges) under(age float64) float64 {
	low, high, below, share := 0.0, a.history, 0.0, 1.0
	for _, band := range a.bands {
		if age <= float64(band.Under) {
			high, share = float64(band.Under), float64(band.Share)
			break
		}
		low, below, share = float64(band.Under), below+float64(band.Share), share-float64(band.Share)
	}
	if low == 0 {
		return share * age / high
	}
	return below + share*math.Log(age/low)/math.Log(high/low)
}
