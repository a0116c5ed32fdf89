package workloads

import (
	"math"
	"math/rand/v2"

	"github.com/cachescape/cachescape/des"
)

// zipfStream makes independent requests. A photo's id is its rank, from 0, unless
// ranks drift.
//
// At another scale, a photo stands for an equal run of the ranks at scale 1 and gets
// their share of the requests. A shorter Zipf curve would have another shape, and so
// other hit ratios.
func (w *Workload) zipfStream(s Settings, _ *interruption, yield func(*Request) bool) {
	random, ranks := des.Stream(w.env.Seed, "workload"), newZipf(w.ranks, s.alpha())
	arrivals, drift := poisson{meanGap: 1e9 / float64(s.Rate)}, newDrift(s, w.env.Seed)
	r, isLayered := Request{Uploaded: NeverUploaded}, s.IsLayered()
	photosPerRank := float64(s.Objects) / float64(w.ranks)
	for more := true; more; more = yield(&r) {
		r.Time, r.Photo = arrivals.next(random), ranks.draw(random)
		if s.Objects != w.ranks {
			r.Photo = min(uint64((float64(r.Photo)+random.Float64())*photosPerRank), uint64(s.Objects-1))
		}
		if drift != nil {
			r.Photo = drift.photo(r.Photo, min(r.Time, 2*w.Length))
		}
		if isLayered {
			r.Patience = random.Float32()
		} else if len(w.Variants) > 1 {
			r.Variant = uint8(w.shares.at(random.Float64()))
		}
		r.Size = w.drawnSize(r.Photo, int(r.Variant))
		w.audience.assign(&r, random)
	}
}

// zipf draws ranks in constant time and memory, for any exponent from 0 up, by
// rejection-inversion (Hörmann and Derflinger, 1996). The standard library's
// sampler needs an exponent above 1.
type zipf struct {
	alpha, count    float64
	low, high, sure float64
}

func newZipf(count int64, alpha float64) *zipf {
	z := &zipf{alpha: alpha, count: float64(count)}
	z.low, z.high = z.area(1.5)-1, z.area(z.count+0.5)
	z.sure = 2 - z.point(z.area(2.5)-math.Pow(2, -alpha))
	return z
}

// area is the integral of t^−alpha from 1 to x.
func (z *zipf) area(x float64) float64 {
	if z.alpha == 1 {
		return math.Log(x)
	}
	return math.Expm1((1-z.alpha)*math.Log(x)) / (1 - z.alpha)
}

// point is the inverse of area.
func (z *zipf) point(area float64) float64 {
	if z.alpha == 1 {
		return math.Exp(area)
	}
	return math.Exp(math.Log1p(max(area*(1-z.alpha), -1)) / (1 - z.alpha))
}

func (z *zipf) draw(random *rand.Rand) uint64 {
	for {
		area := z.low + random.Float64()*(z.high-z.low)
		x := z.point(area)
		rank := min(max(math.Floor(x+0.5), 1), z.count)
		if rank == 1 || rank-x <= z.sure || area >= z.area(rank+0.5)-math.Pow(rank, -z.alpha) {
			return uint64(rank) - 1
		}
	}
}
