package cachescape

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/httpcache"
	"github.com/cachescape/cachescape/internal/outline"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// lifetimeAt returns how long a cache keeps some content fresh, on average.
func lifetimeAt(cache *nodes.CacheSettings, content outline.Content) time.Duration {
	if cache.TTL == nil {
		return content.MaxAge
	}
	return min(content.MaxAge, cache.TTL.Mean())
}

// A cacheAt is the settings of a node or of a group's browsers, with the figures of the node.
type cacheAt struct {
	*nodes.CacheSettings
	slice units.Bytes
	like  string
	// copies is how many caches it stands for: one, or a site's browsers.
	copies float64
	node   *results.Node
}

// inactive returns how long it keeps an object that nobody asks for.
func (c cacheAt) inactive() time.Duration {
	return cmp.Or(c.Inactive, httpcache.Like(c.like).Inactive, outline.Forever)
}

// staleFor returns how long past its lifetime it may serve some content.
func (c cacheAt) staleFor(content outline.Content) time.Duration {
	return max(content.Stale, *cmp.Or(c.Grace, new(time.Duration)))
}

// cachesOf returns those of a tier of the result.
func (v *review) cachesOf(index int) (all []cacheAt) {
	tier := &v.run.Tiers[index]
	if tier.Name != results.BrowserTier {
		server := slices.IndexFunc(v.Nodes.Tiers, func(t nodes.TierSettings) bool { return t.Name == tier.Name })
		for j, at := range v.Nodes.Tiers[server].At {
			if at.Cache != nil {
				all = append(all, cacheAt{
					CacheSettings: at.Cache, slice: at.Slice, like: at.Like, copies: 1, node: &tier.Nodes[j],
				})
			}
		}
		return all
	}
	for j, n := range tier.Nodes {
		for _, group := range v.Nodes.Clients {
			isHere := func(site string) bool { return v.isSite(site, n.Site) }
			if group.Cache != nil && slices.ContainsFunc(group.At, isHere) {
				browsers := float64(v.Scale.Count(max(group.Count, 1)))
				all = append(all, cacheAt{CacheSettings: group.Cache, copies: browsers, node: &tier.Nodes[j]})
				break
			}
		}
	}
	return all
}

func (v *review) isSite(written, name string) bool {
	id, _ := v.Topology().Find(written)
	return v.Topology().Sites[id].Name == name
}

// held returns about how many of a content's objects a cache had when the run ended.
func (c cacheAt) held(content outline.Content) float64 {
	if content.Objects == 0 {
		return float64(c.node.Objects) * content.Share
	}
	return min(float64(c.node.Objects), c.mostHeld(content))
}

// mostHeld returns how many objects or slices a content's whole catalogue would be.
func (c cacheAt) mostHeld(content outline.Content) float64 {
	if c.slice == 0 {
		return content.Objects * c.copies
	}
	return content.Objects * c.copies * math.Ceil(content.MeanBytes/float64(c.slice))
}

// fillOf returns 0 if it is not known. A result has none for browsers, and a trace brings its own.
func (v *review) fillOf(cache cacheAt) float64 {
	if cache.node.Fill > 0 || v.workload.Supplied || v.Workload.IsFitted() {
		return cache.node.Fill
	}
	held := cache.node.StoredBytes
	if cache.Capacity.Measure == units.InObjects {
		held = cache.node.Objects
	}
	return quantity.Ratio(float64(held), cache.copies*float64(cache.Capacity.Resolve(1, v.workload.Catalogue)))
}
