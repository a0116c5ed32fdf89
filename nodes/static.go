package nodes

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/static"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// staticCache holds the objects chosen from a training period, before an optional
// dynamic cache. A chosen object is usable once it has been fetched.
type staticCache struct {
	static.Settings
	server   *server
	dynamic  *shelf // may be nil
	capacity policies.Capacity
	ram      int64
	ttl      *units.Dist[time.Duration]
	random   *rand.Rand

	profile *static.Profile // nil when no more selections are to come
	halfway time.Duration   // of the training period, on the calendar
	chosen  compact.Map[chosenObject]
	holding contents

	selected, filled bool // whether the first selection has been made, and has arrived
}

type chosenObject struct {
	held             // its size is 0 until it arrives
	awaitingUse bool // it arrived during measurement and has not been asked for
	expires     time.Duration
}

func (s *server) startStatic(plan shelfPlan) error {
	settings, sys := plan.settings, s.node.sys
	c := &staticCache{Settings: *settings.Static, server: s, profile: static.NewProfile(plan.variants)}
	c.ttl, c.random = settings.TTL, plan.random
	c.capacity, c.ram = shareOf(plan.capacity, 1-settings.dynamicShare()), shareOf(plan.capacity, settings.RAM).Limit
	if plan.capacity.Limit -= c.capacity.Limit; settings.dynamicShare() > 0 {
		c.dynamic = plan.build()
	}
	s.cache, s.static = c, c
	train := cmp.Or(c.Train.Time, time.Duration(float64(c.Train.Share)*float64(sys.workload.Length)))
	c.halfway = train / 2
	return sys.every(train, c.Retrain, c.reselect)
}

func (s *staticCache) observe(c *call) {
	if s.profile != nil {
		s.profile.Observe(c.Photo, int(c.Variant), c.Size, c.Time >= s.halfway)
	}
	s.filled = s.filled || s.selected && s.server.running == 0 && len(s.server.errands) == 0
	if !s.filled && c.measured {
		c.node.tier.beforeStaticFill++
	}
}

func (s *staticCache) weigh(size units.Bytes) int64 {
	if s.capacity.Objects {
		return 1
	}
	return int64(size)
}

// reselect ends a training period. Objects that are chosen again stay; the others
// go at once, and the new ones are fetched, best first.
func (s *staticCache) reselect() {
	sys := s.server.node.sys
	picks := s.profile.Select(s.Selector, s.capacity, s.server.costs())
	if s.profile = nil; s.Retrain > 0 {
		s.profile, s.halfway = static.NewProfile(len(sys.sources)), sys.calendar()+s.Retrain/2
	}
	s.selected = true
	before, ramLeft := s.chosen, s.ram
	s.chosen, s.holding, s.server.errands = compact.Map[chosenObject]{}, contents{}, nil
	for _, pick := range picks {
		key := uint64(policies.KeyOf(pick.Photo, pick.Variant))
		o, _ := before.Get(key)
		if o.inRAM = s.weigh(pick.Size) <= ramLeft; o.inRAM {
			ramLeft -= s.weigh(pick.Size)
		}
		place, _ := s.chosen.At(key)
		if *place = o; o.size > 0 {
			s.holding = s.holding.plus(contents{1, s.weigh(o.size)})
			continue
		}
		r := workloads.Request{Photo: pick.Photo, Size: pick.Size, Variant: uint8(pick.Variant), Uploaded: workloads.NeverUploaded}
		r.Size = sys.workload.TrueSize(&r)
		s.server.errands = append(s.server.errands, errand{Request: r})
	}
	s.server.runErrands()
}

