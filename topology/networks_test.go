package topology_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestRealTopologies(t *testing.T) {
	for _, c := range []struct {
		file, clients, edges, backend, note string
		hops                                int
	}{
		{"Abilene", "Seattle", "[Denver, Atlanta]", "Washington", "", 5},
		{"AttMpls", "STTL", "[CHCG, ATLN]", "NY54", "have no speed", 2},
		{"Geant2012", "UA", "[DE, ES]", "PT", "UA, MD, BY have no coordinates", 4},
	} {
		s, err := scenarios.Parse(c.file, fmt.Appendf(nil,
			`{workload: {type: zipf, objects: 1000, size: 10KB, rate: 100/s, requests: 20000}, clients: {at: %s},
tiers: [{name: edge, at: %s, cache: {capacity: 1MB}}, {name: backend, at: %s}], network: {graphml: %q}}`,
			c.clients, c.edges, c.backend, testkit.ReferenceData(t, "topologies/"+c.file+".graphml")),
			scenarios.Options{})
		o := runtest.Run(t, s, err).Want("completed", 20_000, 0)
		warnings := strings.Join(o.Warnings, "")
		if len(o.Links) < c.hops || !strings.Contains(warnings, c.note) || c.note == "" && warnings != "" {
			t.Errorf("%s: %d links in use, and warnings %q", c.file, len(o.Links), o.Warnings)
		}
	}
}

// Seattle and Chicago are 2,790 km apart, so a round trip takes 57 ms, and 1 MB at 8 Mbit/s takes 1 s.
func TestNetworksAsPeopleDrawThem(t *testing.T) {
	for _, c := range []struct {
		network, from, to, warning string
		milliseconds               float64
	}{
		{"graphml: key-default.graphml", "Seattle", "Chicago", "", 1057},
		{"graphml: directed-both-ways.graphml", "Seattle", "Chicago", "", 1057},
		{"graphml: speed-in-label.graphml", "Seattle", "Chicago", "", 1057},
		{"graphml: nested-graph.graphml", "Seattle", "Chicago", "unlimited (Seattle to Boulder)", 1057},
		{"round_trips: round-trips-unused.csv", "Frankfurt", "Tokyo", "", 300.8},
		{"round_trips: round-trips-unused.csv", "us-west-2", "LHR", "", 140.8},
		{"round_trips: round-trips-unused.csv", "Seattle", "Chicago", "no cell of network.round_trips is used", 58},
	} {
		s, err := scenarios.Parse("network",
			fmt.Appendf(nil, `{workload: {type: zipf, objects: 1, size: 1MB, rate: 1/s, requests: 1}, clients: {at: %s},
tiers: [{name: backend, at: %s}], network: {%s}}`,
				c.from, c.to, strings.Replace(c.network, ": ", ": "+runtest.Path(t, "networks")+"/", 1)),
			scenarios.Options{})
		o := runtest.Run(t, s, err).Want("latency_ms.mean", c.milliseconds, 0.5)
		warnings := strings.Join(o.Warnings, "")
		if !strings.Contains(warnings, c.warning) || c.warning == "" && strings.Contains(warnings, "network.") {
			t.Errorf("%s: warnings %q", c.network, o.Warnings)
		}
	}
}

func TestCloudRegionsAreSites(t *testing.T) {
	const text = `
workload: {type: zipf, objects: 1, size: 1KB, rate: 1000/s, duration: 1s}
clients: [{at: Tokyo}]
tiers: [{name: origin, at: Miami}]
`
	for name, longitude := range map[string]float64{
		"us-east-1": -77.5, "us-east1": -80, "US-WEST-1": -122, "us-west1": -121.2, "West Europe": 4.9,
	} {
		r := runtest.YAML(t, text, "tiers.origin.at=["+name+"]")
		testkit.Near(t, name, *r.Sites[len(r.Sites)-1].Lon, longitude, 0.1)
	}
}
