package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
)

// A tally is a weighted histogram of positive numbers, in bins of an eighth of an octave.
type tally struct {
	bins                 compact.Map[bin]
	weight, sum, squares float64
}

type bin struct{ least, most, weight float64 }

// tiny stands for a value of 0, which has no logarithm.
const tiny = 1e-6

func (t *tally) add(value, weight float64) {
	value = max(value, tiny)
	t.addTo(math.Float64bits(value)>>49, value, weight)
}

// addShare is add for a number from 0 to 1, in bins of equal width.
func (t *tally) addShare(value, weight float64) { t.addTo(uint64(value*512), value, weight) }

func (t *tally) addTo(index uint64, value, weight float64) {
	b, known := t.bins.At(index)
	if !known {
		b.least, b.most = value, value
	}
	b.least, b.most = min(b.least, value), max(b.most, value)
	b.weight += weight
	t.weight += weight
	t.sum += weight * value
	t.squares += weight * value * value
}

func (t *tally) mean() float64 { return quantity.Ratio(t.sum, t.weight) }

func (t *tally) variance() float64 {
	return max(quantity.Ratio(t.squares, t.weight)-t.mean()*t.mean(), 0)
}

// knots returns the quantile function, with two knots for each bin.
func (t *tally) knots() (curve twin.Curve) {
	var bins []bin
	for _, b := range t.bins.All() {
		bins = append(bins, *b)
	}
	slices.SortFunc(bins, func(a, b bin) int { return cmp.Compare(a.least, b.least) })
	below := 0.0
	for _, b := range bins {
		curve = append(curve, twin.Knot{min(below/t.weight, 1), b.least})
		below += b.weight
		curve = append(curve, twin.Knot{min(below/t.weight, 1), b.most})
	}
	if len(curve) > 0 {
		curve[len(curve)-1][0] = 1
	}
	return curve
}

// curve returns the quantile function in at most so many knots. It drops those that matter
// least, both to the values' logarithms and to their mean.
func (t *tally) curve(most int) twin.Curve {
	curve, mean := t.knots(), max(t.mean(), tiny)
	lossAt := func(i int) float64 {
		if i == 0 || i == len(curve)-1 {
			return math.Inf(1)
		}
		before, knot, after := curve[i-1], curve[i], curve[i+1]
		width := after.Share() - before.Share()
		along := quantity.Ratio(knot.Share()-before.Share(), width)
		instead := before.Value() + along*(after.Value()-before.Value())
		logs := math.Abs(math.Log((instead + tiny) / (knot.Value() + tiny)))
		return width * (logs + math.Abs(instead-knot.Value())/mean)
	}
	losses := make([]float64, len(curve))
	for i := range losses {
		losses[i] = lossAt(i)
	}
	const negligible = 0.002
	for len(curve) > 2 && (len(curve) > most || slices.Min(losses) < negligible) {
		i := slices.Index(losses, slices.Min(losses))
		curve, losses = slices.Delete(curve, i, i+1), slices.Delete(losses, i, i+1)
		losses[i-1], losses[i] = lossAt(i-1), lossAt(i)
	}
	return curve
}

// curveWithMean is curve, scaled to have the tally's mean.
func (t *tally) curveWithMean(most int) twin.Curve {
	curve := t.curve(most)
	factor := quantity.Ratio(t.mean(), curve.Mean())
	for i := range curve {
		curve[i][1] *= factor
	}
	return curve
}

// rounded keeps so many digits of a curve's values, within limits. A share keeps three of its
// distance from the nearer end, so that tails survive.
func rounded(curve twin.Curve, digits int, least, most float64) twin.Curve {
	for i, knot := range curve {
		share := quantity.Round(knot.Share(), 3)
		if share > 0.5 {
			share = quantity.Round(1-quantity.Round(1-knot.Share(), 3), 12)
		}
		curve[i] = twin.Knot{share, min(max(quantity.Round(knot.Value(), digits), least), most)}
	}
	return curve
}
