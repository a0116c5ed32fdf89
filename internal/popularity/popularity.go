// Package popularity describes how requests are spread over objects.
package popularity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Fit sorts objects' request counts, samples them at ranks that are evenly
// spaced on a log scale, and fits a Zipf exponent to those by least squares. Counts
// under 5 are left out of the fit, where enough remain, as they are mostly noise.
func Fit(counts []int64) (ranks, requests []int64, alpha float64) {
	slices.Sort(counts)
	var x, y []float64
	for rank := 1; rank <= len(counts); rank = max(rank+1, rank*5/4) {
		n := counts[len(counts)-rank]
		ranks = append(ranks, int64(rank))
		requests = append(requests, n)
		if n >= 5 || len(x) < 5 {
			x = append(x, math.Log(float64(rank)))
			y = append(y, math.Log(float64(n)))
		}
	}
	if len(x) > 1 {
		_, slope := stat.LinearRegression(x, y, nil, false)
		alpha = max(-slope, 0)
	}
	return ranks, requests, alpha
}
