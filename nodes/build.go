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
	"github.com/cachescape/cachescape/nodes/internal/breakdown"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/policies/prefetch"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// build assembles one pass over the workload. Futures, by server, are kept from
// one pass to the next.
func build(ctx context.Context, settings *Settings, network *topology.Network, w *workloads.Workload, o Options, futures map[string]*future) (*system, error) {
	s := &system{
		Settings: settings, Options: o, ctx: ctx, network: network, workload: w, futures: futures,
		paths: topology.NewPaths(network), wires: map[[2]topology.SiteID]*wire{}, jitter: des.Stream(o.Seed, "latency"),
		sources: storedSources(w.Variants, settings.Tiers[len(settings.Tiers)-1].Stores),
		ram:     disks.New(disks.Settings{Type: "ram"}, 1, nil),
		layered: w.Images.Shape != nil, placeDown: settings.Placement == "down",
	}
	s.runLength = w.Speed.Run(w.Length)
	s.buildClients()
	for i := range settings.Tiers {
		if err := s.buildTier(&settings.Tiers[i]); err != nil {
			return nil, err
		}
	}
	s.tiers[len(s.tiers)-1].last = true
	if err := s.checkLookAhead(); err != nil {
		return nil, err
	}
	for i := range settings.Events {
		s.schedule(&settings.Events[i])
	}
	if s.recordingTier == nil { // an earlier pass only feeds the next
		s.attachObservers()
	}
	return s, nil
}

func (s *system) attachObservers() {
	s.startSeries()
	if s.Log != nil {
		s.log = newRequestLog(s.Log)
	}
	if s.Breakdowns {
		var tiers, variants []string
		for _, t := range s.shownTiers() {
			tiers = append(tiers, t.TierSettings.Name)
		}
		for _, v := range s.workload.Variants {
			variants = append(variants, v.Name)
		}
		s.recorder = breakdown.New(tiers, variants, s.Scale, !s.OneCore)
	}
}

func (s *system) shownTiers() []*tier { return s.tiers[-s.tiers[0].shown:] }

func (s *system) addNode(t *tier, siteName string, resize *ResizeSettings) *node {
	site, _ := s.network.Find(siteName)
	n := &node{sys: s, tier: t, index: len(t.nodes), id: len(s.nodes), site: site, slowdown: 1}
	n.name = t.TierSettings.Name + "/" + s.network.Sites[site].Name
	n.random, n.resizer = des.Stream(s.Seed, n.name), s.newResizer(resize, n.name)
	t.nodes, s.nodes = append(t.nodes, n), append(s.nodes, n)
	return n
}

func (s *system) buildClients() {
	t := &tier{TierSettings: TierSettings{Name: clientTier}, sys: s, clients: true, shown: -1}
	for _, group := range s.Clients {
		if group.Cache != nil || group.Resize != nil {
			t.TierSettings.Name, t.shown = browserTier, 0
		}
	}
	s.tiers = []*tier{t}
	for _, group := range s.Clients {
		for _, site := range group.At {
			n := s.addNode(t, site, group.Resize)
			n.servers, n.coalesces = []*server{{node: n}}, group.Cache != nil
			if a := group.Access; a != nil && a.Latency != nil {
				n.accessLatency = a.Latency.Dist
			}
			if a := group.Access; a != nil && a.Bandwidth > 0 {
				n.access = &access{sys: s, settings: *a}
			}
			if c := group.Cache; c != nil {
				plan, kind := s.planShelf(n.servers[0], c, fmt.Sprint(n.name, n.index), 1, 1)
				plain := c.TTL == nil && c.Admit == nil && c.LogicalHeuristic == nil
				n.servers[0].cache = &browsers{plan: plan, reorders: kind.Name == "lru", listed: plain && (kind.Name == "lru" || kind.Name == "fifo" || kind.Unbounded)}
			}
		}
	}
	s.siteTallies = make([]siteTally, len(s.network.Sites))
	for _, n := range t.nodes {
		s.siteTallies[n.site].byTier = make([]latencies, len(s.Tiers)+1)
	}
}

