package runtest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

// scripted has an edge 10 ms from the client and a backend 50 ms beyond it, and takes
// its requests from a CSV file.
const scripted = `
sites: {home: {}, pop: {}, dc: {}, far: {}}
workload:
  type: trace
  variants: [{name: s, size: 10KB}, {name: m, size: 50KB}, {name: l, size: 100KB}]
clients: [{at: home}]
tiers:
  - {name: edge, at: pop, cache: {capacity: 1MB}}
  - {name: backend, at: dc}
network:
  default: none
  links:
    - {between: [home, pop], latency: 10ms}
    - {between: [pop, dc], latency: 50ms}
    - {between: [dc, far], latency: 5ms}
    - {between: [pop, far], latency: 70ms}
`

// Script runs requests written as "time photo variant [upload time]", and returns
// each one's latency in ms, with a minus sign if it failed.
func Script(t *testing.T, requests string, changes ...string) (Outcome, string) {
	t.Helper()
	rows := "time,key,variant,size,uploaded\n"
	for request := range strings.SplitSeq(requests, ",") {
		f := append(strings.Fields(request), "")
		rows += fmt.Sprintf("%s,%s,%s,%d,%s\n",
			f[0], f[1], f[2], map[string]int{"s": 10_000, "m": 50_000, "l": 100_000}[f[2]], f[3])
	}
	s, err := scenarios.Parse("scripted", []byte(scripted), scenarios.Options{
		Trace: []string{testkit.File(t, "t.csv", rows)}, Set: changes,
	})
	o := Run(t, s, err, cachescape.WithSamples(1000))
	var latencies []string
	for _, j := range o.Sampled {
		latencies = append(latencies, map[bool]string{true: "-"}[j.ServedBy == ""]+fmt.Sprintf("%.6g", j.LatencyMs))
	}
	return o, strings.Join(latencies, " ")
}

// Chain has round trips of 20 ms to the edge, 40 ms more to the shield and 60 ms more to the origin.
const Chain = `
sites: {home: {}, pop: {}, mid: {}, dc: {}}
workload: {type: external, classes: [{name: c}]}
clients: [{at: home, count: 9}]
tiers:
  - {name: edge, at: pop, cache: {capacity: 1GB}}
  - {name: shield, at: mid}
  - {name: origin, at: dc}
detection: 1h
network:
  default: none
  links:
    - {between: [home, pop], latency: 10ms}
    - {between: [pop, mid], latency: 20ms}
    - {between: [mid, dc], latency: 30ms}
`

// Served has a round trip of 20 ms to either of two origins.
const Served = `
sites: {home: {}, a: {}, b: {}}
workload: {type: zipf, objects: 1000, size: 1MB, rate: 100/s, requests: 50000}
clients: [{at: home}]
tiers: [{name: origin, at: [a, b], route: random}]
network: {default: {latency: 10ms}}
`
