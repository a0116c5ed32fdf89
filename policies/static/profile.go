// Package static chooses the contents of a cache from past requests, with the five
// selectors of Bai, Cambazoglu and Russell, Improved Caching Techniques for
// Large-Scale Image Hosting Services (SIGIR 2016).
package static

import (
	"math"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// A record is one requested variant of a photo. A photo's records form a list.
type record struct {
	size     units.Bytes
	requests [2]uint32 // in each half of the period
	next     int32     // an index plus one
	variant  uint8
}

// Profile counts the requests of a training period. Variants are numbered from
// the smallest up.
type Profile struct {
	variants int
	index    compact.Map[int32] // a photo's place in photos
	photos   []profiled         // in order of first request, which breaks ties
	records  []record
}

type profiled struct {
	id    uint64
	first int32
}

// NewProfile returns an empty profile.
func NewProfile(variants int) *Profile { return &Profile{variants: variants} }

// Observe counts a request, made in the first or the second half of the period.
func (p *Profile) Observe(photo uint64, variant int, size units.Bytes, secondHalf bool) {
	place, known := p.index.At(photo)
	if !known {
		*place = int32(len(p.photos))
		p.photos = append(p.photos, profiled{id: photo})
	}
	first := &p.photos[*place].first
	i := *first
	for i != 0 && int(p.records[i-1].variant) != variant {
		i = p.records[i-1].next
	}
	if i == 0 {
		p.records = append(p.records, record{size: size, next: *first, variant: uint8(variant)})
		i = int32(len(p.records))
		*first = i
	}
	if secondHalf {
		p.records[i-1].requests[1]++
	} else {
		p.records[i-1].requests[0]++
	}
}

// A photo is what a selector sees: every variant's requests and size.
type photo struct {
	requests []float64
	sizes    []units.Bytes // 0 where there is nothing to estimate from
}

// meanSizes returns each variant's mean size over the photos it was requested for.
func (p *Profile) meanSizes() []float64 {
	sums, counts := make([]float64, p.variants), make([]float64, p.variants)
	for _, r := range p.records {
		sums[r.variant] += float64(r.size)
		counts[r.variant]++
	}
	for v := range sums {
		sums[v] = quantity.Ratio(sums[v], counts[v])
	}
	return sums
}

// expand fills in a photo. An unseen variant's size is that of the nearest seen
// one, times the ratio of the two variants' mean sizes.
func (p *Profile) expand(from profiled, means []float64, into photo) {
	clear(into.requests)
	for i := from.first; i != 0; i = p.records[i-1].next {
		r := &p.records[i-1]
		into.requests[r.variant] = float64(r.requests[0]) + float64(r.requests[1])
		into.sizes[r.variant] = r.size
	}
	for v := range into.sizes {
		for distance := 1; into.requests[v] == 0; distance++ {
			near := v + distance
			if near >= p.variants || into.requests[near] == 0 {
				near = v - distance
			}
			if near >= 0 && into.requests[near] > 0 {
				into.sizes[v] = units.Bytes(math.Ceil(float64(into.sizes[near]) * means[v] / means[near]))
				break
			}
		}
	}
}

// band groups frequencies as the paper does: singly under 10, by tens under 100,
// and then by powers of ten.
func band(requests float64) int {
	switch {
	case requests < 10:
		return int(requests)
	case requests < 100:
		return 9 + int(requests)/10
	}
	return 17 + int(math.Log10(requests+0.5))
}

// returnChances gives, for each band, the chance that an object requested that
// often in the first half is requested in the second. A band with no objects
// takes the chance of the one below.
func (p *Profile) returnChances() (chances [30]float64) {
	var seen, returned [len(chances)]float64
	for _, r := range p.records {
		b := band(float64(r.requests[0]))
		seen[b]++
		returned[b] += float64(min(r.requests[1], 1))
	}
	chances[0] = 1
	for b := 1; b < len(chances); b++ {
		chances[b] = chances[b-1]
		if seen[b] > 0 {
			chances[b] = returned[b] / seen[b]
		}
	}
	return chances
}
