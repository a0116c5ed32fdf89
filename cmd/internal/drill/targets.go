package drill

import (
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/topology"
)

// A target is some nodes, or the two ends of a link.
type target struct {
	name        string
	nodes, ends []string
}

func (p *Plan) checkOptions() error {
	kinds := []string{"node", "site", "link"}
	kind, err := problem.Find("kind of target", p.Each, kinds)
	if err != nil {
		return problem.Inputf("--each: %w", err)
	}
	p.Each = kinds[kind]
	if p.Tier == "" {
		return nil
	}
	var names []string
	for _, t := range p.base.Nodes.Tiers {
		names = append(names, t.Name)
	}
	tier, err := problem.Find("tier", p.Tier, names)
	if err != nil {
		return problem.Inputf("--tier: %w", err)
	}
	p.Tier = names[tier]
	return nil
}

// serverTiers leaves the browsers out.
func (p *Plan) serverTiers(r *results.Run) (tiers []*results.Tier) {
	for _, t := range p.base.Nodes.Tiers {
		tiers = append(tiers, r.TierNamed(t.Name))
	}
	return tiers
}

// findTargets takes a site that has a node of the chosen tier with all its nodes.
func (p *Plan) findTargets() (targets []target) {
	atSite := map[string][]string{}
	var sites []string
	for _, t := range p.serverTiers(p.baseline.Run) {
		for _, n := range t.Nodes {
			atSite[n.Site] = append(atSite[n.Site], n.Name)
			if p.Tier != "" && t.Name != p.Tier {
				continue
			}
			targets = append(targets, target{name: n.Name, nodes: []string{n.Name}})
			if !slices.Contains(sites, n.Site) {
				sites = append(sites, n.Site)
			}
		}
	}
	switch p.Each {
	case "link":
		return p.findLinks(sites)
	case "site":
		targets = nil
		for _, site := range sites {
			targets = append(targets, target{name: site, nodes: atSite[site]})
		}
	}
	return targets
}

// findLinks returns those that are listed or that carried traffic, and with a chosen tier only
// those at its sites.
func (p *Plan) findLinks(sites []string) (targets []target) {
	var pairs [][]string
	for _, l := range p.base.Network.Links {
		pairs = append(pairs, l.Between)
	}
	for _, l := range p.baseline.Run.Links {
		pairs = append(pairs, []string{l.From, l.To})
	}
	network, listed := p.base.Topology(), map[[2]topology.SiteID]bool{}
	for _, pair := range pairs {
		a, _ := network.Find(pair[0])
		b, _ := network.Find(pair[1])
		ends := []string{network.Sites[a].Name, network.Sites[b].Name}
		isChosen := p.Tier == "" || slices.Contains(sites, ends[0]) || slices.Contains(sites, ends[1])
		if link := [2]topology.SiteID{min(a, b), max(a, b)}; a != b && !listed[link] && isChosen {
			listed[link] = true
			targets = append(targets, target{name: strings.Join(ends, " - "), ends: ends})
		}
	}
	return targets
}

// fail returns the scenario with the target's outage, after which its caches are empty.
func (t target) fail(base *scenarios.Scenario, when schedule) (*scenarios.Scenario, error) {
	changed := *base
	changed.Nodes.Events = append(slices.Clip(base.Nodes.Events), nodes.EventSettings{
		At: when.At, For: when.For, Down: strings.Join(t.nodes, "\n"), Cold: t.nodes != nil, Cut: t.ends,
	})
	return changed.Checked()
}
