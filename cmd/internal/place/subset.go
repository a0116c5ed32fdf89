package place

import (
	"maps"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/topology"
)

// scenarioWith leaves the other sites out of the tier, the routers' tables and the events.
func (h *hunt) scenarioWith(kept set) (*scenarios.Scenario, error) {
	changed := *h.base
	changed.Nodes.Tiers = slices.Clone(changed.Nodes.Tiers)
	tier := &changed.Nodes.Tiers[h.tier]
	all := tier.At
	tier.At = nil
	for _, site := range kept {
		tier.At = append(tier.At, all[site])
	}
	tier.Regions = min(tier.Regions, int64(len(kept)))
	h.pruneRoutes(changed.Nodes.Tiers)
	changed.Nodes.Events = nil
	for _, e := range h.base.Nodes.Events {
		hasTarget := e.Cut != nil || e.Degrade != nil || e.Crowd != nil
		for _, names := range []*string{&e.Down, &e.Drain, &e.Slow, &e.Purge} {
			isGone := func(name string) bool { return !h.namesANode(changed.Nodes.Tiers, name) }
			*names = strings.Join(slices.DeleteFunc(strings.Split(*names, "\n"), isGone), "\n")
			hasTarget = hasTarget || *names != ""
		}
		if hasTarget {
			changed.Nodes.Events = append(changed.Nodes.Events, e)
		}
	}
	return changed.Checked()
}

// namesANode takes a name as events do: of a tier, a node or a site.
func (h *hunt) namesANode(tiers []nodes.TierSettings, name string) bool {
	tierName, siteName, isNode := strings.Cut(name, "/")
	return slices.ContainsFunc(tiers, func(t nodes.TierSettings) bool {
		return h.isAt(&t, name) || strings.EqualFold(t.Name, tierName) && (!isNode || h.isAt(&t, siteName))
	})
}

func (h *hunt) isAt(t *nodes.TierSettings, siteName string) bool {
	network := h.base.Topology()
	site, known := network.Find(siteName)
	return known && slices.ContainsFunc(t.At, func(n nodes.NodeSettings) bool {
		id, _ := network.Find(n.Site)
		return id == site
	})
}

// pruneRoutes is for the tier's own router, which names its sites as nodes, and for those of the
// tiers that it fetches from, which name them as askers.
func (h *hunt) pruneRoutes(tiers []nodes.TierSettings) {
	isKept := func(site string) bool { return h.isAt(&tiers[h.tier], site) }
	anywhere := func(string) bool { return true }
	route := &tiers[h.tier].Route
	route.Costs = only(route.Costs, isKept)
	prune(route, anywhere, isKept)
	for _, upstream := range h.base.Nodes.Upstreams(h.tier) {
		prune(&tiers[upstream].Route, isKept, anywhere)
	}
}

func prune(route *topology.RouteSettings, isAsker, isNode func(site string) bool) {
	route.Shares, route.Deals = prunedTable(route.Shares, isAsker, isNode), prunedTable(route.Deals, isAsker, isNode)
	if strings.EqualFold(route.Type, "matrix") && len(route.Shares) == 0 {
		*route = topology.RouteSettings{Type: "nearest"} // as for any asker that a matrix leaves out
	}
}

func prunedTable[V any](table map[string]map[string]V, isAsker, isNode func(site string) bool) map[string]map[string]V {
	pruned := only(table, isAsker)
	for asker, row := range pruned {
		pruned[asker] = only(row, isNode)
	}
	maps.DeleteFunc(pruned, func(_ string, row map[string]V) bool { return len(row) == 0 })
	return pruned
}

// only returns a copy.
func only[V any](bySite map[string]V, isKept func(site string) bool) map[string]V {
	kept := maps.Clone(bySite)
	maps.DeleteFunc(kept, func(site string, _ V) bool { return !isKept(site) })
	return kept
}
