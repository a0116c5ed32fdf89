package cachescape_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

func TestRealLogGoesThroughEveryTier(t *testing.T) {
	s, err := scenarios.Load("hello", scenarios.Options{
		Trace: []string{testkit.ReferenceData(t, "traces/nasa-1995-07.log.gz")},
	})
	o := run(t, s, err).want("completed", 256_143, 0).want("breakdowns.objects", 3080, 0).
		want("tiers.backend.requests", 3080, 0)
	skipped := 0.0
	for reason := range o.Trace.Skipped {
		skipped += o.at("trace.skipped." + reason)
	}
	testkit.Near(t, "skipped lines", skipped, 267_838-256_143, 0)
}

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
		o := run(t, s, err).want("completed", 20_000, 0)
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
				c.from, c.to, strings.Replace(c.network, ": ", ": testdata/networks/", 1)), scenarios.Options{})
		o := run(t, s, err).want("latency_ms.mean", c.milliseconds, 0.5)
		warnings := strings.Join(o.Warnings, "")
		if !strings.Contains(warnings, c.warning) || c.warning == "" && strings.Contains(warnings, "network.") {
			t.Errorf("%s: warnings %q", c.network, o.Warnings)
		}
	}
}
