package histogram

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/cachescape/cachescape/internal/testkit"
)

func TestQuantilesAreWithinOnePercentOfSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Int64Range(0, 1<<62), 1, 200).Draw(t, "values")
		var h Histogram[int64]
		for _, v := range values {
			h.Add(v)
		}
		slices.Sort(values)
		for _, q := range []float64{0.01, 0.5, 0.9, 0.999} {
			want := float64(values[int(math.Ceil(q*float64(len(values))))-1])
			if got := float64(h.Quantile(q)); math.Abs(got-want) > want/100 {
				t.Fatalf("quantile %v = %v, want %v", q, got, want)
			}
		}
	})
}

func TestCountMeanAndExtremesAreExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var h Histogram[int64]
		for range 2 { // the second time, into the buckets that a reset keeps
			values := rapid.SliceOfN(rapid.Int64Range(0, 300), 1, 20).Draw(t, "values")
			h.Reset()
			sum := 0.0
			for _, v := range values {
				h.Add(v)
				sum += float64(v)
			}
			if h.Count() != int64(len(values)) || h.Mean() != sum/float64(len(values)) ||
				h.Min() != slices.Min(values) || h.Max() != slices.Max(values) {
				t.Fatalf("count %d, mean %v, from %d to %d", h.Count(), h.Mean(), h.Min(), h.Max())
			}
		}
	})
}
