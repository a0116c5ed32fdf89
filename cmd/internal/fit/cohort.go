package fit

import (
	"math"
	"slices"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
)

// A cohort gathers what will describe a [twin.Cohort]. Its sums are weighted.
type cohort struct {
	objects, requests   float64
	renewed, quiet      float64
	sampled             float64 // requests, unweighted
	bytes, sent, depths tally
	starts, ends, spans tally
	bursts, pauses      gaps
	visits, revisits    [twin.MaxAudiences]float64
	tastes              tastes
	class               uint8
	caching             uint16  // of its weightiest object
	weightiest          float64 // that object's requests
	// followed is the share of its pairs of a client and an object that are watched for revisits.
	followed float64
}

type gaps struct {
	tally
	followed, revisits float64
}

func (c *cohort) enrol(o *object, renewal float64) {
	c.objects += o.weight
	c.requests += o.weight * o.requests
	c.sampled += o.requests
	c.renewed += o.weight * renewal
	c.quiet += o.weight * float64(o.quiet)
	c.bytes.add(o.bytes/o.requests, o.weight*o.requests)
	c.starts.addShare(o.first, o.weight)
	c.ends.addShare(o.last, o.weight)
	c.spans.addShare(o.span(), o.weight)
	if requests := o.weight * o.requests; requests > c.weightiest {
		c.weightiest, c.class, c.caching = requests, o.class, o.caching
	}
}

// isSteady reports whether the objects are asked for by the clock, whatever the others' rhythm.
func (c *cohort) isSteady() bool { return c.requests >= 6*c.objects && c.quiet > c.requests/4 }

func round(v float64) float64 { return quantity.Round(v, 3) }

// describe has at most so many knots in a curve.
func (c *cohort) describe(knots int, m *twin.Model) twin.Cohort {
	few := max(knots/2, 2)
	described := twin.Cohort{
		Objects:    quantity.Round(c.objects, 6),
		Requests:   max(quantity.Round(c.requests/c.objects, 6), 1),
		Renewal:    quantity.Round(c.renewed/c.objects, 2),
		Bytes:      rounded(c.bytes.curveWithMean(few), 3, 1, quantity.MaxObject),
		Start:      rounded(c.starts.curve(few), 5, 0, 1),
		BurstShare: quantity.Round(quantity.Ratio(c.bursts.weight, c.bursts.weight+c.pauses.weight), 5),
		Bursts:     c.bursts.describe(c.bursts.curve(knots), m.Rhythm.Max()),
		Pauses:     c.pauses.describe(c.pauses.curveWithMean(knots), float64(m.Requests)),
		Depth:      rounded(c.depths.curve(few), 3, 1, float64(m.Requests)),
	}
	if c.sent.mean() < 0.999 {
		described.Sent = rounded(c.sent.curveWithMean(few), 3, 0, 1)
	}
	// Long lives end when they do, whenever they began; short ones last as long as they do.
	if described.Requests > 1 && c.spans.variance() >= c.ends.variance() {
		described.End = rounded(c.ends.curve(few), 5, 0, 1)
	}
	described.Visits = relative(c.visits[:len(m.Audiences)])
	if len(described.Depth) > 0 {
		described.Revisits = relative(c.revisits[:len(m.Audiences)])
	}
	return described
}

// relative scales weights to whole numbers up to 999. If all are 0, it makes them equal.
func relative(weights []float64) (scaled []float64) {
	for _, weight := range weights {
		share := 1.0
		if most := slices.Max(weights); most > 0 {
			share = weight / most
		}
		scaled = append(scaled, math.Round(999*share))
	}
	return scaled
}

func (g *gaps) describe(length twin.Curve, longest float64) twin.Gaps {
	return twin.Gaps{Length: rounded(length, 3, 0, longest),
		RevisitShare: round(quantity.Ratio(g.revisits, g.followed))}
}
