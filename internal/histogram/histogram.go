// Package histogram summarises non-negative integers in bounded memory.
package histogram

import (
	"iter"
	"math"
	"math/bits"
)

// With 64 buckets an octave, a bucket's middle is within 0.8% of its values.
const precision = 6

// Histogram counts values. Its mean and extremes are exact, and its quantiles
// are within 1%. The zero value is empty.
type Histogram[T ~int64] struct {
	counts    []int64
	first     int // the bucket that counts[0] stands for
	zeros     int64
	total     int64
	sum       float64
	low, high T
}

func bucketOf(v uint64) int {
	shift := uint(bits.Len64(v|1<<precision)-precision-1) % 64
	return int(shift<<precision) + int(v>>shift)
}

func middleOf(bucket int) uint64 {
	shift := max(bucket>>precision-1, 0)
	return uint64(bucket-shift<<precision)<<shift + 1<<shift/2
}

// Add counts a value.
func (h *Histogram[T]) Add(v T) {
	if v == 0 && h.low == 0 {
		h.total++
		h.zeros++
		return
	}
	i := uint(bucketOf(uint64(v)) - h.first)
	if v < h.low || v > h.high || i >= uint(len(h.counts)) {
		h.addOutlier(v)
		return
	}
	h.counts[i]++
	h.total++
	h.sum += float64(v)
}

// addOutlier counts a value that may lie beyond the extremes or the buckets so far.
func (h *Histogram[T]) addOutlier(v T) {
	if h.total == 0 {
		h.low = v
	}
	h.low, h.high = min(h.low, v), max(h.high, v)
	h.total++
	h.sum += float64(v)
	if v == 0 {
		h.zeros++
		return
	}
	bucket := bucketOf(uint64(v))
	if uint(bucket-h.first) >= uint(len(h.counts)) {
		h.cover(bucket)
	}
	h.counts[bucket-h.first]++
}

// cover widens the counts to the whole octave around a bucket.
func (h *Histogram[T]) cover(bucket int) {
	octave := bucket >> precision << precision
	if h.counts == nil {
		h.first = octave
	}
	first := min(h.first, octave)
	counts := make([]int64, max(h.first+len(h.counts), octave+1<<precision)-first)
	copy(counts[h.first-first:], h.counts)
	h.counts, h.first = counts, first
}

// Merge counts another histogram's values too.
func (h *Histogram[T]) Merge(other *Histogram[T]) {
	if other.total == 0 {
		return
	}
	if h.total == 0 {
		h.low = other.low
	}
	h.total, h.zeros, h.sum = h.total+other.total, h.zeros+other.zeros, h.sum+other.sum
	h.low, h.high = min(h.low, other.low), max(h.high, other.high)
	for i, n := range other.counts {
		if uint(other.first+i-h.first) >= uint(len(h.counts)) {
			h.cover(other.first + i)
		}
		h.counts[other.first+i-h.first] += n
	}
}

// Reset empties the histogram and keeps its memory.
func (h *Histogram[T]) Reset() {
	clear(h.counts)
	*h = Histogram[T]{counts: h.counts, first: h.first}
}

// Count returns the number of values.
func (h *Histogram[T]) Count() int64 { return h.total }

// Mean returns the mean, or 0 with no values.
func (h *Histogram[T]) Mean() float64 { return h.sum / float64(max(h.total, 1)) }

// Min returns the smallest value.
func (h *Histogram[T]) Min() T { return h.low }

// Max returns the largest value.
func (h *Histogram[T]) Max() T { return h.high }

// Cumulative yields, in rising order, each bucket's value and the number of
// values up to and including it.
func (h *Histogram[T]) Cumulative() iter.Seq2[T, int64] {
	return func(yield func(T, int64) bool) {
		seen := h.zeros
		if seen > 0 && !yield(0, seen) {
			return
		}
		for i, n := range h.counts {
			seen += n
			if n > 0 && !yield(min(max(T(middleOf(h.first+i)), h.low), h.high), seen) {
				return
			}
		}
	}
}

// Quantile returns the smallest value that a fraction q of the values do not exceed.
func (h *Histogram[T]) Quantile(q float64) T {
	rank := int64(math.Ceil(q * float64(h.total)))
	for value, seen := range h.Cumulative() {
		if seen >= rank {
			return value
		}
	}
	return h.high
}

// Resolution returns how far a quantile of about a value may be from the exact one.
func Resolution[T ~int64](v T) T {
	return 1 << max(bits.Len64(uint64(v))-precision-1, 0) / 2
}
