// Package registry keeps the named kinds of a component, to which a program may add.
package registry

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/cachescape/cachescape/internal/problem"
)

// A Registry lists kinds in the order that they were added. It is safe for concurrent use.
type Registry[K any] struct {
	// Noun is what errors call a kind.
	Noun string
	// Describe returns a kind's name, and whether it has the factory that it needs.
	Describe func(K) (name string, complete bool)
	// Fold maps the spellings of a name to one. By default only letter case is ignored.
	Fold func(name string) string
	// Derive, if set, makes the kinds that are not listed, such as a numbered family.
	Derive func(folded string) (K, bool)
	// BuiltIn are the first kinds.
	BuiltIn []K

	mutex sync.RWMutex
	added []K
}

// Register adds a kind, unless its name is blank or taken, or it is incomplete.
func (r *Registry[K]) Register(kind K) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	name, complete := r.Describe(kind)
	_, taken := r.find(name, slices.Concat(r.BuiltIn, r.added))
	if taken || name == "" || !complete {
		return fmt.Errorf("%s %q needs a factory and a name of its own", r.Noun, name)
	}
	r.added = append(r.added, kind)
	return nil
}

// All returns the kinds.
func (r *Registry[K]) All() []K {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	return slices.Concat(r.BuiltIn, r.added)
}

// Names returns the kinds' names.
func (r *Registry[K]) Names() (names []string) {
	for _, kind := range r.All() {
		name, _ := r.Describe(kind)
		names = append(names, name)
	}
	return names
}

// Lookup finds a kind by name. The error offers the closest.
func (r *Registry[K]) Lookup(name string) (K, error) {
	r.mutex.RLock()
	added := r.added
	r.mutex.RUnlock()
	kind, found := r.find(name, r.BuiltIn)
	if !found {
		kind, found = r.find(name, added)
	}
	if !found {
		return kind, problem.Unknown(r.Noun, name, r.Names())
	}
	return kind, nil
}

func (r *Registry[K]) find(name string, kinds []K) (none K, found bool) {
	fold := r.Fold
	if fold == nil {
		fold = strings.ToLower
	}
	folded := fold(name)
	for _, kind := range kinds {
		if own, _ := r.Describe(kind); fold(own) == folded {
			return kind, true
		}
	}
	if r.Derive != nil {
		return r.Derive(folded)
	}
	return none, false
}
