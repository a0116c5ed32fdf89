package cachescape_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

// loggedByLRU returns a log of a plain LRU cache of 200 objects, whose first requests are left out.
// A hit takes 2 ms, and a miss 42.
func loggedByLRU(skipped int) string {
	random := rand.New(rand.NewPCG(1, 1))
	var held []int // most recent first
	var log strings.Builder
	log.WriteString("time,key,size,cache_status,response_time_ms\n")
	for i := range skipped + 3000 {
		object, status, took := int(800*math.Pow(random.Float64(), 2)), "MISS", 42
		if at := slices.Index(held, object); at >= 0 {
			held, status, took = slices.Delete(held, at, at+1), "HIT", 2
		}
		held = slices.Insert(held[:min(len(held), 199)], 0, object)
		if i >= skipped {
			fmt.Fprintf(&log, "%d,/%d.%s,1000,%s,%d\n", i, object, []string{"jpg", "html"}[object%2], status, took)
		}
	}
	return log.String()
}

const observedSystem = `
workload: {classes: [{name: pages, match: '*.html'}, {name: images}]}
sites: {a: {}, b: {}}
clients: {at: a}
tiers:
  - {name: edge, at: a, cache: {capacity: 200KB}, workers: {count: 9, time: 2ms}}
  - {name: backend, at: b}
network: {default: {latency: 20ms}}
`

func observe(t *testing.T, log string, changes ...string) (*results.Observed, string) {
	t.Helper()
	s, err := scenarios.Parse("observed", []byte(observedSystem),
		scenarios.Options{Trace: []string{testkit.File(t, "log", log)}, Set: changes})
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	if r.Observed == nil {
		t.Fatalf("nothing is observed in %.200s", log)
	}
	return r.Observed, strings.Join(r.Warnings, "\n")
}

func TestARunAgreesWithACacheThatWasWarm(t *testing.T) {
	log := loggedByLRU(5000)
	hitRatio := float64(strings.Count(log, "HIT")) / 3000
	for _, change := range []string{"seed=1", "workload.speed=10", "tiers.edge.cache.capacity=200 objects"} {
		o, warnings := observe(t, log, change)
		testkit.Near(t, "the trace's hit ratio", *o.HitRatio, hitRatio, 1e-9)
		testkit.Near(t, "the predicted hit ratio", *o.PredictedHitRatio, hitRatio, 1e-9)
		testkit.Near(t, "the agreement", *o.Agreement, 1, 0)
		testkit.Near(t, "the agreement on pages", *o.Classes[0].Agreement, 1, 0)
		testkit.Near(t, "the agreement at first", *o.Series[0].Agreement, 1, 0)
		testkit.Near(t, "the predicted latency", o.PredictedLatency.Mean, o.Latency.Mean, 0.02)
		if o.HeldAtStart == 0 || strings.Contains(warnings, "the trace's cache") {
			t.Errorf("%d were held at the start, and the warnings are %s", o.HeldAtStart, warnings)
		}
	}
	cold, _ := observe(t, loggedByLRU(0), "warmup=100")
	testkit.Near(t, "those held at a cold start", float64(cold.HeldAtStart), 0, 0)
	testkit.Near(t, "the requests after the warm-up", float64(cold.Requests), 2900, 0)
}

func TestAWrongScenarioIsToldFromItsTrace(t *testing.T) {
	for change, want := range map[string]string{
		"tiers.edge.cache.capacity=100KB":                  "does not hit as",
		"tiers.edge.cache.capacity=400KB":                  "does not hit as",
		"tiers.edge.cache.ttl=20s":                         "does not hit as",
		"tiers.edge.cache=":                                "does not hit as",
		"network.default.latency=40ms":                     "does not take as long",
		"clients.0.cache={capacity: 10KB}":                 "count twice",
		"tiers.edge.cache={policy: fifo, capacity: 200KB}": "does not hit as",
	} {
		if _, warnings := observe(t, loggedByLRU(5000), change); !strings.Contains(warnings, want) {
			t.Errorf("with %s the warnings are %s", change, warnings)
		}
	}
}

