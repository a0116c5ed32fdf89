package nodes

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/topology"
)

// A place is a node's tier and its index there, in the settings.
type place struct{ tier, node int }

func (s *Settings) nodeAt(p place) *NodeSettings { return &s.Tiers[p.tier].At[p.node] }

// targets returns the nodes that an event names, each once.
func (s *Settings) targets(network *topology.Network, e *EventSettings) (all []place, err error) {
	listed := map[place]bool{}
	for name := range strings.SplitSeq(cmp.Or(e.Down, e.Drain, e.Slow, e.Purge), "\n") {
		named := s.named(network, name)
		if len(named) == 0 {
			return nil, problem.Unknown("node, tier or site", name, s.targetNames())
		}
		for _, p := range named {
			if !listed[p] {
				listed[p] = true
				all = append(all, p)
			}
		}
	}
	return all, nil
}

// named returns the nodes of a name such as edge, edge/Miami or Miami. A tier's name
// comes before a site's.
func (s *Settings) named(network *topology.Network, name string) (found []place) {
	tierName, siteName, oneNode := strings.Cut(name, "/")
	tier := slices.IndexFunc(s.Tiers, func(t TierSettings) bool { return strings.EqualFold(t.Name, tierName) })
	if tier < 0 {
		siteName = name
	}
	site, known := network.Find(siteName)
	for i, t := range s.Tiers {
		for j, n := range t.At {
			id, _ := network.Find(n.Site)
			atSite := known && id == site
			if tier < 0 && atSite || tier == i && (!oneNode || atSite) {
				found = append(found, place{i, j})
			}
		}
	}
	return found
}

func (s *Settings) targetNames() (names []string) {
	var sites []string
	for _, t := range s.Tiers {
		names = append(names, t.Name)
		for _, n := range t.At {
			names = append(names, t.Name+"/"+n.Site)
			sites = append(sites, n.Site)
		}
	}
	slices.Sort(sites)
	return append(names, slices.Compact(sites)...)
}

// kind returns which of its alternative keys an event has, and how many.
func (e *EventSettings) kind() (kind, target string, count int) {
	for _, k := range []struct {
		name, target string
		given        bool
	}{
		{"down", e.Down, e.Down != ""}, {"drain", e.Drain, e.Drain != ""},
		{"slow", e.Slow, e.Slow != ""}, {"purge", e.Purge, e.Purge != ""},
		{"cut", strings.Join(e.Cut, " - "), e.Cut != nil},
		{"degrade", strings.Join(e.Degrade, " - "), e.Degrade != nil}, {"crowd", "", e.Crowd != nil},
	} {
		if k.given {
			kind, target, count = k.name, strings.ReplaceAll(k.target, "\n", ", "), count+1
		}
	}
	return kind, target, count
}

func (c *checker) checkEvent(e *EventSettings, at problem.Scope) {
	kind, _, count := e.kind()
	if count != 1 {
		at.Errorf("an event needs exactly one of down, drain, slow, cut, degrade, crowd and purge")
		return
	}
	refuse(at, "cold", e.Cold && kind != "down", "cold goes with down")
	refuse(at, "factor", e.Factor > 0 && kind != "slow" && kind != "degrade", "factor goes with slow or degrade")
	refuse(at, "latency", e.Latency > 0 && kind != "degrade", "latency goes with degrade")
	refuse(at, "share", e.Share != nil && kind != "purge", "share goes with purge")
	refuse(at, "for", e.For > 0 && kind == "purge", "a purge takes no time")
	refuse(at, kind, (kind == "slow" || kind == "degrade") && e.Factor == 0 && e.Latency == 0,
		"say how much slower with factor")
	switch kind {
	case "cut", "degrade":
		if a, b, ok := c.network.Ends(slices.Concat(e.Cut, e.Degrade), at.At(kind)); ok {
			_, linked := c.network.Link(a, b)
			refuse(at, kind, !linked, "there is no direct link between these sites")
		}
	case "crowd":
		id, known := c.network.Find(e.Crowd.From)
		refuse(at.At("crowd"), "from", e.Crowd.From != "" && (!known || !slices.Contains(c.clientSites(c.network), id)),
			"no clients are at this site")
		if e.Crowd.Class != "" {
			_, err := problem.Find("class", e.Crowd.Class, c.workload.ClassNames())
			at.At("crowd").At("class").Report(err)
		}
	default:
		nodes, err := c.targets(c.network, e)
		if at.At(kind).Report(err) && kind == "purge" {
			refuse(at, kind, !slices.ContainsFunc(nodes, func(p place) bool { return c.nodeAt(p).Cache != nil }),
				"there is no cache there to purge")
		}
	}
}

// checkLateEvent checks an event for a run that has begun, and whose network is fixed.
func (s *system) checkLateEvent(e *EventSettings) error {
	for _, site := range slices.Concat(e.Cut, e.Degrade) {
		if _, inUse := s.network.Find(site); !inUse {
			return problem.Inputf("the scenario has no site %s", problem.Quote(site))
		}
	}
	c := &checker{Settings: s.Settings, network: s.network}
	if findings := problem.Collect(func(at problem.Scope) { c.checkEvent(e, at) }); len(findings) > 0 {
		return problem.Inputf("%s", findings[0].Message)
	}
	return nil
}
