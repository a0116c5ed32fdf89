// Package admission filters what enters a cache. It combines with any eviction policy.
package admission

import (
	"cmp"
	"math/rand/v2"

	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// Settings are the conditions for entering. All that are given must hold.
type Settings struct {
	Nth         int64           `yaml:"nth" min:"1" doc:"Admit an object on its Nth miss."`
	History     int64           `yaml:"history" min:"1" doc:"How many of the latest missed objects nth keeps a count for. Default 1,000,000."`
	Under       *units.Bytes    `yaml:"under" doc:"Admit only objects smaller than this."`
	Probability *units.Fraction `yaml:"probability" doc:"Admit with this chance."`
}

type filter struct {
	Settings
	misses *policies.History
	random *rand.Rand
}

// New returns the filter for one cache, or nil for nil settings.
func New(s *Settings, random *rand.Rand) policies.Filter {
	if s == nil {
		return nil
	}
	f := &filter{Settings: *s, random: random}
	if s.Nth > 1 {
		f.misses, f.History = policies.NewHistory(), cmp.Or(s.History, 1_000_000)
	}
	return f
}

func (f *filter) Admit(r policies.Request) bool {
	if f.Under != nil && r.Size >= *f.Under {
		return false
	}
	var misses int64
	if f.misses != nil {
		misses, _ = f.misses.Take(r.Key)
	}
	if misses+1 >= f.Nth && (f.Probability == nil || f.random.Float64() < float64(*f.Probability)) {
		return true
	}
	if f.misses != nil {
		f.misses.Add(r.Key, 1, misses+1)
		f.misses.Trim(f.History)
	}
	return false
}
