package nodes

import (
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// Limits on a scenario's size, at its scale.
const (
	maxTiers   = 16
	maxClients = 2_000_000_000
	maxParts   = 5_000_000 // servers, drives, flash channels, cores and workers together
)

// The names of the clients' own level, with and without browser caches.
const browserTier, clientTier = results.BrowserTier, "client"

type checker struct {
	*Settings
	network  *topology.Network
	workload *workloads.Settings
	layered  bool
	scale    units.Scale
	parts    float64
}

// Check reports settings that have no meaning, and takes every site that they name
// into use. The scope is the scenario's.
func (s *Settings) Check(
	network *topology.Network, workload *workloads.Settings, scale units.Scale, root problem.Scope,
) {
	c := &checker{Settings: s, network: network, workload: workload, scale: scale}
	c.layered = workload.IsLayered() || workload.IsTrace() && s.keepsLayers()
	if len(s.Tiers) > maxTiers {
		root.At("tiers").Errorf("%d tiers is over the limit of %d", len(s.Tiers), maxTiers)
		return
	}
	askers := c.checkClients(root)
	for i := range s.Tiers {
		askers = c.checkTier(i, askers, root.Item("tiers", i))
	}
	if c.parts > maxParts {
		root.At("tiers").
			Errorf("there are more than the limit of %s servers, drives, channels, cores and workers",
				human.Count(maxParts))
	}
	// A trace that is not told its variants shows them only when it is read.
	if !workload.IsTrace() || len(workload.Variants) > 0 {
		s.checkVariants(workload.Variants, root)
	}
	for i := range s.Events {
		c.checkEvent(&s.Events[i], root.Item("events", i))
	}
}

func (c *checker) checkClients(root problem.Scope) (sites []topology.SiteID) {
	var clients float64
	weighted := false
	for i, group := range c.Clients {
		at, first := root.Item("clients", i), len(sites)
		for j, name := range group.At {
			id, err := c.network.Resolve(name)
			if at.Item("at", j).Report(err) && slices.Contains(sites[first:], id) {
				at.Item("at", j).Errorf("duplicate site %q", name)
			} else if err == nil {
				sites = append(sites, id)
			}
			clients += float64(c.scale.Count(max(group.Count, 1)))
			weighted = weighted || weightOf(group.Weight) != 0
			if err == nil && weightOf(group.Weight) == ByPopulation && c.network.Population(id) == 0 {
				at.Item("at", j).Errorf("the population of %s is not known; give it under sites, as population", name)
			}
		}
		if group.Access != nil && group.Access.Latency != nil && group.Access.Latency.Geo {
			at.At("access").At("latency").Errorf("a last mile has no distance; give a time")
		}
		c.network.CheckSharing(group.Access, at.At("access"))
		c.checkBrowser(&group, at)
	}
	if clients > maxClients {
		root.At("clients").Errorf("there are more than the limit of %s clients", human.Count(maxClients))
	} else if clients > 0 && !weighted {
		root.At("clients").Errorf("at least one group needs a weight above 0")
	}
	return sites
}

// checkTier returns the sites that ask the next tier.
func (c *checker) checkTier(i int, askers []topology.SiteID, at problem.Scope) []topology.SiteID {
	t, last := &c.Tiers[i], c.IsOrigin(i)
	switch name := strings.ToLower(t.Name); {
	case name == browserTier || name == clientTier:
		at.At("name").
			Errorf("%q names the clients' own level; give them a cache under clients, or call the tier something else",
				t.Name)
	case strings.Contains(name, "/"):
		at.At("name").Errorf("a tier's name cannot contain /, which separates it from a node's site")
	case slices.ContainsFunc(c.Tiers[:i], func(other TierSettings) bool { return strings.EqualFold(other.Name, name) }):
		at.At("name").Errorf("duplicate tier %q", t.Name)
	}
	var sites, weighted []topology.SiteID
	faults := at.Faults()
	seen := map[topology.SiteID]bool{}
	for j := range t.At {
		n, here := &t.At[j], at.Item("at", j)
		c.checkServer(t, &n.ServerSettings, last, here)
		id, err := c.network.Resolve(n.Site)
		if !here.At("site").Report(err) {
			continue
		}
		if seen[id] {
			here.Errorf("duplicate node %s/%s; use servers for several in one place", t.Name, c.network.Sites[id].Name)
		}
		seen[id] = true
		sites = append(sites, id)
		if weightOf(n.Weight) > 0 {
			weighted = append(weighted, id)
		}
	}
	c.network.Incomplete = c.network.Incomplete || len(sites) < len(t.At)
	if at.Faults() == faults && len(sites) > 0 {
		t.Route.Check(c.network, askers, sites, at.At("route"))
		c.checkReach(t, askers, weighted, at.At("at"))
	}
	refuse(at, "stores", !last && len(t.Stores) > 0, "only the last tier stores variants; the others cache them")
	refuse(at, "regions", !last && t.Regions > 0, "only the last tier has regions")
	refuse(at, "regions", t.Regions > int64(len(t.At)), "there are fewer nodes than that")
	refuse(at, "collaborative", last && t.Collaborative,
		"the last tier has no caches to combine; use route: consistent-hash")
	refuse(at, "first_byte_timeout", t.Timeout > 0 && t.FirstByteTimeout > t.Timeout,
		"timeout covers the whole answer, and would always come first")
	refuse(at, "backoff", t.Backoff > 0 && t.Retries == 0, "backoff is the wait before a retry, so it needs retries")
	refuse(at, "retry_budget", t.RetryBudget != nil && t.Retries == 0, "a budget limits retries, so it needs retries")
	refuse(at, "hedge_after", t.HedgeAfter > 0 && t.ParallelAfter > 0,
		"parallel_after already asks a second node; use one of the two")
	refuse(at, "hedge_after", t.Timeout > 0 && t.HedgeAfter >= t.Timeout,
		"the attempt would have timed out by then; hedge sooner")
	refuse(at, "parallel_after", t.ParallelAfter > 0 && last, "there is no later tier to ask in parallel")
	refuse(at, "parallel_after", t.ParallelAfter > 0 && !c.workload.MayUpload(),
		"photos have ages only in a social workload or a trace")
	return sites
}

func refuse(at problem.Scope, key string, when bool, reason string) {
	if when {
		at.At(key).Errorf("%s", reason)
	}
}

func (c *checker) checkReach(t *TierSettings, askers, sites []topology.SiteID, at problem.Scope) {
	if len(sites) == 0 {
		at.Errorf("tier %q is unreachable: every node has weight 0", t.Name)
		return
	}
	if c.network.Incomplete {
		return
	}
	for _, from := range askers {
		if !slices.ContainsFunc(sites, func(to topology.SiteID) bool { return c.network.Reaches(from, to) }) {
			at.Errorf("tier %q is unreachable from %s: %s", t.Name, c.network.Sites[from].Name, c.network.Remedy())
			return
		}
	}
	for _, to := range sites {
		if len(askers) > 0 &&
			!slices.ContainsFunc(askers, func(from topology.SiteID) bool { return c.network.Reaches(from, to) }) {
			at.Errorf("node %s/%s is unreachable: %s", t.Name, c.network.Sites[to].Name, c.network.Remedy())
			return
		}
	}
}
