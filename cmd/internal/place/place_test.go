package place

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/topology"
)

// randomWorld has ten client cities and eight candidates, whose caches, prices and workers matter.
func randomWorld(t *testing.T, seed uint64, changes ...string) *scenarios.Scenario {
	t.Helper()
	random, cities := rand.New(rand.NewPCG(seed, 1)), topology.Cities()
	random.Shuffle(len(cities), func(i, j int) { cities[i], cities[j] = cities[j], cities[i] })
	text := "workload: {type: zipf, objects: 300, size: 10KB, rate: 100/s, requests: 1500}\nclients:\n"
	for _, city := range cities[:10] {
		text += fmt.Sprintf("  - {at: %q, weight: %d}\n", city, 1+random.IntN(9))
	}
	text += "tiers:\n  - name: edge\n    workers: {time: 9ms}\n    at:\n"
	for _, city := range cities[6:14] {
		text += fmt.Sprintf("      - {site: %q, cache: {capacity: %dKB}, prices: {gb_sent: 0.0%d}}\n",
			city, 300+random.IntN(1500), 1+random.IntN(9))
	}
	text += fmt.Sprintf("  - {name: backend, at: %q, prices: {gb_sent: 0.05}}\n", cities[14])
	s, err := scenarios.Parse("world", []byte(text), scenarios.Options{Set: changes})
	testkit.Must(t, err)
	return s
}

func choose(t *testing.T, s *scenarios.Scenario, o Options) *Result {
	t.Helper()
	return chooseWith(t, s, o, func(*Search) {})
}

func chooseWith(t *testing.T, s *scenarios.Scenario, o Options, adjust func(*Search)) *Result {
	t.Helper()
	o.Tier, o.By = cmp.Or(o.Tier, "edge"), cmp.Or(o.By, "latency_ms.mean")
	search, err := NewSearch(t.Context(), s, o, "")
	testkit.Must(t, err)
	adjust(search)
	r, err := search.Run(t.Context(), experiment.Shard{Index: 1, Count: 1}, experiment.Pool{})
	testkit.Must(t, err)
	return r
}

// everyChoice runs each way of keeping so many of the edges.
func everyChoice(t *testing.T, s *scenarios.Scenario, keep int) (runs []*results.Run) {
	t.Helper()
	all := s.Nodes.Tiers[0].At
	for _, sites := range combin.Combinations(len(all), keep) {
		changed, err := s.With()
		testkit.Must(t, err)
		changed.Nodes.Tiers[0].At = nil
		for _, i := range sites {
			changed.Nodes.Tiers[0].At = append(changed.Nodes.Tiers[0].At, all[i])
		}
		r, err := cachescape.Run(t.Context(), changed, cachescape.OnOneCore())
		testkit.Must(t, err)
		runs = append(runs, &r)
	}
	return runs
}

var worlds = flag.Uint64("worlds", 4, "how many to compare with an exhaustive search")

func TestTheChoiceIsThatOfAnExhaustiveSearch(t *testing.T) {
	for seed := range *worlds {
		s, keep := randomWorld(t, seed), 2+int(seed%3)
		runs := everyChoice(t, s, keep)
		for by, sign := range map[string]float64{
			"latency_ms.mean": 1, "latency_ms.p90": 1, "cost.monthly": 1, "tiers.edge.hit_ratio": -1,
		} {
			best := math.Inf(1)
			for _, r := range runs {
				values, _ := query.Select(r, by)
				best = min(best, sign*values[0])
			}
			got := choose(t, s, Options{Keep: keep, By: by}).Value
			testkit.Near(t, fmt.Sprint(by, " in world ", seed), got, sign*best, 0)
			if by != "latency_ms.mean" && by != "cost.monthly" {
				continue
			}
			// So few choices are all tried, unless the search is told to go as it would with many.
			got = chooseWith(t, s, Options{Keep: keep, By: by}, func(s *Search) { s.isExhaustive = false }).Value
			testkit.Near(t, fmt.Sprint(by, " by swaps in world ", seed), got, best, best/100)
		}
	}
}

