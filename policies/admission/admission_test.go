package admission

import (
	"math/rand/v2"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
)

func TestConditions(t *testing.T) {
	// Each letter is a miss whose size is its code; capitals are admitted.
	for answer, s := range map[string]Settings{
		"abaAb":  {Nth: 3},
		"abcaCA": {Nth: 2, History: 2},
		"ABc":    {Under: new(units.Bytes('c'))},
		"acAc":   {Nth: 2, Under: new(units.Bytes('c'))},
	} {
		f := New(&s, nil)
		for i, letter := range answer {
			got := f.Admit(policies.Request{Key: policies.Key(letter | 32), Size: units.Bytes(letter | 32)})
			if got != (letter < 'a') {
				t.Errorf("%s: miss %d admitted is %v", answer, i, got)
			}
		}
	}
}

func TestProbability(t *testing.T) {
	f, admitted := New(&Settings{Probability: new(units.Fraction(0.3))}, rand.New(rand.NewPCG(1, 1))), 0.0
	for range 100_000 {
		if f.Admit(policies.Request{}) {
			admitted++
		}
	}
	testkit.Near(t, "admitted", admitted/100_000, 0.3, 0.005)
}
