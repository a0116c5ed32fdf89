package workloads

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachescape/cachescape/internal/hashing"
)

// A sizeCopula ties a social photo's size to its popularity by a Gaussian copula, which
// leaves the distribution of sizes over the photos as it is.
type sizeCopula struct {
	correlation float64
	classes     chooser // by their shares of the photos
}

func newSizeCopula(s *Settings) *sizeCopula {
	if s.SizeCorrelation == 0 {
		return nil
	}
	var photos []float64
	for _, class := range s.popularityClasses() {
		photos = append(photos, class.Photos)
	}
	return &sizeCopula{s.SizeCorrelation, newChooser(photos)}
}

// quantile returns a photo's place among sizes, given a hash that is its own.
func (c *sizeCopula) quantile(photo, hash uint64) float64 {
	class := photo >> serialBits
	if class >= uint64(len(c.classes)) { // a crowd's
		return hashing.Unit(hash)
	}
	above := 0.0
	if class > 0 {
		above = c.classes[class-1]
	}
	above += hashing.Unit(hashing.Mix(hash)) * (c.classes[class] - above)
	normal := distuv.UnitNormal
	popularity, own := -normal.Quantile(inside(above)), normal.Quantile(hashing.Unit(hash))
	return inside(normal.CDF(c.correlation*popularity + math.Sqrt(1-c.correlation*c.correlation)*own))
}

// inside keeps a probability off 0 and 1, whose quantiles are infinite.
func inside(p float64) float64 { return min(max(p, 1e-15), 1-1e-15) }
