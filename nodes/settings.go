package nodes

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/policies/admission"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/policies/prefetch"
	"github.com/cachescape/cachescape/policies/static"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// Settings describe the clients, the tiers and what befalls them.
type Settings struct {
	Clients   []ClientSettings `yaml:"clients" required:"true" doc:"Groups of clients."`
	Tiers     []TierSettings   `yaml:"tiers" required:"true" doc:"In the order a request meets them. The last holds everything."`
	Placement string           `yaml:"placement" enum:"everywhere down" doc:"Which caches keep a fetched object: everywhere (the default), or down: only the first below the one that had it."`
	Events    []EventSettings  `yaml:"events" doc:"What happens, and when."`
	Detection *time.Duration   `yaml:"detection" doc:"How long a failure, a return or added latency must last for routers to notice it. Default 5s."`
}

// ClientSettings describe the clients at one or more sites.
type ClientSettings struct {
	At     []string        `yaml:"at" required:"true" doc:"One site or several."`
	Count  int64           `yaml:"count" min:"1" max:"1e9" doc:"Clients at each site. Default 1."`
	Weight *float64        `yaml:"weight" doc:"Each site's relative share of the traffic. Default 1."`
	Access *links.Settings `yaml:"access" doc:"Each client's own last mile."`
	Cache  *CacheSettings  `yaml:"cache" doc:"Each client's browser cache."`
	Resize *ResizeSettings `yaml:"resize" doc:"Resizing in the browser, which never queues."`
}

// TierSettings describe a level of the hierarchy.
type TierSettings struct {
	Name           string `yaml:"name" required:"true" doc:"Its nodes are named tier/site."`
	ServerSettings `yaml:",inline"`
	At             []NodeSettings `yaml:"at" required:"true" inherit:"true" doc:"Its nodes: sites, or mappings that override the tier's keys from weight to queue_limit."`

	Route         topology.RouteSettings `yaml:"route" doc:"How a request picks among the nodes."`
	Collaborative bool                   `yaml:"collaborative" doc:"The nodes act as one cache: the one reached passes a request to the photo's owner, by consistent hash."`
	Stores        []string               `yaml:"stores" doc:"Last tier: the variants that it holds. Default all."`
	Regions       int64                  `yaml:"regions" min:"1" doc:"Last tier: how many of its nodes hold each photo. Default all."`
	Misdirected   units.Fraction         `yaml:"misdirected" doc:"The share of requests sent to a random node other than the router's choice."`
	Timeout       time.Duration          `yaml:"timeout" min:"1" doc:"How long an asker waits for each attempt. Default for ever."`
	Retries       int64                  `yaml:"retries" max:"10" doc:"Further attempts after a failure, at another node where there is one."`
	ParallelAfter time.Duration          `yaml:"parallel_after" min:"1" doc:"For photos older than this, the next tier is asked at the same time, and the first answer wins."`
	Connection    *ConnectionSettings    `yaml:"connection" doc:"What reaching this tier costs in round trips. Left out, nothing."`
}

// NodeSettings describe a tier at one site.
type NodeSettings struct {
	Site           string `yaml:"site" required:"true" doc:"Where the node is."`
	ServerSettings `yaml:",inline"`
	// Complete says that the node's zero fields mean none. Otherwise they take the tier's
	// values, as keys left out of a file do. It is set in every node of a checked scenario.
	Complete bool
}

// UnmarshalText reads a site's name.
func (n *NodeSettings) UnmarshalText(text []byte) error {
	n.Site = string(text)
	return nil
}

// ServerSettings are the keys that a tier sets for its nodes and a node may override.
type ServerSettings struct {
	Weight      *float64          `yaml:"weight" doc:"For the router. A node of weight 0 gets nothing. Default 1."`
	Servers     int64             `yaml:"servers" min:"1" max:"10000" doc:"Servers in a node, sharded by photo. They divide the cache; each has the disk and the cores. Default 1."`
	Cache       *CacheSettings    `yaml:"cache" doc:"Left out, every request passes through."`
	Coalesce    *bool             `yaml:"coalesce" doc:"Whether requests for an object on its way wait for it. The default where there is a cache."`
	Poll        time.Duration     `yaml:"poll" min:"1" doc:"Waiting requests look for the object only this often, as under nginx's cache lock."`
	Disk        *disks.Settings   `yaml:"disk" doc:"Left out, reads take no time."`
	Resize      *ResizeSettings   `yaml:"resize" doc:"Makes a variant from a larger one."`
	Prefetch    *PrefetchSettings `yaml:"prefetch" doc:"Fetches objects before they are asked for."`
	Background  int64             `yaml:"background" min:"1" max:"10000" doc:"How many prefetches and static fills a server runs at once. Default 8."`
	Replicas    int64             `yaml:"replicas" min:"1" max:"16" doc:"Copies on the node's drives. A failed read tries the next. Default 1."`
	FailureRate units.Fraction    `yaml:"failure_rate" doc:"The chance that a read fails."`
	StallRate   units.Fraction    `yaml:"stall_rate" doc:"The chance that a request is never answered. Needs a timeout."`
	QueueLimit  int64             `yaml:"queue_limit" min:"1" doc:"The most requests that a node holds at once. It rejects more."`
}

