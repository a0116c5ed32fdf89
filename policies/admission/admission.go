// Package admission filters what enters a cache. It combines with any eviction policy.
package admission

import (
	"cmp"
	"math/rand/v2"

	"github.com/cachescape/cachescape/internal/registry"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// Settings are the conditions for entering. All that are given must hold.
type Settings struct {
	// Admit an object on its Nth miss.
	Nth int64 `yaml:"nth" min:"1"`
	// How many of the latest missed objects nth keeps a count for. Default 1,000,000.
	History int64 `yaml:"history" min:"1"`
	// Admit only objects smaller than this.
	Under *units.Bytes `yaml:"under"`
	// Admit with this chance.
	Probability *units.Fraction `yaml:"probability"`
	// Admit only what this filter does. A Go program registers it.
	Filter string `yaml:"filter"`
}

// Kind is a named filter.
type Kind struct {
	Name string
	// New builds the filter of one cache. It is shown every object that is offered,
	// whatever the other conditions make of it.
	New func(*rand.Rand) policies.Filter
}

var kinds = &registry.Registry[Kind]{
	Noun:     "admission filter",
	Describe: func(k Kind) (string, bool) { return k.Name, k.New != nil },
}

// Register makes a filter available to scenarios, as admit: {filter: NAME}.
func Register(kind Kind) error { return kinds.Register(kind) }

// Check reports a filter that has not been registered.
func (s *Settings) Check() error {
	if s == nil || s.Filter == "" {
		return nil
	}
	_, err := kinds.Lookup(s.Filter)
	return err
}

type filter struct {
	Settings
	registered policies.Filter
	misses     *policies.History
	random     *rand.Rand
}

// New returns the filter for one cache from checked settings, or nil for nil ones.
func New(s *Settings, random *rand.Rand) policies.Filter {
	if s == nil {
		return nil
	}
	f := &filter{Settings: *s, random: random}
	if s.Filter != "" {
		kind, _ := kinds.Lookup(s.Filter)
		f.registered = kind.New(random)
	}
	if s.Nth > 1 {
		f.misses, f.History = policies.NewHistory(), cmp.Or(s.History, 1_000_000)
	}
	return f
}

func (f *filter) Admit(r policies.Request) bool {
	allowed := f.registered == nil || f.registered.Admit(r)
	if f.Under != nil && r.Size >= *f.Under {
		return false
	}
	var misses int64
	if f.misses != nil {
		misses, _ = f.misses.Take(r.Key)
	}
	if allowed && misses+1 >= f.Nth && (f.Probability == nil || f.random.Float64() < float64(*f.Probability)) {
		return true
	}
	if f.misses != nil {
		f.misses.Add(r.Key, 1, misses+1)
		f.misses.Trim(f.History)
	}
	return false
}
