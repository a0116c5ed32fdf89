package fit

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
)

// Likeness says how far a generated workload is from the trace that it stands for.
type Likeness struct {
	// HitRatioError and ByteHitRatioError are the means over Caches, as fractions.
	HitRatioError     float64  `json:"hit_ratio_error"`
	ByteHitRatioError float64  `json:"byte_hit_ratio_error"`
	Caches            []Cache  `json:"caches"`
	Figures           []Figure `json:"figures"`
}

// Cache is one policy at one share of the trace's distinct bytes.
type Cache struct {
	Policy       string  `json:"policy"`
	Capacity     float64 `json:"capacity"`
	HitRatio     Pair    `json:"hit_ratio"`
	ByteHitRatio Pair    `json:"byte_hit_ratio"`
}

// Pair is a figure in the trace and in its twin.
type Pair struct {
	Trace float64 `json:"trace"`
	Twin  float64 `json:"twin"`
}

// Figure is any other comparison.
type Figure struct {
	Name string `json:"name"`
	Unit Unit   `json:"unit"`
	Pair
}

// A Unit says what a figure is.
type Unit string

// The units of figures.
const (
	Share        Unit = "share"
	Count        Unit = "count"
	Bytes        Unit = "bytes"
	PerSecond    Unit = "per_second"
	Milliseconds Unit = "ms"
)

// Error is the difference for a share, and otherwise the relative one.
func (f *Figure) Error() float64 {
	if f.Unit == Share || f.Twin == f.Trace {
		return f.Twin - f.Trace
	}
	return (f.Twin - f.Trace) / cmp.Or(f.Trace, f.Twin)
}

// gauges are a trace's and its twin's.
type gauges [2]*gauge

// read takes both streams, on a core each.
func (g gauges) read(trace, generated stream) error {
	var errs [2]error
	var reading sync.WaitGroup
	for i, each := range []stream{trace, generated} {
		reading.Go(func() { errs[i] = each(g[i].add) })
	}
	reading.Wait()
	return cmp.Or(errs[:]...)
}

func (g gauges) likeness() *Likeness {
	l := new(Likeness)
	logged, made := g[0], g[1]
	for i := range logged.caches {
		c := Cache{
			Policy: gaugePolicies[i/len(gaugeShares)], Capacity: gaugeShares[i%len(gaugeShares)],
			HitRatio:     Pair{logged.hitRatioAt(i), made.hitRatioAt(i)},
			ByteHitRatio: Pair{logged.byteHitRatioAt(i), made.byteHitRatioAt(i)},
		}
		l.Caches = append(l.Caches, c)
		l.HitRatioError += math.Abs(c.HitRatio.Twin-c.HitRatio.Trace) / float64(len(logged.caches))
		l.ByteHitRatioError += math.Abs(c.ByteHitRatio.Twin-c.ByteHitRatio.Trace) / float64(len(logged.caches))
	}
	return l
}

// addGauged adds the figures that have a meaning for a trace.
func (l *Likeness) addGauged(gauges gauges, s *source) {
	add := func(name string, unit Unit, read func(*gauge) float64) {
		l.Figures = append(l.Figures, Figure{name, unit, Pair{read(gauges[0]), read(gauges[1])}})
	}
	add("requests", Count, func(g *gauge) float64 { return g.requests / g.size })
	add("objects", Count, (*gauge).objects)
	add("traffic", Bytes, func(g *gauge) float64 { return g.bytes / g.size })
	if s.has("time") {
		add("peak rate", PerSecond, (*gauge).peakRate)
	}
	for i, ttl := range gaugeTTLs {
		if s.has("time") && ttl < s.Length {
			add("hits with a ttl of "+human.Duration(ttl), Share,
				func(g *gauge) float64 { return hitRatio(g.expired[i], g.sampled, g.requests) })
		}
	}
	if s.hasClients() {
		add("hits with a cache at each client", Share,
			func(g *gauge) float64 { return hitRatio(float64(g.atClients.Len()), g.followed, g.requests) })
	}
	if len(s.sites.names) > 1 {
		add("hits with a cache at each site", Share,
			func(g *gauge) float64 { return hitRatio(float64(g.atSites.Len()), g.followed, g.requests) })
	}
}

// addRuns adds what a scenario made of the trace and of the twin.
func (l *Likeness) addRuns(trace, twin *results.Run) {
	add := func(name string, unit Unit, read func(*results.Run) float64) {
		l.Figures = append(l.Figures, Figure{name, unit, Pair{read(trace), read(twin)}})
	}
	for i, tier := range trace.Tiers {
		add("share of tier "+tier.Name, Share, func(r *results.Run) float64 { return r.Tiers[i].Share })
	}
	for _, origin := range trace.Origins() {
		add("bytes from tier "+origin.Name, Bytes,
			func(r *results.Run) float64 { return float64(r.TierNamed(origin.Name).BytesSent) })
	}
	add("mean latency", Milliseconds, func(r *results.Run) float64 { return r.Latency.Mean })
	add("p99 latency", Milliseconds, func(r *results.Run) float64 { return r.Latency.P99 })
}

// The errors past which a twin is not to be trusted.
const (
	maxHitRatioError     = 0.015
	maxByteHitRatioError = 0.025
	maxShareError        = 0.03
	maxRelativeError     = 0.15
)

func (l *Likeness) warnings() []string {
	var off []string
	if l.HitRatioError > maxHitRatioError {
		off = append(off, "hit ratios")
	}
	if l.ByteHitRatioError > maxByteHitRatioError {
		off = append(off, "hit ratios by bytes")
	}
	for _, f := range l.Figures {
		if miss := math.Abs(f.Error()); miss > maxRelativeError || f.Unit == Share && miss > maxShareError {
			off = append(off, f.Name)
		}
	}
	if len(off) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the twin is far from the trace in some figures, so check answers that rest on them "+
		"with run --trace: %s", problem.FirstFew(off, 6))}
}
