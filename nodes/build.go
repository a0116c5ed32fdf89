package nodes

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// A blueprint is all that a pass is built from.
type blueprint struct {
	*Settings
	Options
	ctx      context.Context
	network  *topology.Network
	workload *workloads.Workload
	futures  futures
	isLive   bool // whether real requests are to come
	isDriven bool // whether events may be added as it runs
}

// build assembles one pass over the workload.
func (b blueprint) build() (*system, error) {
	w := b.workload
	if findings := problem.Collect(func(root problem.Scope) { b.checkVariants(w.Variants, root) }); len(findings) > 0 {
		return nil, problem.Inputf("%s: %s", findings[0].Path, findings[0].Message)
	}
	s := &system{
		blueprint: b,
		paths:     topology.NewPaths(b.network),
		wires:     map[[2]topology.SiteID]*wire{},
		jitter:    des.Stream(b.Seed, "latency"),
		sources:   storedSources(w.Variants, b.lastStores(), nil),
		ram:       disks.New(disks.Settings{Type: "ram"}, 1, nil),
		firstPart: firstPartOf(w),
		placeDown: b.Placement == "down",
		extended:  w.Dated || w.Ranged || w.Trimmed,
		trims:     w.Trimmed,
	}
	s.clock.Speed = w.Speed
	if b.network.MaxMin {
		s.fair, s.extended = maxmin.New(&s.clock.Sim), true
	}
	s.recorder = measure.New(&s.clock, w, b.network.Sites)
	s.warmRequests, s.warmTime = b.warmup()
	s.buildClients()
	for i := range b.Tiers {
		if err := s.buildTier(&b.Tiers[i], i == len(b.Tiers)-1); err != nil {
			return nil, err
		}
	}
	s.ownLedgers = s.ownLedgers || s.extended
	if err := s.checkLookAhead(); err != nil {
		return nil, err
	}
	for i := range b.Events {
		s.schedule(&b.Events[i])
	}
	if s.recordingTier == nil { // an earlier pass only feeds the next
		s.recorder.Keep(measure.Detail{
			Slowest: b.Slowest, Sampled: b.Sampled, Log: b.Log, Stop: s.stop,
			Breakdowns: b.Breakdowns, OneCore: b.OneCore, Scale: b.Scale, OpenEnded: b.isLive,
		})
	}
	return s, nil
}

// warmup returns how many requests, and how much of the calendar, come before measurement.
func (b *blueprint) warmup() (requests int64, length time.Duration) {
	w := b.workload
	requests, length = b.Scale.Count(b.Warmup.Requests), b.Warmup.Time
	if w.Supplied {
		requests = b.Warmup.Requests
	}
	crowded := slices.ContainsFunc(b.Events, func(e EventSettings) bool { return e.Crowd != nil })
	share := float64(b.Warmup.Share)
	if w.Counted && !crowded {
		requests += int64(share * float64(w.Requests))
	} else {
		length += time.Duration(share * float64(w.Length))
	}
	return requests, length
}

func (s *system) addNode(t *tier, siteName string, resize *ResizeSettings) *node {
	site, _ := s.network.Find(siteName)
	n := &node{sys: s, tier: t, index: len(t.nodes), id: len(s.nodes), site: site, slowdown: 1, replicas: 1}
	n.name = t.TierSettings.Name + "/" + s.siteName(site)
	n.random = des.Stream(s.Seed, n.name)
	if resize != nil {
		n.resizer = newResizer(resize, s.workload.Variants, des.Stream(s.Seed, n.name+" resize"))
		n.resizer.sources = storedSources(s.workload.Variants, s.lastStores(), n.resizer.forbidden)
		n.fetchesSources, n.keepsSources = resize.fromUpstream(), resize.Keep == "source"
	}
	t.nodes = append(t.nodes, n)
	s.nodes = append(s.nodes, n)
	return n
}

// adopt gives a node its conduct.
func (n *node) adopt(settings *ServerSettings) {
	s := n.sys
	n.conduct = settings.conduct()
	n.dated = settings.Cache != nil && s.workload.Dated || settings.usesStaleCopies()
	s.extended = s.extended || n.dated || n.streams || n.slice > 0 || n.lockTimeout > 0 || n.upstreamTimeout > 0
}

