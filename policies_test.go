package cachescape_test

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
			return run(t, s, err).Latency.Mean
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
	fixed := runFault(t, name, "tiers.edge.cache.admit={exp_size: 100KB}").at(hitRatio)
	if tuned := runFault(t, name).at(hitRatio); tuned < fixed {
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
				best = max(best, runFault(t, name, append(changes, admit)...).at(hitRatio))
			}
			if tuned := runFault(t, name, changes...).at(hitRatio); tuned < best-0.01 {
				t.Errorf("it hits %.4f, and the best fixed scale %.4f", tuned, best)
			}
		})
	}
}

// Equally popular objects, of which few fit the cache. A miss is admitted if its object is among the tenth
// that are remembered.
func TestAdmissionHistoryFollowsTheScale(t *testing.T) {
	const text = `
workload: {type: zipf, objects: 100000, alpha: 0, size: 1KB, rate: 1000/s, requests: 300000}
warmup: 20%
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 100 objects, admit: {nth: 2, history: 10000}}}
  - {name: origin, at: Chicago}
`
	admitsATenth := func(tier string, changes ...string) {
		o := runYAML(t, text, changes...)
		o.within(tier+".bytes_written", 0.1*1000*o.at(tier+".misses"), 0.06)
	}
	admitsATenth("tiers.edge")
	admitsATenth("tiers.edge", "scale=0.1")
	admitsATenth("tiers.edge", "scale=0.01", "workload.objects=10000000", "workload.requests=30000000",
		"tiers.edge.cache.admit.history=null")
	admitsATenth("tiers.browser", "scale=0.1", "clients.0.cache={capacity: 9 objects, admit: {nth: 2, history: 1000}}")
}

// A miss takes 120 ms, and a hit 20. The cache holds two of the three photos.
func TestMADKeepsWhatManyWouldWaitFor(t *testing.T) {
	// Three come for a at once. Later, b was asked for 9 s ago and a 11 s ago, but a's miss costs about thrice as much.
	const requests = "0 a s,0.001 a s,0.002 a s,2 b s,11 c s,12 a s"
	for policy, last := range map[string]string{"lru": " 120", "lru-mad": " 20"} {
		_, latencies := script(t, requests, "tiers.edge.cache={capacity: 2 objects, policy: "+policy+"}")
		if !strings.HasSuffix(latencies, last) {
			t.Errorf("%s gives %s", policy, latencies)
		}
	}
	_, latencies := script(t, requests, "clients.0.cache={capacity: 2 objects, policy: lru-mad}")
	if !strings.HasSuffix(latencies, " 0") {
		t.Errorf("a browser, whose first requests these are, gives %s", latencies)
	}
}

func TestWritesAreWhatACacheKeeps(t *testing.T) {
	// Four fetches of which one is too large, and one waiter and one hit, in 8,640 s.
	const requests = "0 a s,0 a s,10 a s,20 b m,30 c l,8639.5 d s"
	for change, written := range map[string]float64{
		"seed=1": 70_000, "warmup=3": 60_000, "tiers.edge.cache.admit={under: 20KB}": 20_000,
		"tiers.edge.cache.policy=s4lru": 20_000, "tiers.edge.cache.ttl=5s": 80_000, "workload.speed=2": 70_000,
	} {
		o, _ := script(t, requests, "tiers.edge.cache.capacity=80KB", change)
		days := o.DurationS / o.Speed / 86_400
		o.want("tiers.edge.bytes_written", written, 0).want("tiers.backend.bytes_written", 0, 0).
			want("tiers.edge.nodes.0.drive_writes_per_day", written/80_000/days, 1e-6)
	}
}
