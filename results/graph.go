package results

import "slices"

// This file alone knows how a run's tiers are joined. They are a chain: clients ask the first after
// their browsers, each fetches from the following one, and the last is the only origin. Callers must
// allow for several answers to each question.

// BrowserTier is the name of the clients' own level, which no other tier may take. A run has that
// level, as the first in its list, only if some clients cache or resize.
const BrowserTier = "browser"

// TierNamed returns the figures of a scenario's tier, or of [BrowserTier]. It is nil if the run has no such tier.
func (r *Run) TierNamed(name string) *Tier {
	i := r.indexOf(name)
	if i < 0 {
		return nil
	}
	return &r.Tiers[i]
}

func (r *Run) indexOf(tier string) int {
	return slices.IndexFunc(r.Tiers, func(t Tier) bool { return t.Name == tier })
}

// IsOrigin reports whether a tier holds all that it is asked for. The other tiers are the caches.
func (r *Run) IsOrigin(tier string) bool {
	return len(r.Tiers) > 0 && r.Tiers[len(r.Tiers)-1].Name == tier
}

// Origins returns the tiers that hold all that they are asked for, in the order of [Run.Tiers].
func (r *Run) Origins() (origins []*Tier) {
	for i := range r.Tiers {
		if r.IsOrigin(r.Tiers[i].Name) {
			origins = append(origins, &r.Tiers[i])
		}
	}
	return origins
}

// Upstreams returns the tiers that a tier fetches from, which for an origin is none. Those of
// [BrowserTier] are the tiers that clients ask, whether or not the run has that level.
func (r *Run) Upstreams(tier string) []*Tier {
	i := r.indexOf(tier)
	isUnknown := i < 0 && tier != BrowserTier
	if isUnknown || i+1 == len(r.Tiers) {
		return nil
	}
	return []*Tier{&r.Tiers[i+1]}
}