// measure has the recorder take on a node whose servers are built.
func (n *node) measure(cache *CacheSettings, capacity units.Capacity) {
	info := measure.NodeInfo{Probe: n, Name: n.name, Site: n.site, Capacity: capacity, Replicas: n.replicas}
	info.Expires = cache != nil && cache.TTL != nil || n.dated || n.inactive > 0
	if cache != nil {
		info.Caches, info.Filters = true, cache.Admit != nil
	}
	if cache != nil && cache.TTL != nil {
		info.TTL = new(cache.TTL.Quantile(0.999))
	}
	info.Streams = n.streams || n.slice > 0 || n.tier.FirstByteTimeout > 0
	for _, s := range n.servers {
		if s.disk != nil {
			info.Drives += int64(s.disk.Drives())
		}
		if s.cores != nil {
			info.Cores += int64(s.cores.Servers())
		}
		if s.workers != nil {
			info.Workers += int64(s.workers.Servers())
		}
	}
	n.tally = n.tier.tally.AddNode(info)
}

func (s *system) buildClients() {
	t := &tier{TierSettings: TierSettings{Name: clientTier}, sys: s, clients: true}
	shown := slices.ContainsFunc(s.Clients, func(g ClientSettings) bool { return g.Cache != nil || g.Resize != nil })
	if shown {
		t.TierSettings.Name = browserTier
	}
	t.tally = s.recorder.AddTier(t.TierSettings.Name, shown)
	s.tiers = []*tier{t}
	for i := range s.Clients {
		for _, site := range s.Clients[i].At {
			s.buildClient(t, site, &s.Clients[i])
		}
	}
}

func (s *system) buildClient(t *tier, site string, group *ClientSettings) {
	n := s.addNode(t, site, group.Resize)
	if a := group.Access; a != nil && a.Latency != nil {
		n.accessLatency = a.Latency.Dist
	}
	if a := group.Access; a != nil && a.Bandwidth > 0 {
		n.access = &access{sys: s, settings: *a}
	}
	browsers := &server{node: n, store: store.None{}}
	n.servers = []*server{browsers}
	capacity := s.capacityOf(group.Cache, 1)
	if group.Cache != nil {
		settings := &ServerSettings{Cache: group.Cache}
		n.adopt(settings)
		plan := s.planCache(browsers, fmt.Sprint(n.name, n.index), settings, capacity)
		browsers.store, browsers.caches = store.NewBrowsers(plan), true
		n.browsers, _ = browsers.store.(*store.Browsers)
	}
	n.measure(group.Cache, capacity)
}

