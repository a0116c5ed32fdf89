// Package admission filters what enters a cache. It combines with any eviction policy.
package admission

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/internal/registry"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

// Settings are the conditions for entering. All that are given must hold.
type Settings struct {
	// Admit an object on its Nth miss.
	Nth int64 `yaml:"nth" min:"1"`
	// How many of the latest missed objects nth keeps a count for, times the scale unless it is a browser's.
	// Default 1,000,000.
	History int64 `yaml:"history" min:"1"`
	// Admit only objects smaller than this.
	Under *units.Bytes `yaml:"under"`
	// Admit with this chance.
	Probability *units.Fraction `yaml:"probability"`
	// Admit with the chance exp(-size/c), where c is this.
	ExpSize *units.Bytes `yaml:"exp_size" min:"1"`
	// The same, but with c tuned for the most hits as the cache runs.
	AdaptSize bool `yaml:"adaptsize"`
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

// Check reports a filter that has not been registered, or conditions that exclude each other.
func (s *Settings) Check() error {
	if s != nil && s.AdaptSize && s.ExpSize != nil {
		return errors.New("give exp_size or adaptsize, but not both")
	}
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
	scale      float64 // the c of exp(-size/c), or 0
}

// adaptive is a filter whose scale is tuned.
type adaptive struct {
	*filter
	tuner *tuner
}

// A Host is what a filter knows of a cache that is part of a run.
type Host struct {
	// Scale multiplies what a filter counts: nth's history, and the intervals of adaptsize.
	Scale units.Scale
	// Now tells the time. It may be nil unless one of the next two is set.
	Now func() time.Duration
	// Inactive is how long the cache keeps an object with no request for it, or 0 for no limit.
	Inactive time.Duration
	// Offered returns the lifetime of the object that is being offered, if it has one. It may be nil.
	Offered func() (lifetime Lifetime, expires bool)
}

// New returns the filter for one cache from checked settings, or nil for nil ones. It takes
// objects never to expire.
func New(s *Settings, random *rand.Rand) policies.Filter { return Host{Scale: 1}.New(s, random) }

// New is the function [New], for the host's cache.
func (h Host) New(s *Settings, random *rand.Rand) policies.Filter {
	if s == nil {
		return nil
	}
	f := &filter{Settings: *s, random: random}
	if s.Filter != "" {
		kind, _ := kinds.Lookup(s.Filter)
		f.registered = kind.New(random)
	}
	if s.Nth > 1 {
		f.misses, f.History = policies.NewHistory(), h.Scale.Count(cmp.Or(s.History, 1_000_000))
	}
	if s.ExpSize != nil {
		f.scale = float64(*s.ExpSize)
	}
	if s.AdaptSize {
		return adaptive{f, newTuner(h)}
	}
	return f
}

func (a adaptive) Watch(store *policies.Store) { a.tuner.store = store }

func (a adaptive) Hit(r policies.Request) { a.tuner.note(r) }

func (a adaptive) Admit(r policies.Request) bool {
	if a.tuner.store != nil {
		a.tuner.noteLifetime(r.Key)
		a.tuner.note(r)
	}
	a.scale = a.tuner.c
	return a.filter.Admit(r)
}

// isLucky draws only for the conditions that are given.
func (f *filter) isLucky(size units.Bytes) bool {
	if f.Probability != nil && f.random.Float64() >= float64(*f.Probability) {
		return false
	}
	return f.scale == 0 || f.random.Float64() < math.Exp(-float64(size)/f.scale)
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
	if allowed && misses+1 >= f.Nth && f.isLucky(r.Size) {
		return true
	}
	if f.misses != nil {
		f.misses.Add(r.Key, 1, misses+1)
		f.misses.Trim(f.History)
	}
	return false
}
