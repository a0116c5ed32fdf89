package nodes_test

import (
	"strings"
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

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
		o := runtest.YAML(t, text, changes...)
		o.Within(tier+".bytes_written", 0.1*1000*o.At(tier+".misses"), 0.06)
	}
	admitsATenth("tiers.edge")
	admitsATenth("tiers.edge", "scale=0.1")
	admitsATenth("tiers.edge", "scale=0.01", "workload.objects=10000000", "workload.requests=30000000",
		"tiers.edge.cache.admit.history=null")
	admitsATenth("tiers.browser", "scale=0.1", "clients.0.cache={capacity: 9 objects, admit: {nth: 2, history: 1000}}")
}

func TestWritesAreWhatACacheKeeps(t *testing.T) {
	// Four fetches of which one is too large, and one waiter and one hit, in 8,640 s.
	const requests = "0 a s,0 a s,10 a s,20 b m,30 c l,8639.5 d s"
	for change, written := range map[string]float64{
		"seed=1": 70_000, "warmup=3": 60_000, "tiers.edge.cache.admit={under: 20KB}": 20_000,
		"tiers.edge.cache.policy=s4lru": 20_000, "tiers.edge.cache.ttl=5s": 80_000, "workload.speed=2": 70_000,
	} {
		o, _ := runtest.Script(t, requests, "tiers.edge.cache.capacity=80KB", change)
		days := o.DurationS / o.Speed / 86_400
		o.Want("tiers.edge.bytes_written", written, 0).Want("tiers.backend.bytes_written", 0, 0).
			Want("tiers.edge.nodes.0.drive_writes_per_day", written/80_000/days, 1e-6)
	}
}

// Bai et al., figure 6: one resolution cannot be made from the next. LR holds m alone.
func TestAStaticCacheMakesNoForbiddenResize(t *testing.T) {
	for never, want := range map[string]string{"null": " 27", "{m: s}": " 120"} {
		_, got := runtest.Script(t, "0 a m, 1 a s, 20 a s", "tiers.edge.cache.static={selector: lr, train: 10s}",
			"tiers.edge.resize={time: 7ms, from: cache}", "tiers.edge.resize.never="+never)
		if !strings.HasSuffix(got, want) {
			t.Errorf("with never: %s the latencies are %s", never, got)
		}
	}
}
