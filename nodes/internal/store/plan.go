package store

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/admission"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/policies/prefetch"
	"github.com/cachescape/cachescape/policies/static"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// Settings are a cache's, as package nodes describes and checks them. The two structs
// convert, so the compiler keeps them alike. The last three are not the store's concern.
type Settings struct {
	Policy           string
	Capacity         units.Capacity
	TTL              *units.Dist[time.Duration]
	Inactive         time.Duration
	Admit            *admission.Settings
	RAM              units.Fraction
	Static           *static.Settings
	Layered          layered.Settings
	TimeHeuristic    *prefetch.TimeHeuristic
	LogicalHeuristic *prefetch.LogicalHeuristic

	Revalidate, HonourAge *bool
	Grace                 *time.Duration
}

// PrefetchSettings are likewise a prefetcher's.
type PrefetchSettings struct {
	Type     string
	Variants int64
	Interval time.Duration
	Rank     int64
}

// Eviction returns the policy of a cache of whole objects.
func (s *Settings) Eviction() (eviction.Kind, error) { return eviction.Lookup(cmp.Or(s.Policy, "lru")) }

// DynamicShare returns the share of the capacity that the eviction policy runs.
func (s *Settings) DynamicShare() units.Fraction {
	if s.Static == nil {
		return 1
	}
	return 1 - *cmp.Or(s.Static.Share, new(units.Fraction(1)))
}

// A Plan is all that it takes to make a cache.
type Plan struct {
	Settings
	Prefetch *PrefetchSettings // may be nil
	// Room is this cache's part of the node's capacity, at the run's scale.
	Room policies.Capacity
	// LargestSource is the largest variant that the server can make others from.
	LargestSource uint8
	Forbidden     Pairs // the resizes that it cannot do
	// Dated caches are filled through [Dated.Keep]. They are neither static nor layered.
	Dated bool
	// Live caches may hold real content.
	Live bool
	// PartialPurges is set if a purge may take only some of the objects.
	PartialPurges bool
	// Future is nil unless the policy or the prefetcher is clairvoyant.
	Future *Future

	Workload *workloads.Workload
	Scale    units.Scale // 1 for browsers, each of which is as at full scale
	Clock    *clock.Clock
	Random   *rand.Rand
	Server   Server
	Stats    *Stats

	offered admission.Lifetime // of the copy that a dated cache is offering to its filter
}

// filter returns a new admission filter, or nil if the cache has none.
func (p *Plan) filter() policies.Filter {
	if p.Admit == nil {
		return nil
	}
	host := admission.Host{Scale: p.Scale, Now: p.Clock.Calendar, Inactive: p.Inactive, Offered: p.offeredLifetime}
	return host.New(p.Admit, p.Random)
}

// offeredLifetime gives a ttl's mean where there are no dates, since a copy draws its own only once it is in.
func (p *Plan) offeredLifetime() (lifetime admission.Lifetime, expires bool) {
	switch {
	case p.Dated:
		return p.offered, p.offered != admission.Lifetime{}
	case p.TTL != nil:
		ttl := p.TTL.Mean()
		return admission.Lifetime{Fresh: ttl, Served: ttl, Kept: ttl}, true
	}
	return lifetime, false
}

// IsClairvoyant reports whether the plan needs a [Future].
func (p *Plan) IsClairvoyant() bool {
	policy, _ := p.Eviction()
	return policy.Clairvoyant || p.Prefetch != nil && p.Prefetch.Type == "offline"
}

// New returns a server's cache, and its prefetcher or nil.
func New(p *Plan) (Store, Prefetcher, error) {
	p.Stats.HasRAM = p.Stats.HasRAM || p.RAM > 0
	p.Stats.Prefetches = p.Stats.Prefetches || p.Prefetch != nil
	if p.Workload.Images.Shape != nil {
		return newLayers(p)
	}
	cache, err := newWhole(p)
	if err != nil || p.Prefetch == nil {
		return cache, nil, err
	}
	prefetcher := newUploadPrefetcher(p, cache)
	return prefetcher, prefetcher, nil
}

// newWhole returns a cache of whole objects.
func newWhole(p *Plan) (Store, error) {
	if p.Static != nil {
		cache, err := newStatic(p)
		return p.Future.watch(cache, cache.dynamic), err
	}
	cache := newPlain(p, p.policy(), p.Room)
	return p.Future.watch(cache, cache), nil
}

// policy returns the eviction policy. LRU stands in for one whose future is not known yet.
func (p *Plan) policy() eviction.Kind {
	kind, _ := p.Eviction()
	if !kind.Clairvoyant {
		return kind
	}
	p.Future.steers = p.Future.byKey != nil
	if !p.Future.steers {
		kind.New = lru()
	}
	return kind
}

func lru() policies.Factory {
	kind, _ := eviction.Lookup("lru")
	return kind.New
}

// Pairs is a set of resizes. For each target variant it has a bit for each source.
type Pairs []uint64

// Has reports whether making one variant from another is in the set.
func (p Pairs) Has(source, target uint8) bool {
	return int(target) < len(p) && p[target]>>source&1 == 1
}

// largestFor returns the largest variant that can answer a job, at a server that makes
// others from those up to a source. Nothing can be made from a range.
func largestFor(j *job.Job, source uint8) uint8 {
	if source <= j.Variant || j.IsPartial() {
		return j.Variant
	}
	return source
}

func shareOf(capacity policies.Capacity, share units.Fraction) policies.Capacity {
	if share < 1 {
		capacity.Limit = int64(float64(capacity.Limit) * float64(share))
	}
	return capacity
}

// weigh returns objects of a total size in a capacity's measure.
func weigh(capacity policies.Capacity, objects int64, size units.Bytes) int64 {
	if capacity.Objects {
		return objects
	}
	return int64(size)
}
