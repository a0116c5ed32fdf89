package fit

import (
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
)

// A presence is some requests, and the progress at the first and the last of them.
type presence struct{ requests, first, last float64 }

func (p *presence) add(progress float64) {
	if p.requests == 0 {
		p.first = progress
	}
	p.last = progress
	p.requests++
}

func (p *presence) span() float64 { return p.last - p.first }

type client struct {
	presence
	weight   float64 // how many it stands for
	audience int
}

// An object is what is known of one in the sample.
type object struct {
	presence
	secondHalf     presence
	began, latest  time.Duration
	bytes, stakes  float64 // summed over its requests
	logGaps, quiet float32 // summed too; see [quietness]
	repeats, local float32 // requests by the client before, and by another at its site
	weight         float64 // how many it stands for
	cohort         int32
	client         uint32 // of its latest request
	site, caching  uint16 // likewise
	class          uint8
}

// add takes the object's next request, in a trace of so many.
func (o *object) add(r *twin.Request, progress, stake float64, requests int64) {
	if o.requests == 0 {
		o.began, o.class = r.Time, r.Class
	} else {
		o.logGaps += float32(math.Log((progress-o.last)*float64(requests) + 1))
		if r.Client != 0 && r.Client == o.client {
			o.repeats++
		} else if r.Site == o.site {
			o.local++
		}
	}
	o.presence.add(progress)
	if progress >= 0.5 {
		o.secondHalf.add(progress)
	}
	o.bytes += float64(r.Size)
	o.stakes += stake
	o.latest, o.client, o.site = r.Time, r.Client, r.Site
	if r.Caching > 0 { // an answer such as a 304 may say nothing
		o.caching = r.Caching
	}
}

// point places the object among the others.
func (o *object) point(s subject, meanSize float64) point {
	gaps := max(o.requests-1, 1)
	locality := 0.0
	if others := gaps - float64(o.repeats); s.sites > 1 && others >= 4 { // fewer would sort objects by luck
		locality = float64(o.local) / others
	}
	p := point{importance: o.weight * (o.requests + o.bytes/meanSize) / math.Sqrt(o.requests)}
	for i, trait := range []float64{
		2 * math.Log(o.requests),
		math.Log(o.bytes / o.requests),
		0.5 * math.Log(o.span()*float64(s.requests)+1),
		0.7 * float64(o.logGaps) / gaps,
		3 * o.first,
		3 * o.last,
		2 * float64(o.repeats) / gaps,
		3 * locality,
		min(0.5*math.Log2(o.requests), 3) * float64(o.quiet) / o.requests,
		lifetimeTrait(s.caching, o.caching),
	} {
		p.traits[i] = float32(trait)
	}
	return p
}

// lifetimeTrait sets ways of caching so far apart that they seldom share a cohort.
func lifetimeTrait(caching func(number uint16) twin.Caching, number uint16) float64 {
	if number == 0 {
		return 1000
	}
	c := caching(number)
	if c.Uncacheable {
		return -1000
	}
	logOf := func(seconds *float64) float64 {
		if seconds == nil {
			return 25 // as for ever
		}
		return math.Log1p(*seconds)
	}
	return 30*logOf(c.MaxAgeS) + 3*logOf(c.StaleWhileRevalidateS) + logOf(c.StaleIfErrorS)
}

// renewals say what share of objects would be new if the trace went on for as long again.
// They go by the objects that were as popular in its second half, and as long-lived, and
// were not seen in its first.
type renewals struct {
	byClass [twin.MaxClasses][renewalKinds]renewal
	all     [renewalKinds]renewal
}

type renewal struct{ seen, weight, fresh float64 }

const (
	popularities = 8
	longevities  = 4
	renewalKinds = popularities * longevities
)

// kindOf takes a span as a share of the time in which it was seen.
func kindOf(requests, span float64) int {
	popularity := min(int(math.Log2(requests)+0.5), popularities-1)
	longevity := int(min(-math.Log2(min(span, 1))/2, longevities-1))
	return popularity*longevities + longevity
}

func newRenewals(objects []object) *renewals {
	r := new(renewals)
	for i := range objects {
		o := &objects[i]
		if o.secondHalf.requests == 0 {
			continue
		}
		kind := kindOf(o.secondHalf.requests, 2*o.secondHalf.span())
		for _, tally := range []*renewal{&r.byClass[o.class][kind], &r.all[kind]} {
			tally.seen++
			tally.weight += o.weight
			if o.secondHalf.requests == o.requests {
				tally.fresh += o.weight
			}
		}
	}
	return r
}

// of falls back on all classes, and then on less popular objects, where there are few like it.
func (r *renewals) of(o *object) float64 {
	const enough = 5
	kind := kindOf(o.requests, o.span())
	found := r.byClass[o.class][kind]
	for ; found.seen < enough && kind >= 0; kind -= longevities {
		more := r.all[kind]
		found = renewal{found.seen + more.seen, found.weight + more.weight, found.fresh + more.fresh}
	}
	if found.seen == 0 {
		return 1 - o.span()
	}
	return quantity.Ratio(found.fresh, found.weight)
}
