package cachescape_test

import (
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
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

func runYAML(t *testing.T, text string, changes ...string) outcome {
	t.Helper()
	s, err := scenarios.Parse("test", []byte(text), scenarios.Options{Set: changes})
	return run(t, s, err)
}

// refused checks that a change to a scenario is a fault, for the given reason.
func refused(t *testing.T, text, reason string, changes ...string) {
	t.Helper()
	_, err := scenarios.Parse("test", []byte(text), scenarios.Options{Set: changes})
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("%q: got %v, want %q", changes, err, reason)
	}
}

func TestClientsAreWeighedByPopulation(t *testing.T) {
	const tokyo, newYork, town = 35.676, 19.04, 5.0 // millions
	const each = 100_000 / (tokyo + newYork + town)
	runYAML(t, world).within("clients.Tokyo.requests", tokyo*each, 0.02).
		within("clients.New York.requests", newYork*each, 0.02).within("clients.town.requests", town*each, 0.04)
	refused(t, world, "the population of us-east-1 is not known", "clients.0.at=us-east-1")
	refused(t, world, "must not be negative", "clients.0.weight=-1")

	s, err := scenarios.Parse("test", []byte(world), scenarios.Options{Set: []string{"clients.0.weight=2"}})
	testkit.Must(t, err)
	s.Nodes.Clients[0].Weight = new(nodes.ByPopulation)
	run(t, s, nil).within("clients.Tokyo.requests", tokyo*each, 0.02)
}

func TestEventsTakeListsAndSites(t *testing.T) {
	for target, failed := range map[string]float64{
		"[edge/Tokyo, edge/Paris]": 2.0 / 3,
		"[edge/Tokyo, Tokyo, HND]": 1.0 / 3,
		"Miami":                    1 - 2.0/3/2, // its edge, and half of what the others ask
		"us-east-1":                0.5,
	} {
		runYAML(t, world, "events=[{at: 0s, down: "+target+"}]").want("failed_share", failed, 0.002)
	}
	refused(t, world, `unknown node, tier or site "Pariss"; did you mean "Paris"`,
		"events=[{at: 0s, drain: [edge, Pariss]}]")
	refused(t, world, "unknown node, tier or site", "events=[{at: 0s, down: New York}]") // only clients are there
}

func TestCloudRegionsAreSites(t *testing.T) {
	for name, longitude := range map[string]float64{
		"us-east-1": -77.5, "us-east1": -80, "US-WEST-1": -122, "us-west1": -121.2, "West Europe": 4.9,
	} {
		r := runYAML(t, world, "tiers.origin.at=["+name+"]", "workload.duration=1s")
		testkit.Near(t, name, *r.Sites[len(r.Sites)-1].Lon, longitude, 0.1)
	}
}
