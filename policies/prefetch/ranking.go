// Package prefetch holds the policies of Zhou et al., Improving Cache Performance
// for Large-Scale Photo Stores via Heuristic Prefetching Scheme: which variants of
// a new upload to fetch, and how to evict what was fetched in vain.
package prefetch

import (
	"cmp"
	"slices"
)

// halfLife is the number of requests after which a ranking's counts are halved.
const halfLife = 1 << 16

// Ranking orders variants by their recent requests.
type Ranking struct {
	requests []int64
	order    []int
	observed int
}

// NewRanking returns a ranking that starts in the variants' own order.
func NewRanking(variants int) *Ranking {
	r := &Ranking{requests: make([]int64, variants)}
	for v := range variants {
		r.order = append(r.order, v)
	}
	return r
}

// Observe counts a request.
func (r *Ranking) Observe(variant int) {
	r.requests[variant]++
	r.observed++
	if r.observed%halfLife == 0 {
		for v := range r.requests {
			r.requests[v] /= 2
		}
	}
}

// Top returns the n most requested variants, valid until the next call.
func (r *Ranking) Top(n int) []int {
	slices.SortStableFunc(r.order, func(a, b int) int { return cmp.Compare(r.requests[b], r.requests[a]) })
	return r.order[:min(n, len(r.order))]
}
