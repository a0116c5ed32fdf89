package nodes

import (
	"cmp"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// Audience returns what the workload needs to know of the clients and events.
func (s *Settings) Audience(network *topology.Network, scale units.Scale) workloads.Context {
	env := workloads.Context{Scale: scale}
	for _, group := range s.Clients {
		for _, site := range group.At {
			weight := weightOf(group.Weight)
			if id, known := network.Find(site); known {
				site, weight = network.Sites[id].Name, group.weightAt(network, id)
			}
			env.Groups = append(env.Groups, workloads.Group{Clients: scale.Count(max(group.Count, 1)), Weight: weight})
			env.Sites = append(env.Sites, site)
		}
		env.Catalogue = env.Catalogue || group.Cache != nil && group.Cache.Capacity.Measure == units.OfCatalogue
	}
	for _, tier := range s.Tiers {
		for _, n := range tier.At {
			env.Catalogue = env.Catalogue || n.Cache != nil && n.Cache.Capacity.Measure == units.OfCatalogue
			env.Uploads = env.Uploads || n.Prefetch != nil && n.Prefetch.ofUploads()
		}
	}
	env.Layers = s.keepsLayers()
	sites := s.clientSites(network)
	env.Locate = func(site string) int { return network.Closest(site, sites) }
	for _, e := range s.Events {
		if e.Crowd != nil {
			env.Crowds = append(env.Crowds, workloads.Crowd{
				CrowdSettings: *e.Crowd,
				Start:         e.At,
				End:           e.At + cmp.Or(e.For, quantity.MaxDuration),
				Home:          env.Locate(e.Crowd.From),
			})
		}
	}
	return env
}

func (s *Settings) clientSites(network *topology.Network) (sites []topology.SiteID) {
	for _, group := range s.Clients {
		for _, name := range group.At {
			if id, ok := network.Find(name); ok {
				sites = append(sites, id)
			}
		}
	}
	return sites
}

// keepsLayers reports whether any tier has a layered policy.
func (s *Settings) keepsLayers() bool {
	for _, tier := range s.Tiers {
		for _, n := range tier.At {
			if n.Cache != nil && layered.Is(n.Cache.Policy) {
				return true
			}
		}
	}
	return false
}
