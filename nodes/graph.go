package nodes

import "slices"

// This file tells other packages how a scenario's tiers are joined. They are a chain: clients ask the
// first, each fetches from the following one, and the last is the only origin. Callers must allow for
// several answers to each question. A tier is given by its index in [Settings.Tiers].

// IsOrigin reports whether a tier holds all that it is asked for.
func (s *Settings) IsOrigin(tier int) bool { return tier == len(s.Tiers)-1 }

// Upstreams returns the tiers that a tier fetches from, which for an origin is none.
func (s *Settings) Upstreams(tier int) []int {
	if s.IsOrigin(tier) {
		return nil
	}
	return []int{tier + 1}
}

// EntryTiers returns the tiers that clients ask.
func (s *Settings) EntryTiers() []int { return []int{0} }

// HasBrowserTier reports whether a result lists the clients' own level before the scenario's tiers,
// as it does if any of them cache or resize.
func (s *Settings) HasBrowserTier() bool {
	return slices.ContainsFunc(s.Clients, func(g ClientSettings) bool { return g.Cache != nil || g.Resize != nil })
}
