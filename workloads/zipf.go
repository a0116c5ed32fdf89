package workloads

import (
	"math"
	"math/rand/v2"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/units"
)

// zipfStream makes independent requests. Within its class a photo's id is its rank, from 0,
// unless ranks drift.
func (w *Workload) zipfStream(s Settings, _ *interruption, yield func(*Request) bool) {
	var catalogues []catalogue
	var shares []float64
	for _, class := range w.catalogues {
		catalogues = append(catalogues, newCatalogue(&class, w.env.Scale))
		shares = append(shares, float64(*class.Share))
	}
	random, classes := des.Stream(w.env.Seed, "workload"), newChooser(shares)
	arrivals, drift := poisson{meanGap: 1e9 / float64(s.Rate)}, newDrift(s, w.env.Seed)
	r, isLayered := Request{Uploaded: NeverUploaded}, s.IsLayered()
	for more := true; more; more = yield(&r) {
		r.Time = arrivals.next(random)
		if len(classes) > 1 {
			r.Class = uint8(classes.at(random.Float64()))
		}
		r.Photo = uint64(r.Class)<<classShift + catalogues[r.Class].draw(random)
		if drift != nil {
			r.Photo = drift.photo(r.Photo, min(r.Time, 2*w.Length))
		}
		if isLayered || len(w.classes) > 0 { // whether or not it is used, so that a range changes nothing else
			r.Patience = random.Float32()
		}
		if !isLayered && len(w.Variants) > 1 {
			w.drawVariant(&r, random.Float64())
		}
		r.Size = w.drawnSize(r.Photo, int(r.Variant))
		w.startView(&r)
		w.audience.assign(&r, random)
	}
}

// A catalogue is a class's photos at the run's scale. A photo stands for an equal run of the
// ranks at scale 1 and gets their share of the requests. A shorter Zipf curve would have
// another shape, and so other hit ratios.
type catalogue struct {
	ranks         *zipf
	photos        int64
	photosPerRank float64
}

func newCatalogue(class *ClassSettings, scale units.Scale) catalogue {
	photos := scale.Count(class.Objects)
	return catalogue{newZipf(class.Objects, *class.Alpha), photos, float64(photos) / float64(class.Objects)}
}

func (c *catalogue) draw(random *rand.Rand) uint64 {
	rank := c.ranks.draw(random)
	if c.photosPerRank == 1 {
		return rank
	}
	return min(uint64((float64(rank)+random.Float64())*c.photosPerRank), uint64(c.photos-1))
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
