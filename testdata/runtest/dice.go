package runtest

import (
	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

// Dice draws scenarios for a property, and runs them.
type Dice struct{ testkit.Dice }

// NewDice returns the dice for one case of a property.
func NewDice(t *rapid.T) Dice { return Dice{testkit.Dice{T: t}} }

// Must ends the case on an error.
func (d Dice) Must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

// Run runs a scenario's text, and keeps the journeys of up to 1,000 requests.
func (d Dice) Run(text string, changes ...string) *cachescape.Result {
	d.Log(text, changes)
	s, err := scenarios.Parse("random", []byte(text), scenarios.Options{Set: changes})
	d.Must(err)
	r, err := cachescape.Run(d.Context(), s, cachescape.WithSamples(1000))
	d.Must(err)
	return &r
}

// Figures returns the numbers at a path.
func (d Dice) Figures(r *cachescape.Result, path string) []float64 {
	values, err := query.Select(r, path)
	d.Must(err)
	return values
}

// BoundedPolicies names the eviction policies that keep to a capacity.
func BoundedPolicies() (names []string) {
	for _, kind := range eviction.Kinds() {
		if !kind.Unbounded {
			names = append(names, kind.Name)
		}
	}
	return names
}
