package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

const world = `
sites: {town: {lat: 0, lon: 0, population: 5000000}}
workload: {type: zipf, objects: 1, size: 1KB, rate: 1000/s, duration: 100s}
clients: [{at: [Tokyo, New York, town], weight: population}]
tiers:
  - {name: edge, at: [Tokyo, Miami, Paris], route: round-robin}
  - {name: origin, at: [Miami, us-east-1], route: round-robin}
detection: 1h
network: {default: {latency: 1us}}
`

func TestClientsAreWeighedByPopulation(t *testing.T) {
	const tokyo, newYork, town = 35.676, 19.04, 5.0 // millions
	const each = 100_000 / (tokyo + newYork + town)
	runtest.YAML(t, world).Within("clients.Tokyo.requests", tokyo*each, 0.02).
		Within("clients.New York.requests", newYork*each, 0.02).Within("clients.town.requests", town*each, 0.04)
	runtest.Refused(t, world, "the population of us-east-1 is not known", "clients.0.at=us-east-1")
	runtest.Refused(t, world, "must not be negative", "clients.0.weight=-1")

	s, err := scenarios.Parse("test", []byte(world), scenarios.Options{Set: []string{"clients.0.weight=2"}})
	testkit.Must(t, err)
	s.Nodes.Clients[0].Weight = new(nodes.ByPopulation)
	runtest.Run(t, s, nil).Within("clients.Tokyo.requests", tokyo*each, 0.02)
}

func TestEventsTakeListsAndSites(t *testing.T) {
	for target, failed := range map[string]float64{
		"[edge/Tokyo, edge/Paris]": 2.0 / 3,
		"[edge/Tokyo, Tokyo, HND]": 1.0 / 3,
		"Miami":                    1 - 2.0/3/2, // its edge, and half of what the others ask
		"us-east-1":                0.5,
	} {
		runtest.YAML(t, world, "events=[{at: 0s, down: "+target+"}]").Want("failed_share", failed, 0.002)
	}
	runtest.Refused(t, world, `unknown node, tier or site "Pariss"; did you mean "Paris"`,
		"events=[{at: 0s, drain: [edge, Pariss]}]")
	runtest.Refused(t, world, "unknown node, tier or site",
		"events=[{at: 0s, down: New York}]") // only clients are there
}
