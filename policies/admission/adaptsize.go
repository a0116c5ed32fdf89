package admission

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// A tuner chooses the c with which an object is admitted with the chance exp(-size/c). After each
// interval it takes the c that gives the most hits in a Markov model of an LRU cache, fed with each
// object's smoothed number of requests (Berger, Sitaraman and Harchol-Balter, AdaptSize:
// Orchestrating the Hot Object Memory Cache in a Content Delivery Network, NSDI 2017).
//
// The paper's interval is 250,000 requests. Here the intervals double up to that, so that short
// traces are tuned for too. Until the first has ended, everything is admitted.
//
// The paper's objects never expire. Here those that do have a model of their own; see [group.expiring].
// The model's unit of time is the period that the counts of requests cover.
type tuner struct {
	host     Host
	store    *policies.Store
	c        float64
	objects  compact.Map[demand]
	interval int64
	left     int64 // of it

	lifetimes compact.Map[spans] // of the objects that have one, in nanoseconds
	period    float64            // in nanoseconds, with the earlier intervals' faded
	began     time.Duration      // the present interval
}

type demand struct {
	size     units.Bytes
	requests float64 // with the earlier intervals' faded
}

const (
	firstInterval, longestInterval = 250_000 >> 6, 250_000
	retained                       = 0.7 // of the requests, from one interval to the next
	forgotten                      = 0.3 // the requests under which an object is dropped
	turnover                       = 16  // the periods after which an object gives way to a new one, on average
)

func newTuner(host Host) *tuner {
	interval := host.Scale.Count(firstInterval)
	return &tuner{host: host, c: math.Inf(1), interval: interval, left: interval}
}

// noteLifetime takes in that of the object being offered. It can differ from fill to fill, so it is smoothed.
func (t *tuner) noteLifetime(key policies.Key) {
	if t.host.Offered == nil {
		return
	}
	lifetime, expires := t.host.Offered()
	if !expires {
		t.lifetimes.Delete(uint64(key))
		return
	}
	latest := spansOf(lifetime)
	smoothed, known := t.lifetimes.At(uint64(key))
	if !known {
		*smoothed = latest
	}
	*smoothed = smoothed.times(retained).plus(latest.times(1 - retained))
}

func (t *tuner) note(r policies.Request) {
	d, _ := t.objects.At(uint64(r.Key))
	d.size = r.Size
	d.requests++
	t.left--
	if t.left == 0 {
		t.tune()
	}
}

// tune ends an interval.
func (t *tuner) tune() {
	// The counts cover about one stay of 1. They say too little of a cache that takes far longer to fill.
	m := model{capacity: float64(t.store.Capacity()), longestStay: 4}
	if t.host.Now != nil {
		now := t.host.Now()
		t.period = max(t.period*retained+float64(now-t.began), 1)
		t.began = now
	}
	if t.host.Inactive > 0 {
		m.longestStay = max(min(m.longestStay, float64(t.host.Inactive)/t.period), shortestStay)
	}
	m.groups = t.groups()
	t.c = m.bestScale()
	t.interval = min(2*t.interval, t.host.Scale.Count(longestInterval))
	t.left = t.interval
	t.fade()
}

func (t *tuner) fade() {
	t.objects.DeleteFunc(func(d *demand) bool {
		d.requests *= retained
		return d.requests < forgotten
	})
	var remembered compact.Map[spans]
	for key, life := range t.lifetimes.All() {
		if _, known := t.objects.Get(key); known {
			place, _ := remembered.At(key)
			*place = *life
		}
	}
	t.lifetimes = remembered
}

// A group is objects that are alike, to within a quarter of an octave. It has their sums.
type group struct {
	count, requests, size, weight float64
	life                          spans // 0 if they never expire
}

func quarterOctave(v float64) uint64 { return math.Float64bits(v) >> 50 }

func (t *tuner) groups() (all []group) {
	var byKind compact.Map[group]
	for key, d := range t.objects.All() {
		life, expires := t.lifetimes.Get(key)
		kind := bits.RotateLeft64(quarterOctave(float64(d.size)), 32) | quarterOctave(d.requests) | life.kind()
		g, _ := byKind.At(kind)
		if expires {
			g.life = g.life.plus(life.times(1 / t.period))
		}
		g.count++
		g.requests += d.requests
		g.size += float64(d.size)
		g.weight += float64(t.store.WeightOf(d.size))
	}
	for _, g := range byKind.All() {
		all = append(all, *g)
	}
	return slices.DeleteFunc(all, func(g group) bool { return g.weight/g.count > float64(t.store.Capacity()) })
}

// A model is an LRU cache, and the objects that are asked of it.
type model struct {
	groups      []group
	capacity    float64
	longestStay float64 // of an object with no request, however much room there is
}

const shortestStay = 1e-7

// bestScale tries every half octave, since the hits may have several peaks. Where admitting
// everything does as well, it does that.
func (m *model) bestScale() float64 {
	best := math.Inf(1)
	most := m.hitsWith(best) * (1 + 1e-6)
	for c := float64(1 << 40); c >= 1; c /= math.Sqrt2 {
		if hits := m.hitsWith(c); hits > most {
			best, most = c, hits*(1+1e-6)
		}
	}
	return best
}

// hitsWith finds how long an object stays without a request, at which the cache is just full.
func (m *model) hitsWith(c float64) (hits float64) {
	low, high := shortestStay, m.longestStay
	for range 20 {
		stay, weight := math.Sqrt(low*high), 0.0
		for i := range m.groups {
			_, held := m.groups[i].presence(stay, c)
			weight += m.groups[i].weight * held
		}
		if weight > m.capacity {
			high = stay
		} else {
			low = stay
		}
	}
	for i := range m.groups {
		hit, _ := m.groups[i].presence(low, c)
		hits += m.groups[i].requests * hit
	}
	return hits
}

// presence returns the chances that a request for one of the objects hits, and that the object takes up
// room. In the paper the odds of both are (exp(requests × stay) − 1) × exp(−size/c). That steady state
// has a popular object in the cache even if it would take years to be let in, so here an object is also
// replaced by a new one now and then.
func (g *group) presence(stay, c float64) (hit, held float64) {
	if g.life != (spans{}) {
		return g.expiring(stay, c)
	}
	requests := g.requests / g.count
	entering := requests * math.Exp(-g.size/g.count/c)
	leaving := requests/math.Expm1(requests*stay) + 1.0/turnover
	held = entering / (entering + leaving)
	return held, held
}
