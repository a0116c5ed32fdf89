package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// eventsFor counts those of two requests for one object, which stream from a drive through two caches.
func eventsFor(t *testing.T, size units.Bytes, fairness string) int {
	t.Helper()
	s, err := scenarios.Load("../testdata/checks/cdn/streamed.yaml", scenarios.Options{Set: []string{
		"workload={type: external, duration: 1d}", "network.fairness=" + fairness,
		"tiers.origin.disk=flash", "tiers.origin.stream=true", "tiers.origin.first_byte_timeout=null",
	}})
	testkit.Must(t, err)
	w, err := workloads.Open(t.Context(), s.Workload, s.Nodes.Audience(s.Topology(), 1))
	testkit.Must(t, err)
	sim, err := nodes.Start(t.Context(), &s.Nodes, s.Topology(), w, nodes.Options{Scale: 1})
	testkit.Must(t, err)
	r, err := w.Resolve(workloads.ExternalRequest{Size: size})
	testkit.Must(t, err)
	for range 2 {
		_, err = sim.Submit(&r)
		testkit.Must(t, err)
	}
	return sim.EventsToEnd()
}

func TestALargeObjectCostsNoMoreEventsThanASmallOne(t *testing.T) {
	for _, fairness := range []string{"per-link", "max-min"} {
		small, large := eventsFor(t, units.KB, fairness), eventsFor(t, units.GB, fairness)
		if large > small || large < 10 {
			t.Errorf("%s: 1 KB takes %d events, and 1 GB takes %d", fairness, small, large)
		}
	}
}
