package workloads_test

import (
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func parseWithLog(t *testing.T, log string, changes ...string) (*scenarios.Scenario, error) {
	t.Helper()
	changes = append([]string{"workload.classes=null"}, changes...)
	return scenarios.Parse("chain", []byte(runtest.Chain), scenarios.Options{
		Trace: []string{testkit.File(t, "log", log)}, Set: changes,
	})
}

func runLog(t *testing.T, log string, changes ...string) runtest.Outcome {
	t.Helper()
	s, err := parseWithLog(t, log, changes...)
	return runtest.Run(t, s, err)
}

func TestATraceIsClassedByPath(t *testing.T) {
	const log = `time,url,size
1,https://example.org/api/cart.html?id=1,10
2,https://example.org/api/cart.html?id=1,10
3,https://example.org/a/b/Index.HTML?v=2,10
4,https://example.org/a/b/Index.HTML?v=2,10
20,https://example.org/a/b/Index.HTML?v=2,10
21,https://example.org/x.jpg?from=/api/,10
22,https://img.example.org/y,10
`
	const classes = "workload.classes=[{name: api, match: /api/*, cacheable: false}, " +
		"{name: pages, match: ['*.htm', '*.html'], max_age: 10s}, " +
		"{name: images, match: 'img.*'}, {name: js, match: '*.js'}]"
	runLog(t, log, classes).Want("classes.api.requests", 2, 0).Want("classes.api.tiers.edge.hit_ratio", 0, 0).
		Want("classes.pages.tiers.edge.hit_ratio", 1.0/3, 1e-9).Want("classes.images.requests", 1, 0).
		Want("classes.other.requests", 1, 0).Warns("no request of the trace is in some classes: js")
	runLog(t, log, "workload.classes=[{name: rest}, {name: api, match: /api/*}]").Want("classes.rest.requests", 5, 0)

	s, err := parseWithLog(t, log, "workload.classes=[{name: a}, {name: b}]")
	testkit.Must(t, err)
	_, err = cachescape.Run(t.Context(), s)
	runtest.WantInputError(t, err, "nothing tells the classes a, b apart")
}

func TestATraceIsClassedByColumn(t *testing.T) {
	const log = "time,key,size,class\n1,a,1,text/html\n2,b,1,API\n3,b,1,api\n4,c,1,\n"
	runLog(t, log).Want("classes.text/html.requests", 1, 0).Want("classes.api.requests", 2, 0).
		Want("classes.other.requests", 1, 0)
	runLog(t, log, "workload.classes=[{name: api, cacheable: false}, {name: text, match: text/*}, {name: rest}]").
		Want("classes.text.requests", 1, 0).Want("classes.rest.requests", 1, 0).Want("tiers.edge.uncacheable", 2, 0)
	runLog(t, strings.Replace(log, "class", "kind", 1), "workload.columns={class: kind}").
		Want("classes.api.requests", 2, 0)
}

func TestATraceSaysHowLongAnswersLast(t *testing.T) {
	for cell, want := range map[string]struct{ hits, stale float64 }{
		"": {2, 0}, "10": {1, 0}, "1min": {2, 0}, "0": {0, 0}, "no-store": {0, 0}, "private, max-age=99": {0, 0},
		"public, max-age=1, s-maxage=10":                         {1, 0},
		"max-age=10, stale-while-revalidate=60":                  {2, 1},
		"max-age=10, stale-while-revalidate=60, must-revalidate": {1, 0},
		"no-cache=Set-Cookie, Max-Age=60":                        {2, 0},
	} {
		log := strings.ReplaceAll("time,key,size,cache_control\n0,a,1,X\n5,a,1,X\n20,a,1,X\n", "X", `"`+cell+`"`)
		t.Run(cell, func(t *testing.T) {
			runLog(t, log).Want("tiers.edge.hits", want.hits, 0).Want("tiers.edge.stale", want.stale, 0)
		})
	}
	const log = "time,key,size,cacheable,max_age\n0,a,1,FALSE,\n1,a,1,false,\n2,b,1,true,1\n9,b,1,true,1\n"
	runLog(t, log).Want("tiers.edge.hits", 0, 0).Want("tiers.edge.uncacheable", 2, 0)
	runLog(t, log, "workload.classes=[{name: all, cacheable: true, max_age: 1h}]").Want("tiers.edge.hits", 2, 0)
	runLog(t, strings.ReplaceAll(log, "true", "maybe")).Warns("--columns cacheable=cacheable")
	runLog(t, log, "workload.columns={cacheable: none, max_age: none}").Want("tiers.edge.hits", 2, 0)
}

// Each log asks for the second and the last megabyte of an object of ten.
func TestATracesRangesAreAskedFor(t *testing.T) {
	for name, log := range map[string]string{
		"Range": "time,url,status,bytes,range\n1,/v,206,1000000,bytes=1000000-1999999\n" +
			"2,/v,206,1000000,bytes=9000000-\n",
		"Content-Range": "time,url,status,bytes,content_range\n1,/v,206,1000300,bytes 1000000-1999999/10000000\n" +
			"2,/v,206,1000300,bytes 9000000-9999999/10000000\n",
		"the object's size": "time,key,size,range\n1,v,10000000,1000000-1999999\n2,v,10000000,-1000000\n",
		"cut short": "time,url,status,bytes,object_size,range\n1,/v,206,1000000,10000000,bytes=1000000-\n" +
			"2,/v,206,1000000,10000000,bytes=-1000000\n",
		"two columns": "#Fields: date time x-edge-location sc-bytes cs-uri-stem sc-status " +
			"sc-range-start sc-range-end\n" +
			"2024-03-04\t10:00:01\tFRA2\t1000400\t/v\t206\t1000000\t1999999\n" +
			"2024-03-04\t10:00:02\tFRA2\t1000400\t/v\t206\t9000000\t9999999\n",
	} {
		t.Run(name, func(t *testing.T) {
			runLog(t, log).Want("tiers.edge.bytes_sent", 2e6, 0).Want("tiers.origin.bytes_sent", 1e7, 0).
				Want("tiers.edge.hits", 1, 0)
			runLog(t, log, "tiers.edge.slice=2MB").Want("tiers.origin.bytes_sent", 4e6, 0).Want("tiers.edge.hits", 0, 0)
		})
	}
	// A server may ignore a Range, and answer with all of the object.
	runLog(t, "time,url,status,bytes,range\n1,/v,200,5000,bytes=0-9\n").Want("tiers.edge.bytes_sent", 5000, 0)
}

func TestClassesHaveTheirOwnObjectsAndShares(t *testing.T) {
	const mixed = "workload={type: zipf, rate: 100/s, requests: 100000, objects: 50, alpha: 0, size: 1KB, " +
		"classes: [{name: a, share: 70%}, {name: b, objects: 20, size: 5KB}, {name: c, cacheable: false}]}"
	runtest.YAML(t, runtest.Chain, mixed).Within("classes.a.requests", 70_000, 0.01).
		Within("classes.b.requests", 15_000, 0.03).
		Want("tiers.edge.nodes.0.stored_bytes", 150e3, 0).Want("classes.c.tiers.origin.share", 1, 0)
	runtest.YAML(t, runtest.Chain, mixed, "scale=0.5", "tiers.edge.cache.capacity=100%").
		Want("tiers.edge.nodes.0.capacity_bytes", 75e3, 0).Want("tiers.edge.nodes.0.objects", 35, 0)
	runtest.YAML(t, runtest.Chain, mixed, "events=[{at: 0s, for: 100s, crowd: {rate: 100/s, class: b}}]").
		Within("classes.b.requests", 25_000, 0.03).Want("tiers.edge.nodes.0.stored_bytes", 155e3, 0)
	runtest.YAML(t, runtest.Chain, mixed, "workload.classes.b.share=70%", "workload.classes.c.share=0%").
		Within("classes.b.requests", 50_000, 0.02).Warns("they came to 140")
}