// CacheSettings describe what a node or a browser keeps.
type CacheSettings struct {
	Policy   string                     `yaml:"policy" doc:"For eviction; cachescape list shows them. Default lru."`
	Capacity units.Capacity             `yaml:"capacity" doc:"Bytes, objects, or a percentage of the catalogue's bytes."`
	TTL      *units.Dist[time.Duration] `yaml:"ttl" doc:"How long an object stays valid after it enters."`
	Admit    *admission.Settings        `yaml:"admit" doc:"Conditions for entering."`
	RAM      units.Fraction             `yaml:"ram" doc:"The share of the capacity that is read from RAM instead of the disk: the best static objects, or else the most recently used."`
	Static   *static.Settings           `yaml:"static" doc:"Fills the cache from past requests."`
	Layered  layered.Settings           `yaml:"layered" doc:"Tunes the layered policies."`

	TimeHeuristic    *prefetch.TimeHeuristic    `yaml:"time_heuristic" doc:"Evicts stale prefetched objects first."`
	LogicalHeuristic *prefetch.LogicalHeuristic `yaml:"logical_heuristic" doc:"Evicts a photo's cold variants together."`
}

func (c *CacheSettings) forStore() *store.Settings { return (*store.Settings)(c) }

// ResizeSettings describe how a node makes one variant from another. The times add up.
type ResizeSettings struct {
	Cores           int64                               `yaml:"cores" min:"1" max:"1e6" doc:"Each runs one resize at a time. Default 1."`
	Time            units.Dist[time.Duration]           `yaml:"time" doc:"Of every resize."`
	SourceMegapixel time.Duration                       `yaml:"source_megapixel" doc:"Added for each megapixel read."`
	TargetMegapixel time.Duration                       `yaml:"target_megapixel" doc:"Added for each megapixel written."`
	Pairs           map[string]map[string]time.Duration `yaml:"pairs" doc:"Added by source and then target variant."`
	From            string                              `yaml:"from" enum:"both cache upstream" doc:"Where sources come from: the cache, upstream (for variants that are not stored), or both, the default."`
	Keep            string                              `yaml:"keep" enum:"result source" doc:"What the cache keeps: the result (the default) or the source."`
}

// PrefetchSettings describe what a node fetches unasked.
type PrefetchSettings struct {
	Type     string        `yaml:"type" required:"true" enum:"uploads offline top adaptive" doc:"uploads: new photos' most popular variants. offline: those that will be asked for. top and adaptive: the next layer of popular images."`
	Variants int64         `yaml:"variants" for:"uploads" doc:"NPR: how many variants of each photo. 0 turns prefetching off."`
	Interval time.Duration `yaml:"interval" for:"uploads offline" min:"1" doc:"Between turns. Default 10min."`
	Rank     int64         `yaml:"rank" for:"top" doc:"Images ranked under this are prefetched."`
}

// ConnectionSettings describe TCP and TLS on a hop.
type ConnectionSettings struct {
	TLS           string        `yaml:"tls" enum:"none 1.2 1.3" doc:"A new connection takes one round trip, plus one for TLS 1.3 or two for 1.2. Default none."`
	KeepAlive     time.Duration `yaml:"keep_alive" doc:"How long an idle connection stays open. Default not at all."`
	InitialWindow units.Bytes   `yaml:"initial_window" doc:"Turns slow start on: bytes in a connection's first round trip, doubling in each. 14600B is usual."`
}

// EventSettings describe one event. It has exactly one of the keys from down to purge.
type EventSettings struct {
	At      time.Duration            `yaml:"at" required:"true" doc:"When it starts."`
	For     time.Duration            `yaml:"for" min:"1" doc:"How long it lasts. Default to the end."`
	Down    string                   `yaml:"down" doc:"A node or tier that stops answering."`
	Drain   string                   `yaml:"drain" doc:"A node or tier that routers stop choosing, at once."`
	Slow    string                   `yaml:"slow" doc:"A node or tier whose disks and cores slow down."`
	Cut     []string                 `yaml:"cut" doc:"The two ends of a link that carries nothing."`
	Degrade []string                 `yaml:"degrade" doc:"The two ends of a link that slows down."`
	Crowd   *workloads.CrowdSettings `yaml:"crowd" doc:"A flash crowd."`
	Purge   string                   `yaml:"purge" doc:"A node or tier whose cache is emptied."`
	Cold    bool                     `yaml:"cold" doc:"down: the cache comes back empty."`
	Factor  float64                  `yaml:"factor" min:"1" max:"1e6" doc:"slow and degrade: how many times slower."`
	Latency time.Duration            `yaml:"latency" max:"8.64e13" doc:"degrade: added each way."`
	Share   *units.Fraction          `yaml:"share" doc:"purge: of the objects. Default all."`
}

// Audience returns what the workload needs to know of the clients and events.
func (s *Settings) Audience(network *topology.Network, scale units.Scale) workloads.Context {
	env := workloads.Context{Scale: scale}
	for _, group := range s.Clients {
		for _, site := range group.At {
			if id, known := network.Find(site); known {
				site = network.Sites[id].Name
			}
			clients := scale.Count(max(group.Count, 1))
			env.Groups = append(env.Groups, workloads.Group{Clients: clients, Weight: weightOf(group.Weight)})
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
	sites := s.clientSites(network)
	env.Locate = func(site string) int { return network.Closest(site, sites) }
	for _, e := range s.Events {
		if e.Crowd != nil {
			env.Crowds = append(env.Crowds, workloads.Crowd{CrowdSettings: *e.Crowd, Start: e.At, End: e.At + cmp.Or(e.For, quantity.MaxDuration), Home: env.Locate(e.Crowd.From)})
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

func (p *PrefetchSettings) ofUploads() bool { return p.Type == "uploads" || p.Type == "offline" }

func weightOf(weight *float64) float64 {
	if weight == nil {
		return 1
	}
	return *weight
}

func variantIndex(variants []workloads.Variant, name string) (int, error) {
	var names []string
	for _, v := range variants {
		names = append(names, v.Name)
	}
	return problem.Find("variant", name, names)
}
