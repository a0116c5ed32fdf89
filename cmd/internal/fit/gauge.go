package fit

import (
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/twin"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/units"
)

// The caches that a trace and its twin are both put through.
var (
	gaugePolicies = []string{"lru", "fifo", "s3fifo", "gdsf"}
	gaugeShares   = []float64{0.01, 0.03, 0.1, 0.3} // of the trace's distinct bytes
	gaugeTTLs     = [...]time.Duration{time.Minute, 5 * time.Minute, time.Hour}
)

// An Extent is about how large a trace is.
type Extent struct {
	Requests, Objects int64
	Bytes             units.Bytes // of the distinct objects
	Length            time.Duration
}

// scaled returns the extent of a twin of that size.
func (e Extent) scaled(size float64) Extent {
	e.Requests, e.Objects = int64(float64(e.Requests)*size), int64(float64(e.Objects)*size)
	e.Bytes = units.Bytes(float64(e.Bytes) * size)
	return e
}

// A gauge counts a stream's misses in many caches. Past the usual budget it takes a sample
// of the objects, which is accurate for misses since the few hottest objects have hardly any.
type gauge struct {
	length             time.Duration
	size               float64 // of its stream, relative to the trace
	sampled, followed  float64 // the shares of the objects, and of the pairs of a client and an object
	requests, bytes    float64
	caches             []gaugedCache
	expiries           compact.Map[[len(gaugeTTLs)]time.Duration]
	expired            [len(gaugeTTLs)]float64
	atClients, atSites compact.Map[struct{}]
	intervals          [24]float64 // the requests in each
}

type gaugedCache struct {
	*policies.Cache
	misses, missedBytes float64
}

func newGauge(e Extent, size float64) *gauge {
	e = e.scaled(size)
	g := &gauge{
		size:     size,
		length:   max(e.Length, 1),
		sampled:  min(float64(usualBudget.objects)/float64(e.Objects), 1),
		followed: min(float64(usualBudget.pairs)/float64(e.Requests), 1),
	}
	for _, name := range gaugePolicies {
		kind, _ := eviction.Lookup(name) // built in
		for _, share := range gaugeShares {
			capacity := policies.Capacity{Limit: max(int64(share*g.sampled*float64(e.Bytes)), 1)}
			g.caches = append(g.caches, gaugedCache{Cache: policies.NewCache(capacity, kind.New, nil,
				des.Stream(1, name))})
		}
	}
	return g
}

func (g *gauge) add(r *twin.Request) {
	g.requests++
	g.bytes += float64(r.Sent())
	g.intervals[min(int(float64(r.Time)/float64(g.length)*float64(len(g.intervals))), len(g.intervals)-1)]++
	if pair := hashing.Pair(r.Object, uint64(r.Client)); hashing.Unit(pair) < g.followed {
		g.atClients.At(pair)
	}
	if pair := hashing.Pair(r.Object, uint64(r.Site)); hashing.Unit(pair) < g.followed {
		g.atSites.At(pair)
	}
	if hashing.Unit(hashing.Mix(r.Object)) >= g.sampled {
		return
	}
	for i := range g.caches {
		if c := &g.caches[i]; !c.Access(policies.Request{Key: policies.Key(r.Object), Size: units.Bytes(r.Size)}) {
			c.misses++
			c.missedBytes += float64(r.Sent())
		}
	}
	expiries, _ := g.expiries.At(r.Object)
	for i, ttl := range gaugeTTLs {
		if r.Time >= expiries[i] {
			expiries[i] = r.Time + ttl
			g.expired[i]++
		}
	}
}

// hitRatio takes the misses in a sample, and all that was asked for.
func hitRatio(misses, sampled, asked float64) float64 {
	if asked == 0 {
		return 0
	}
	return max(1-misses/sampled/asked, 0)
}

func (g *gauge) hitRatioAt(cache int) float64 {
	return hitRatio(g.caches[cache].misses, g.sampled, g.requests)
}

func (g *gauge) byteHitRatioAt(cache int) float64 {
	return hitRatio(g.caches[cache].missedBytes, g.sampled, g.bytes)
}

func (g *gauge) objects() float64 { return float64(g.expiries.Len()) / g.sampled / g.size }

// peakRate is in requests a second.
func (g *gauge) peakRate() float64 {
	return slices.Max(g.intervals[:]) * float64(len(g.intervals)) / g.length.Seconds() / g.size
}

// expect replaces a shrunken twin's totals with the model's. They turn on whether it happens to
// have the few hottest objects, and its misses do not.
func (g *gauge) expect(m *twin.Model) {
	requests, bytes := g.size*float64(m.Requests), 0.0
	for i := range m.Cohorts {
		c := &m.Cohorts[i]
		bytes += g.size * c.Objects * c.Requests * c.MeanSent()
	}
	for i := range g.intervals {
		g.intervals[i] *= requests / max(g.requests, 1)
	}
	g.requests, g.bytes = requests, bytes
}
