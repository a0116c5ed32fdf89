package results_test

import (
	"strings"
	"testing"

	"github.com/cachescape/cachescape/results"
)

func runOf(tiers string) *results.Run {
	r := new(results.Run)
	for name := range strings.FieldsSeq(tiers) {
		r.Tiers = append(r.Tiers, results.Tier{Name: name})
	}
	return r
}

func namesOf(tiers []*results.Tier) string {
	var names []string
	for _, t := range tiers {
		names = append(names, t.Name)
	}
	return strings.Join(names, " ")
}

func TestTheLastTierIsTheOrigin(t *testing.T) {
	for tiers, want := range map[string]string{"": "", "store": "store", "browser edge store": "store"} {
		r := runOf(tiers)
		if got := namesOf(r.Origins()); got != want {
			t.Errorf("the origins of %q are %q, want %q", tiers, got, want)
		}
		for _, name := range []string{results.BrowserTier, "edge", "store", "unknown"} {
			if got := r.IsOrigin(name); got != (name == want) {
				t.Errorf("in %q, IsOrigin(%q) = %v", tiers, name, got)
			}
		}
	}
}

func TestATierFetchesFromTheFollowingOne(t *testing.T) {
	for _, c := range []struct{ tiers, asker, want string }{
		{"browser edge shield store", "edge", "shield"},
		{"browser edge shield store", "store", ""},
		{"browser edge store", "unknown", ""},
		{"browser edge store", results.BrowserTier, "edge"},
		{"edge store", results.BrowserTier, "edge"},
		{"", results.BrowserTier, ""},
	} {
		if got := namesOf(runOf(c.tiers).Upstreams(c.asker)); got != c.want {
			t.Errorf("in %q, %s fetches from %q, want %q", c.tiers, c.asker, got, c.want)
		}
	}
}

func TestATierIsFoundByName(t *testing.T) {
	r := runOf("browser edge store")
	if r.TierNamed("edge") != &r.Tiers[1] || r.TierNamed("shield") != nil {
		t.Errorf("edge is %v, and shield %v", r.TierNamed("edge"), r.TierNamed("shield"))
	}
}