func (s *system) buildTier(settings *TierSettings, last bool) error {
	t := &tier{
		TierSettings: *settings,
		sys:          s,
		tally:        s.recorder.AddTier(settings.Name, true),
		random:       des.Stream(s.Seed, settings.Name+" misdirection"),
		backoffs:     des.Stream(s.Seed, settings.Name+" backoff"),
		salt:         hashing.String(settings.Name),
	}
	s.tiers[len(s.tiers)-1].next = t
	s.tiers = append(s.tiers, t)
	s.extended = s.extended || t.HedgeAfter > 0 || t.FirstByteTimeout > 0
	s.ownLedgers = s.ownLedgers || t.Timeout > 0 || t.Retries > 0 || t.ParallelAfter > 0
	for i := range settings.At {
		if err := s.buildNode(t, &settings.At[i], last); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(t.At, func(at NodeSettings) bool { return !at.Resize.fromUpstream() }) {
		for _, earlier := range s.tiers {
			earlier.resizes = true
		}
	}
	t.remeasure()
	if t.Collaborative {
		t.owners = topology.NewRouter(topology.RouteSettings{Type: "consistent-hash"}, s.network, t, nil)
	}
	if t.Timeout > 0 {
		t.timeouts = &timeouts{sim: &s.clock.Sim, limit: t.Timeout}
	}
	if t.Regions > 0 {
		t.regions = topology.NewRing(t)
	}
	if t.Connection != nil {
		t.connections = &connections{ConnectionSettings: *t.Connection}
	}
	return nil
}

func (s *system) buildNode(t *tier, at *NodeSettings, last bool) (err error) {
	n := s.addNode(t, at.Site, at.Resize)
	n.weight = weightOf(at.Weight)
	n.adopt(&at.ServerSettings)
	if n.dated && at.Cache.Static != nil {
		return problem.Inputf("%s: the trace gives lifetimes, and %s", n.name, staticIsUndated)
	}
	n.replicas, n.queueLimit = max(at.Replicas, 1), s.Scale.Count(at.QueueLimit)
	n.failureRate, n.stallRate = at.FailureRate, at.StallRate
	if at.Prefetch != nil {
		s.prefetchers = append(s.prefetchers, n)
	}
	capacity := s.capacityOf(at.Cache, s.Scale)
	for i := range max(at.Servers, 1) {
		name := fmt.Sprint(n.name, " server ", i)
		server := s.addServer(n, name, &at.ServerSettings)
		if last {
			server.store = store.NewOrigin(s.workload, n.sourceOf)
		} else if at.Cache != nil {
			server.caches = true
			server.store, server.prefetcher, err = store.New(s.planCache(server, name, &at.ServerSettings, capacity))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", n.name, err)
		}
	}
	n.measure(at.Cache, capacity)
	return nil
}

// addServer adds a server that holds nothing yet.
func (s *system) addServer(n *node, name string, settings *ServerSettings) *server {
	server := &server{node: n, store: store.None{}}
	server.parallel = cmp.Or(settings.Background, 8)
	if settings.Disk != nil {
		server.disk = disks.New(*settings.Disk, s.Scale, des.Stream(s.Seed, name+" disk"))
		for i := 0; i < server.disk.Drives() && server.disk.Queue(i) != nil; i++ {
			server.drives = append(server.drives, newStation(server.disk.Queue(i)))
		}
	}
	if settings.Resize != nil {
		server.cores = newStation(des.NewQueue(int(s.Scale.Count(max(settings.Resize.Cores, 1)))))
	}
	if w := settings.Workers; w != nil {
		server.workers = newStation(des.NewQueue(int(s.Scale.Count(max(w.Count, 1)))))
		server.workTime, server.workRandom = w.Time, des.Stream(s.Seed, name+" workers")
	}
	n.servers = append(n.servers, server)
	return server
}

// capacityOf resolves a node's capacity. It has no measure if there is no cache or no limit.
func (s *system) capacityOf(c *CacheSettings, scale units.Scale) units.Capacity {
	if c == nil {
		return units.Capacity{}
	}
	if policy, err := c.forStore().Eviction(); err == nil && policy.Unbounded {
		return units.Capacity{}
	}
	return units.Capacity{Measure: c.Capacity.Measure, Amount: c.Capacity.Resolve(scale, s.workload.Catalogue)}
}

// planCache describes a server's part of its node's cache.
func (s *system) planCache(server *server, name string, at *ServerSettings, capacity units.Capacity) *store.Plan {
	n := server.node
	plan := &store.Plan{
		Settings:      *at.Cache.forStore(),
		Prefetch:      (*store.PrefetchSettings)(at.Prefetch),
		Room:          policies.Unlimited,
		LargestSource: n.resizer.largestSource(),
		Forbidden:     n.resizer.forbiddenPairs(),
		Dated:         n.dated,
		Live:          s.isLive && !n.tier.clients,
		PartialPurges: !n.tier.clients && (s.isDriven || slices.ContainsFunc(s.Events, EventSettings.isPartialPurge)),
		Workload:      s.workload,
		Scale:         s.Scale,
		Clock:         &s.clock,
		Random:        des.Stream(s.Seed, name+" cache"),
		Server:        server,
		Stats:         &n.tier.tally.Stores,
	}
	plan.Inactive = n.inactive
	if n.tier.clients {
		plan.Scale = 1
	}
	if capacity.Measure != 0 {
		plan.Room.Limit = capacity.Amount / max(at.Servers, 1)
		plan.Room.Objects = capacity.Measure == units.InObjects
	}
	if plan.IsClairvoyant() {
		plan.Future = s.futureOf(n.tier, name)
	}
	return plan
}
