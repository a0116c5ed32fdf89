package cachescape_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"time"

	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/scenarios"
)

func ExampleRun() {
	scenario, err := scenarios.Parse("example", []byte(`
workload: {type: zipf, objects: 100, size: 10KB, rate: 50/s, requests: 10000}
clients: [{at: Miami}]
tiers:
  - {name: edge, at: Atlanta, cache: {policy: lru, capacity: 1MB}}
  - {name: backend, at: Seattle, disk: hdd}
`), scenarios.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := cachescape.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	// The edge has room for all 100 photos, so it fetches each once.
	fmt.Println(result.Completed, "requests,", result.Tiers[1].Requests, "at the backend")
	// Output: 10000 requests, 100 at the backend
}

// small has a round trip of 20 ms to the edge, and of 60 ms more to the backend.
func small(workload string) *scenarios.Scenario {
	scenario, err := scenarios.Parse("small", []byte(`
sites: {home: {}, pop: {}, dc: {}}
clients: [{at: home}]
tiers:
  - {name: edge, at: pop, cache: {capacity: 1MB}}
  - {name: backend, at: dc}
network:
  default: none
  links: [{between: [home, pop], latency: 10ms}, {between: [pop, dc], latency: 30ms}]
workload: `+workload), scenarios.Options{})
	if err != nil {
		log.Fatal(err)
	}
	return scenario
}

// A scenario may be changed in Go. The result records it as it ran.
func ExampleRun_changed() {
	scenario := small("{type: zipf, objects: 100, size: 10KB, rate: 1/s, requests: 1000}")
	scenario.Nodes.Tiers[0].Cache.Capacity = units.Objects(20)
	result, err := cachescape.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Tiers[0].Nodes[0].Objects, strings.Contains(result.Source, "capacity: 20 objects"))
	// Output: 20 true
}

func ExampleWithObserver() {
	scenario := small("{type: external}")
	scenario.Workload = workloads.From(slices.Values([]cachescape.Request{
		{Time: 0, Photo: 1, Size: units.KB},
		{Time: time.Second, Photo: 1, Size: units.KB},
	}))
	report := func(e cachescape.Ending) { fmt.Println(e.Time, e.Tier, e.Latency) }
	if _, err := cachescape.Run(context.Background(), scenario, cachescape.WithObserver(report)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0s backend 80ms
	// 1s edge 20ms
}

func ExampleStart() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	report := func(e cachescape.Ending) { fmt.Println(e.Time, e.Tier, e.Latency) }
	scenario := small("{type: external, duration: 3s}")
	sim, err := cachescape.Start(context.Background(), scenario, cachescape.WithObserver(report))
	must(err)
	for second := range 3 {
		if second == 2 {
			must(sim.Apply(nodes.EventSettings{At: sim.Now(), Purge: "edge"}))
		}
		_, err := sim.Request(cachescape.Request{Time: sim.Now(), Photo: 1, Size: units.KB})
		must(err)
		must(sim.Advance(sim.Now() + time.Second))
	}
	result, err := sim.Finish()
	must(err)
	fmt.Println(result.Tiers[0].Misses, "misses")
	// Output:
	// 0s backend 80ms
	// 1s edge 20ms
	// 2s backend 80ms
	// 2 misses
}