// Each log has a miss that took a quarter of a second, and then a hit that took no time.
func TestCachesOwnWordsAndUnitsAreRead(t *testing.T) {
	const combined = `192.0.2.1 - - [04/Mar/2024:10:00:0# +0000] "GET /a.jpg HTTP/1.1" 200 900 "-" "curl" `
	const table = "#,/a.jpg,900,"
	for _, c := range []struct{ head, line, miss, hit, change string }{
		{line: combined, miss: "0.250 0.249 EXPIRED", hit: "0.000 - HIT"},
		{line: combined, miss: "cs=MISS rt=0.250", hit: "cs=STALE rt=0.000"},
		{line: combined, miss: "250000 miss", hit: "0 hit",
			change: `workload.log_format='%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i" %D %{X-Cache}o'`},
		{line: "170000000#.000 ",
			miss: "250 192.0.2.1 TCP_REFRESH_HIT/200 900 GET http://a/a.jpg - DIRECT/a image/jpeg",
			hit:  "0 192.0.2.1 TCP_MEM_HIT/200 900 GET http://a/a.jpg - NONE/- image/jpeg"},
		{head: "time,key,size,x-cache,latency\n", line: table, miss: `"HIT, MISS",250ms`, hit: `"MISS, HIT",0s`},
		{head: "time,key,size,hit,response_time\n", line: table, miss: "0,0.25", hit: "1,0"},
		{head: "time,key,size,a,b\n", line: table, miss: "cdn; fwd=stale,250000", hit: "cdn; hit,0",
			change: "workload.columns={cache_status: a, response_time: 'b:us'}"},
		{head: "#Fields: date time sc-bytes cs-method cs-uri-stem sc-status x-edge-result-type time-taken\n",
			line: "2024-03-04\t10:00:0#\t900\tGET\t/a.jpg\t200\t", miss: "RefreshHit\t0.250", hit: "Hit\t0.000"},
		{line: `{"timestamp": "2024-03-04T10:00:0#Z", "httpRequest": {"requestUrl": "http://a/a.jpg", "status": 200, `,
			miss: `"latency": "0.25s"}}`, hit: `"latency": "0s", "cacheHit": true}}`},
	} {
		log := c.head + strings.Replace(c.line, "#", "1", 1) + c.miss + "\n" + strings.Replace(c.line, "#", "2",
			1) + c.hit
		o, _ := observe(t, log, cmp.Or(c.change, "seed=1"))
		if o.Agreement == nil || *o.Agreement != 1 || *o.HitRatio != 0.5 || o.Latency == nil ||
			math.Abs(o.Latency.Mean-125) > 0.1 {
			got, _ := json.Marshal(o.Comparison)
			t.Errorf("%s\ngives %s", log, got)
		}
	}
}

func TestARunsOwnLogIsComparedAtItsServersOnly(t *testing.T) {
	var log strings.Builder
	s, err := scenarios.Parse("observed", []byte(observedSystem), scenarios.Options{
		Set: []string{"workload={type: zipf, objects: 900, size: 1KB, rate: 500/s, requests: 3000}"},
	})
	testkit.Must(t, err)
	_, err = cachescape.Run(t.Context(), s, cachescape.WithRequestLog(&log))
	testkit.Must(t, err)
	o, _ := observe(t, log.String(), "workload.tier=edge")
	testkit.Near(t, "the agreement", *o.Agreement, 1, 0)
	testkit.Near(t, "the predicted latency", o.PredictedLatency.Mean, o.Latency.Mean, 0.01)
	s, err = scenarios.Parse("observed", []byte(observedSystem),
		scenarios.Options{Trace: []string{testkit.File(t, "log", log.String())}})
	testkit.Must(t, err)
	if r, err := cachescape.Run(t.Context(), s); err != nil || r.Observed != nil {
		t.Errorf("the clients' outcomes are taken for the edge's: %v", err)
	}
}

func TestUnknownStatusesAreNotPassedOver(t *testing.T) {
	log := loggedByLRU(0)
	o, warnings := observe(t, strings.ReplaceAll(log, "MISS", "fehlt"))
	if int(o.WithoutStatus) != strings.Count(log, "MISS") || !strings.Contains(warnings, "no cache status that is") {
		t.Errorf("%d have no status, and the warnings are %s", o.WithoutStatus, warnings)
	}
}
