package twin

import (
	"math"
	"sort"
)

// A Curve is a quantile function: straight lines between knots, whose shares run from 0 to 1.
// Neither shares nor values ever fall.
type Curve []Knot

// A Knot is a share and the value at it.
type Knot [2]float64

// Share is how much of the distribution lies below the knot.
func (k Knot) Share() float64 { return k[0] }

// Value is the quantile.
func (k Knot) Value() float64 { return k[1] }

// At returns the value at a share from 0 to 1.
func (c Curve) At(share float64) float64 {
	i := 1
	for i < len(c)-1 && c[i].Share() <= share {
		i++
	}
	return between(c[i-1], c[i], share)
}

// Max is 0 for a curve without knots.
func (c Curve) Max() float64 {
	if len(c) == 0 {
		return 0
	}
	return c[len(c)-1].Value()
}

// Mean returns the area under the curve.
func (c Curve) Mean() (mean float64) {
	for i := 1; i < len(c); i++ {
		mean += (c[i].Share() - c[i-1].Share()) * (c[i].Value() + c[i-1].Value()) / 2
	}
	return mean
}

// sum adds up the values at first, first + step and so on, where those lie from 0 up to 1.
func (c Curve) sum(first, step float64) (total float64) {
	passed := max(math.Ceil(-first/step), 0)
	for i := 1; i < len(c) && first+passed*step < 1; i++ {
		from, to := c[i-1], c[i]
		if to.Share() <= first+passed*step {
			continue
		}
		count := math.Ceil((to.Share()-first)/step) - passed
		middle := first + (passed+(count-1)/2)*step
		total += count * between(from, to, middle)
		passed += count
	}
	return total
}

func between(from, to Knot, share float64) float64 {
	if share >= to.Share() {
		return to.Value()
	}
	return from.Value() + (to.Value()-from.Value())*(share-from.Share())/(to.Share()-from.Share())
}

// line returns the ends of the first line that ends in a knot which is past something, or
// else of the last.
func (c Curve) line(isPast func(Knot) bool) (from, to Knot) {
	i := sort.Search(len(c)-2, func(i int) bool { return isPast(c[i+1]) })
	return c[i], c[i+1]
}
