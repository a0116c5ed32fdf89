package policies_test

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/admission"
	"github.com/cachescape/cachescape/policies/eviction"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
	"github.com/cachescape/cachescape/units"
)

// wholeGets returns the NASA log's GETs with status 200 and a size, each key at its first size.
func wholeGets(t *testing.T) (requests []policies.Request) {
	t.Helper()
	file, err := os.Open(testkit.ReferenceData(t, "traces/nasa-1995-07.log.gz"))
	testkit.Must(t, err)
	defer func() { testkit.Must(t, file.Close()) }()
	text, err := gzip.NewReader(file)
	testkit.Must(t, err)
	line := regexp.MustCompile(`"GET (\S+?)(?: [^"]*)?" 200 ([1-9]\d*)$`)
	first := map[string]policies.Request{}
	for lines := bufio.NewScanner(text); lines.Scan(); {
		found := line.FindStringSubmatch(lines.Text())
		if found == nil {
			continue
		}
		if _, seen := first[found[1]]; !seen {
			size, _ := strconv.Atoi(found[2])
			first[found[1]] = policies.Request{Key: policies.Key(len(first)), Size: units.Bytes(size)}
		}
		requests = append(requests, first[found[1]])
	}
	testkit.Near(t, "requests", float64(len(requests)), 240_693, 5)
	return requests
}

func TestLHDAndMADMatchTheirReferences(t *testing.T) {
	requests := wholeGets(t)
	lhd, err := eviction.Lookup("lhd")
	testkit.Must(t, err)
	for capacity, reference := range map[int64]int64{3e6: 48_049, 12e6: 17_664} { // libCacheSim's misses
		cache := policies.NewCache(policies.Capacity{Limit: capacity}, lhd.New, nil, rand.New(rand.NewPCG(1, 1)))
		hits, _ := cache.Serve(requests)
		misses := int64(len(requests)) - hits
		t.Logf("LHD misses %d in %d bytes", misses, capacity)
		if misses > reference*105/100 {
			t.Errorf("LHD misses %d in %d bytes, and the reference %d", misses, capacity, reference)
		}
	}
	var rows strings.Builder
	for i, r := range requests {
		fmt.Fprintf(&rows, "%d,%d,1\n", i, r.Key)
	}
	path := testkit.File(t, "slots.csv", "time,key,size\n"+rows.String())
	// A request comes each second. The gains are those of the authors' simulator.
	for oneWay, gain := range map[string]float64{"50s": 0.099, "500s": 0.246} {
		latency := func(policy string) float64 {
			s, err := scenarios.Parse("slots",
				fmt.Appendf(nil, `{sites: {a: {}, b: {}}, clients: {at: a}, breakdowns: no,
tiers: [{name: edge, at: a, cache: {policy: %s, capacity: 85 objects}}, {name: origin, at: b}],
network: {default: {latency: %s}, local: {latency: 0s}}}`, policy, oneWay), scenarios.Options{Trace: []string{path}})
			return runtest.Run(t, s, err).Latency.Mean
		}
		got := 1 - latency("lru-mad")/latency("lru")
		t.Logf("MAD gains %.4f with a trip of %s", got, oneWay)
		testkit.Near(t, "MAD's gain", got, gain, 0.03)
	}
}

func TestAdaptSizeIsNearTheBestFixedScale(t *testing.T) {
	requests := wholeGets(t)
	lru, err := eviction.Lookup("lru")
	testkit.Must(t, err)
	for _, capacity := range []int64{1e6, 3e6, 12e6} {
		hitRatio := func(settings admission.Settings) float64 {
			random := rand.New(rand.NewPCG(1, 1))
			cache := policies.NewCache(policies.Capacity{Limit: capacity}, lru.New, admission.New(&settings, random),
				random)
			hits, _ := cache.Serve(requests)
			return float64(hits) / float64(len(requests))
		}
		best := 0.0
		for c := units.Bytes(1000); c < 2e6; c *= 2 {
			best = max(best, hitRatio(admission.Settings{ExpSize: &c}))
		}
		tuned := hitRatio(admission.Settings{AdaptSize: true})
		t.Logf("in %d bytes it hits %.4f, and the best fixed scale %.4f", capacity, tuned, best)
		testkit.Near(t, "the hit ratio", tuned, best, 0.02)
	}
}

func TestAdaptSizeAllowsForLifetimes(t *testing.T) {
	const name, hitRatio, forEver = "adaptsize-lifetimes", "tiers.edge.hit_ratio", "workload.classes.a.max_age=null"
	fixed := runtest.Fault(t, name, "tiers.edge.cache.admit={exp_size: 100KB}").At(hitRatio)
	if tuned := runtest.Fault(t, name).At(hitRatio); tuned < fixed {
		t.Errorf("it hits %.4f, and a fixed scale %.4f", tuned, fixed)
	}
	for kind, changes := range map[string][]string{
		"a short one":            {"workload.classes.a.max_age=1s"},
		"a ttl":                  {forEver, "tiers.edge.cache.ttl={exponential: {mean: 5s}}"},
		"inactive":               {forEver, "tiers.edge.cache.inactive=2s"},
		"stale while revalidate": {"workload.classes.a.stale_while_revalidate=5s"},
		"revalidation":           {"tiers.edge.cache.revalidate=true"},
	} {
		t.Run(kind, func(t *testing.T) {
			changes := append(changes, "scale=0.1")
			best := 0.0
			for c := 25; c <= 1600; c *= 2 {
				admit := fmt.Sprintf("tiers.edge.cache.admit={exp_size: %dKB}", c)
				best = max(best, runtest.Fault(t, name, append(changes, admit)...).At(hitRatio))
			}
			if tuned := runtest.Fault(t, name, changes...).At(hitRatio); tuned < best-0.01 {
				t.Errorf("it hits %.4f, and the best fixed scale %.4f", tuned, best)
			}
		})
	}
}

// A miss takes 120 ms, and a hit 20. The cache holds two of the three photos.
func TestMADKeepsWhatManyWouldWaitFor(t *testing.T) {
	// Three come for a at once. Later, b was asked for 9 s ago and a 11 s ago, but a's miss costs about thrice as much.
	const requests = "0 a s,0.001 a s,0.002 a s,2 b s,11 c s,12 a s"
	for policy, last := range map[string]string{"lru": " 120", "lru-mad": " 20"} {
		_, latencies := runtest.Script(t, requests, "tiers.edge.cache={capacity: 2 objects, policy: "+policy+"}")
		if !strings.HasSuffix(latencies, last) {
			t.Errorf("%s gives %s", policy, latencies)
		}
	}
	_, latencies := runtest.Script(t, requests, "clients.0.cache={capacity: 2 objects, policy: lru-mad}")
	if !strings.HasSuffix(latencies, " 0") {
		t.Errorf("a browser, whose first requests these are, gives %s", latencies)
	}
}