// costs are the server's expected times with nothing queued. A miss is taken to go
// by the nearest node of each later tier, all the way to the last.
func (s *server) costs() static.Costs {
	sys, n := s.node.sys, s.node
	read := func(s *server) func(units.Bytes) time.Duration {
		if s.disk == nil {
			return func(units.Bytes) time.Duration { return 0 }
		}
		return s.disk.Expected
	}
	var roundTrips time.Duration
	var narrowest []units.Bandwidth
	for !n.tier.last {
		next := n.tier.next.nearest(n.site)
		hops, _ := sys.paths.Between(n.site, next.site)
		var bandwidth units.Bandwidth
		for _, hop := range hops {
			if roundTrips += 2 * hop.Latency.Mean(); hop.Bandwidth > 0 {
				bandwidth = min(cmp.Or(bandwidth, hop.Bandwidth), hop.Bandwidth)
			}
		}
		narrowest, n = append(narrowest, bandwidth), next
	}
	backend := read(n.servers[0])
	costs := static.Costs{Read: read(s), Miss: func(size units.Bytes) time.Duration {
		total := roundTrips + backend(size)
		for _, bandwidth := range narrowest {
			total += bandwidth.Carry(size)
		}
		return total
	}}
	if r := s.node.resizer; r != nil && r.fromCache {
		costs.Resize = func(from, to int) time.Duration { return r.base.Mean() + r.extra[from][to] }
	}
	return costs
}

// find returns a chosen object. One that has expired is no longer held, and stays
// chosen, so that the next miss brings it back.
func (s *staticCache) find(c *call, variant uint8) (o chosenObject, chosen bool) {
	key := uint64(c.key(variant))
	o, chosen = s.chosen.Get(key)
	if o.size == 0 || s.ttl == nil || o.expires > c.calendar() {
		return o, chosen
	}
	place, _ := s.chosen.At(key)
	s.drop(place)
	return *place, true
}

func (s *staticCache) drop(o *chosenObject) {
	s.holding = s.holding.plus(contents{-1, -s.weigh(o.size)})
	o.size, o.awaitingUse = 0, false
}

func (s *staticCache) has(c *call, variant uint8) bool {
	if o, chosen := s.find(c, variant); chosen {
		return o.size > 0
	}
	return s.dynamic != nil && s.dynamic.has(c, variant)
}

func (s *staticCache) get(c *call, variant uint8) (held, bool) {
	o, _ := s.find(c, variant)
	if o.awaitingUse {
		place, _ := s.chosen.At(uint64(c.key(variant)))
		place.awaitingUse = false
		c.node.tier.prefetch.used++
	}
	if o.size > 0 || s.dynamic == nil {
		return o.held, o.size > 0
	}
	return s.dynamic.get(c, variant)
}

// put takes a chosen object however it came, provided that its true size fits.
func (s *staticCache) put(c *call) bool {
	o, chosen := s.find(c, c.variant)
	if o.size > 0 {
		return false
	}
	if !chosen || s.holding.weight+s.weigh(c.bytes) > s.capacity.Limit {
		return s.dynamic != nil && s.dynamic.put(c)
	}
	place, _ := s.chosen.At(uint64(c.key(c.variant)))
	place.size, place.awaitingUse = c.bytes, c.isErrand() && c.measured && c.waiter == nil
	place.expires = math.MaxInt64
	if s.ttl != nil {
		place.expires = c.calendar() + s.ttl.Draw(s.random)
	}
	s.holding = s.holding.plus(contents{1, s.weigh(c.bytes)})
	return true
}

// purge leaves objects chosen, so that the next miss on each brings it back.
func (s *staticCache) purge(match func(key uint64) bool) {
	for key, o := range s.chosen.All() {
		if o.size > 0 && match(key) {
			s.drop(o)
		}
	}
	if s.dynamic != nil {
		s.dynamic.purge(match)
	}
}

func (s *staticCache) contents(at time.Duration) contents {
	held := s.holding
	if s.dynamic != nil {
		held = held.plus(s.dynamic.contents(at))
	}
	if s.ttl == nil || at == neverExpired {
		return held
	}
	for _, o := range s.chosen.All() {
		if o.size > 0 && o.expires <= at {
			held = held.plus(contents{-1, -s.weigh(o.size)})
		}
	}
	return held
}

func (s *staticCache) audit(at time.Duration) (bytes units.Bytes, err error) {
	if s.dynamic != nil {
		bytes, err = s.dynamic.audit(at)
	}
	var weight int64
	for _, o := range s.chosen.All() {
		if o.size > 0 {
			weight += s.weigh(o.size)
		}
		if o.expires > at {
			bytes += o.size
		}
	}
	if weight != s.holding.weight || weight > s.capacity.Limit {
		err = fmt.Errorf("static objects weigh %d, but the cache counts %d, with room for %d", weight, s.holding.weight, s.capacity.Limit)
	}
	return bytes, err
}