func TestConditionsComeBeforeTheFigure(t *testing.T) {
	s := randomWorld(t, 2)
	runs := everyChoice(t, s, 3)
	slices.SortFunc(runs, func(a, b *results.Run) int { return cmp.Compare(a.Latency.Mean, b.Latency.Mean) })
	limit, cheapest := runs[2].Latency.Mean, math.Inf(1)
	for _, r := range runs[:3] {
		cheapest = min(cheapest, r.Cost.Monthly)
	}
	r := choose(t, randomWorld(t, 2, fmt.Sprint("expect=latency_ms.mean <= ", limit)),
		Options{Keep: 3, By: "cost.monthly"})
	testkit.Near(t, "the cost", r.Value, cheapest, cheapest/100)
	if free := choose(t, s, Options{Keep: 3, By: "cost.monthly"}); !r.Holds || free.Value >= r.Value {
		t.Errorf("the condition changed nothing: %+v", r.Choice)
	}
	if r := choose(t, randomWorld(t, 2, "expect=latency_ms.mean < 1"), Options{Keep: 2}); r.Holds {
		t.Errorf("%v meet a condition that nothing can", r.Sites)
	}
}

// Boston is nearest, but fails its requests, which then cost nothing and take no time.
func TestASiteThatFailsIsNotChosen(t *testing.T) {
	s, err := scenarios.Parse("failing", []byte(`
workload: {type: zipf, objects: 10, size: 10KB, rate: 100/s, requests: 3000}
clients: {at: Boston}
tiers:
  - {name: edge, at: [Denver, BOS, Chicago], cache: {capacity: 1MB}, prices: {gb_sent: 1}}
  - {name: backend, at: Seattle}
events: [{at: 10s, for: 4s, down: [edge/Boston]}, {at: 1s, purge: [Denver, Chicago]}]
`), scenarios.Options{})
	testkit.Must(t, err)
	for _, by := range []string{"latency_ms.mean", "latency_ms.p50", "cost.monthly"} {
		if r := choose(t, s, Options{Keep: 1, By: by}); r.Sites[0] == "Boston" || !r.Holds || r.All.Holds {
			t.Errorf("by %s: %+v", by, r.Choice)
		}
	}
}

func TestRoutersLoseTheSitesThatAreLeftOut(t *testing.T) {
	s, err := scenarios.Parse("routed", []byte(`
workload: {type: zipf, objects: 10, size: 1B, rate: 100/s, requests: 100}
clients: {at: Boston}
tiers:
  - {name: edge, at: [Boston, Denver], route: {type: score, costs: {Denver: 1ms}, deals: {Boston: {Denver: 2ms}}}}
  - {name: backend, at: [Paris, Tokyo], regions: 2, route: {type: matrix, shares: {Denver: {Tokyo: 1}}}}
`), scenarios.Options{})
	testkit.Must(t, err)
	for tier, want := range map[string]string{"edge": "Boston", "backend": "Paris"} {
		r := choose(t, s, Options{Tier: tier, Keep: 1})
		if r.Sites[0] != want || r.RunnerUp == nil {
			t.Errorf("tier %s keeps %v, and the next best is %v", tier, r.Sites, r.RunnerUp)
		}
	}
}

func faultScenario(t *testing.T, name string, changes ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load("../../../testdata/faults/"+name+".yaml", scenarios.Options{Set: changes})
	testkit.Must(t, err)
	return s
}

func TestTheBetterDirectionComesFromTheField(t *testing.T) {
	s := faultScenario(t, "place-class-share")
	for by, prefer := range map[string]string{
		"classes.p.tiers.edge.share": "high", "classes.p.tiers.origin.share": "low", "tiers.1.share": "low",
		"tiers.edge.offload": "high", "tiers.edge.misses": "low",
	} {
		if r := choose(t, s, Options{Keep: 1, By: by}); r.Prefer != prefer || r.Sites[0] != "Chicago" {
			t.Errorf("by %s, preferring %s keeps %v", by, r.Prefer, r.Sites)
		}
	}
}

// In the 3 min that are measured no copy expires at Dallas. In the long run each of its 1,000 is
// fetched every 10 min, which is 3.3% of the requests; Chicago lacks 2% of the objects.
func TestASiteDoesNotWinByTheRunsShortness(t *testing.T) {
	s := faultScenario(t, "place-class-share", "tiers.edge.at.Chicago.cache.capacity=9.8MB",
		"tiers.edge.at.Dallas.cache={capacity: 1GB, ttl: 10min}")
	if r := choose(t, s, Options{Keep: 1, By: "tiers.edge.hit_ratio"}); r.Sites[0] != "Chicago" || !r.Holds {
		t.Errorf("it keeps %v, with the warnings %q", r.Sites, r.Warnings)
	}
}