func (s *system) buildTier(settings *TierSettings) error {
	previous := s.tiers[len(s.tiers)-1]
	t := &tier{TierSettings: *settings, sys: s, shown: previous.shown + 1, random: des.Stream(s.Seed, settings.Name+" misdirection")}
	t.salt = hashing.String(settings.Name)
	previous.next, s.tiers = t, append(s.tiers, t)
	s.ownLedgers = s.ownLedgers || t.Timeout > 0 || t.Retries > 0 || t.ParallelAfter > 0
	for i := range settings.At {
		at := &settings.At[i]
		n := s.addNode(t, at.Site, at.Resize)
		n.weight, n.coalesces, n.poll, n.prefetch = weightOf(at.Weight), at.coalesces(), at.Poll, at.Prefetch
		n.replicas, n.queueLimit, n.failureRate, n.stallRate = at.Replicas, s.Scale.Count(at.QueueLimit), at.FailureRate, at.StallRate
		if at.Prefetch != nil && at.Prefetch.ofUploads() {
			s.prefetchers = append(s.prefetchers, n)
		}
		for range max(at.Servers, 1) {
			if err := s.buildServer(n, &at.ServerSettings); err != nil {
				return fmt.Errorf("%s: %w", n.name, err)
			}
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
		t.timeouts = &timeouts{sim: &s.sim, limit: t.Timeout}
	}
	if t.Regions > 0 {
		t.regions = topology.NewRing(t)
	}
	if t.Connection != nil {
		t.connections = &connections{ConnectionSettings: *t.Connection}
	}
	return nil
}

func (s *system) buildServer(n *node, settings *ServerSettings) error {
	server, name := &server{node: n}, fmt.Sprint(n.name, " server ", len(n.servers))
	n.servers, server.parallel = append(n.servers, server), cmp.Or(settings.Background, 8)
	if settings.Disk != nil {
		server.disk = disks.New(*settings.Disk, s.Scale, des.Stream(s.Seed, name+" disk"))
		for i := 0; i < server.disk.Drives() && server.disk.Queue(i) != nil; i++ {
			server.drives = append(server.drives, newStation(server.disk.Queue(i)))
		}
	}
	if settings.Resize != nil {
		server.cores = newStation(des.NewQueue(int(s.Scale.Count(max(settings.Resize.Cores, 1)))))
		n.cores += s.Scale.Count(max(settings.Resize.Cores, 1))
	}
	c, servers := settings.Cache, max(settings.Servers, 1)
	if c == nil {
		return nil
	}
	n.tier.hasRAM = n.tier.hasRAM || c.RAM > 0
	n.tier.prefetch.on = n.tier.prefetch.on || n.prefetch != nil || c.Static != nil || s.layered && layered.Plans(c.Policy)
	if s.layered {
		return server.startLayers(c, units.Bytes(s.capacity(n, c, s.Scale, servers).Limit))
	}
	plan, _ := s.planShelf(server, c, name, s.Scale, servers)
	if plan.prefetches {
		server.ranking = prefetch.NewRanking(plan.variants)
	}
	if c.Static != nil {
		return server.startStatic(plan)
	}
	server.cache = plan.build()
	return nil
}

// capacity resolves a node's capacity, and returns one server's part of it.
func (s *system) capacity(n *node, c *CacheSettings, scale units.Scale, servers int64) policies.Capacity {
	n.capacity = units.Capacity{Measure: c.Capacity.Measure, Amount: c.Capacity.Resolve(scale, s.workload.Catalogue)}
	return policies.Capacity{Limit: n.capacity.Amount / servers, Objects: c.Capacity.Measure == units.InObjects}
}

func (s *system) planShelf(server *server, c *CacheSettings, name string, scale units.Scale, servers int64) (shelfPlan, eviction.Kind) {
	n := server.node
	n.expires = c.TTL != nil
	kind, _ := eviction.Lookup(c.policy())
	plan := shelfPlan{c, kind.New, policies.Unlimited, len(s.workload.Variants), n.prefetch != nil, des.Stream(s.Seed, name+" cache")}
	if !kind.Unbounded {
		plan.capacity = s.capacity(n, c, scale, servers)
	}
	if kind.Clairvoyant || n.prefetch != nil && n.prefetch.Type == "offline" {
		// Tiers are recorded one a pass, from the clients inwards, since each one's
		// stream depends on the policies before it.
		if s.futures[name] == nil && (s.recordingTier == nil || s.recordingTier == n.tier) {
			s.futures[name], s.recordingTier = &future{recording: true}, n.tier
		}
		if server.future = s.futures[name]; server.future == nil {
			server.future = new(future)
		}
		if server.future.steers = kind.Clairvoyant && server.future.byKey != nil; kind.Clairvoyant && !server.future.steers {
			standIn, _ := eviction.Lookup("lru")
			plan.policy = standIn.New
		}
	}
	return plan, kind
}

func (s *system) calendar() time.Duration { return s.workload.Speed.Calendar(s.sim.Now()) }
