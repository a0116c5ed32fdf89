package nodes

import (
	"maps"
	"slices"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/workloads"
)

// checkVariants checks the settings that name variants, and that every variant can be had.
func (s *Settings) checkVariants(variants []workloads.Variant, root problem.Scope) {
	if len(s.Tiers) == 0 {
		return
	}
	stores, at := s.originStores(), root.Item("tiers", len(s.Tiers)-1)
	resizes := true // whether some level makes unstored variants at all of its nodes
	for i, group := range s.Clients {
		group.Resize.checkVariants(variants, stores, root.Item("clients", i).At("resize"))
		resizes = resizes && group.Resize.fromUpstream()
	}
	for i, t := range s.Tiers {
		all := true
		for j, n := range t.At {
			n.Resize.checkVariants(variants, stores, root.Item("tiers", i).Item("at", j).At("resize"))
			n.Prefetch.checkRank(variants, root.Item("tiers", i).Item("at", j).At("prefetch"))
			all = all && n.Resize.fromUpstream()
		}
		resizes = resizes || all
	}
	for i, name := range stores {
		if _, err := variantIndex(variants, name); !at.Item("stores", i).Report(err) {
			return
		}
	}
	for v, source := range storedSources(variants, stores, nil) {
		if source < 0 {
			at.At("stores").Errorf("variant %q is not stored, and nothing larger is, to make it from", variants[v].Name)
			return
		} else if source != v && !resizes {
			at.At("stores").
				Errorf("variant %q is not stored, and no tier resizes at all of its nodes", variants[v].Name)
			return
		}
	}
}

// originStores names the variants that the origin holds, unless it holds them all.
func (s *Settings) originStores() []string { return s.Tiers[len(s.Tiers)-1].Stores }

// storedSources gives, for each variant, itself if it is stored, or else the nearest
// larger one that is stored and that it can be made from, or -1.
func storedSources(variants []workloads.Variant, stores []string, forbidden store.Pairs) []int {
	isStored := slices.Repeat([]bool{len(stores) == 0}, len(variants))
	for _, name := range stores {
		if v, err := variantIndex(variants, name); err == nil {
			isStored[v] = true
		}
	}
	sources := slices.Repeat([]int{-1}, len(variants))
	for target := range variants {
		for source := target; source < len(variants); source++ {
			if isStored[source] && !forbidden.Has(uint8(source), uint8(target)) {
				sources[target] = source
				break
			}
		}
	}
	return sources
}

func (r *ResizeSettings) fromUpstream() bool { return r != nil && r.From != "cache" }

func (r *ResizeSettings) checkVariants(variants []workloads.Variant, stores []string, at problem.Scope) {
	if r == nil {
		return
	}
	if r.SourceMegapixel > 0 || r.TargetMegapixel > 0 {
		if slices.ContainsFunc(variants, func(v workloads.Variant) bool { return v.Pixels == 0 }) {
			at.Errorf("times by the megapixel need pixels for every entry of workload.variants")
		}
	}
	for _, source := range slices.Sorted(maps.Keys(r.Pairs)) {
		targets := slices.Sorted(maps.Keys(r.Pairs[source]))
		here := at.At("pairs").At(source)
		checkPairs(variants, source, targets, here, func(i int) problem.Scope { return here.At(targets[i]) })
	}
	for _, source := range slices.Sorted(maps.Keys(r.Never)) {
		here := at.At("never")
		checkPairs(variants, source, r.Never[source], here.At(source), func(i int) problem.Scope {
			return here.Item(source, i)
		})
	}
	if !r.fromUpstream() {
		return
	}
	otherwise := storedSources(variants, stores, nil)
	for v, source := range storedSources(variants, stores, r.forbidden(variants)) {
		if source < 0 && otherwise[v] >= 0 {
			at.At("never").Errorf("variant %q is not stored, and cannot be made from any that is", variants[v].Name)
		}
	}
}

func checkPairs(
	variants []workloads.Variant, source string, targets []string, at problem.Scope, atTarget func(int) problem.Scope,
) {
	from, err := variantIndex(variants, source)
	if !at.Report(err) {
		return
	}
	for i, target := range targets {
		if to, err := variantIndex(variants, target); atTarget(i).Report(err) && to >= from {
			atTarget(i).Errorf("a resize makes a smaller variant from a larger one")
		}
	}
}

func (p *PrefetchSettings) checkRank(variants []workloads.Variant, at problem.Scope) {
	if p != nil && p.ofUploads() && p.Rank > int64(max(len(variants), 1)) {
		at.At("rank").Errorf("no variant has place %d; there are %d", p.Rank, max(len(variants), 1))
	}
}
