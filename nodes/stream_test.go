package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// eventsFor counts those of two requests alike, which stream from a drive through two caches.
func eventsFor(t *testing.T, request workloads.ExternalRequest, changes ...string) int {
	t.Helper()
	s, err := scenarios.Load("../testdata/checks/cdn/streamed.yaml", scenarios.Options{Set: append([]string{
		"workload={type: external, duration: 1d}",
		"tiers.origin.disk=flash", "tiers.origin.stream=true", "tiers.origin.first_byte_timeout=null",
	}, changes...)})
	testkit.Must(t, err)
	w, err := workloads.Open(t.Context(), s.Workload, s.Nodes.Audience(s.Topology(), 1))
	testkit.Must(t, err)
	sim, err := nodes.Start(t.Context(), &s.Nodes, s.Topology(), w, nodes.Options{Scale: 1})
	testkit.Must(t, err)
	r, err := w.Resolve(request)
	testkit.Must(t, err)
	for range 2 {
		_, err = sim.Submit(&r)
		testkit.Must(t, err)
	}
	return sim.EventsToEnd()
}

func TestALargeObjectCostsNoMoreEventsThanASmallOne(t *testing.T) {
	for _, fairness := range []string{"per-link", "max-min"} {
		small := eventsFor(t, workloads.ExternalRequest{Size: units.KB}, "network.fairness="+fairness)
		large := eventsFor(t, workloads.ExternalRequest{Size: units.GB}, "network.fairness="+fairness)
		if large > small || large < 10 {
			t.Errorf("%s: 1 KB takes %d events, and 1 GB takes %d", fairness, small, large)
		}
	}
}

// A byte takes as long as a million trips along the link. Looking every half trip would take millions of events.
func TestARangeOfASlowStreamIsNotPolledAtTheLatency(t *testing.T) {
	request := workloads.ExternalRequest{Size: 9, Offset: 1, Length: 3}
	if events := eventsFor(t, request, "network.default={latency: 1us, bandwidth: 1B/s}"); events > 20_000 {
		t.Errorf("two ranges took %d events", events)
	}
}
