package nodes_test

import (
	"math"
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestKnownAnswersOfCDNTraffic(t *testing.T) {
	const miami = "tiers.edge.nodes.Miami.hit_ratio"
	for name, check := range map[string]func(*testing.T){
		"stale": func(t *testing.T) {
			runtest.Check(t, "cdn/stale").Within("tiers.edge.fetches", 990, 0.02).Want("latency_ms.max", 0, 0).
				Within("tiers.origin.requests", 990, 0.02).
				Within("tiers.edge.stale", 3*990, 0.05) // the one that starts a refresh, and two more during it
		},
		"stale, without the window": func(t *testing.T) {
			runtest.Check(t, "cdn/stale", "workload.classes.page.stale_while_revalidate=null").
				Within("tiers.edge.fetches", 990, 0.02).Within(runtest.Mean, 0.99, 0.1).Want("tiers.edge.stale", 0, 0)
		},
		"shared-age": func(t *testing.T) { runtest.Check(t, "cdn/shared-age").Want(miami, 1/math.E, 0.02) },
		"shared-age, afresh at the edge": func(t *testing.T) {
			runtest.Check(t, "cdn/shared-age", "tiers.edge.cache.honour_age=false").Want(miami, 0.5, 0.02)
		},
		"workers": func(t *testing.T) {
			runtest.Check(t, "cdn/workers").Within("classes.api.latency_ms.mean", 34.91, 0.03).
				Want("classes.api.tiers.edge.hit_ratio", 0, 0).Want("tiers.edge.coalesced", 0, 0)
		},
		"streamed": func(t *testing.T) {
			runtest.Check(t, "cdn/streamed").Want(runtest.Mean, 10_060, 1e-6).Want("first_byte_ms.mean", 60, 1e-6)
		},
		"egress": func(t *testing.T) {
			runtest.Check(t, "cdn/egress").Within("cost.egress", 12_960, 0.02).Within("cost.requests", 259.2, 0.02)
		},
		"max-min": func(t *testing.T) {
			runtest.Check(t, "cdn/max-min").Within("clients.Dallas.latency_ms.mean", 1000.0/99, 1e-4).
				Within("clients.Miami.latency_ms.mean", 99_000, 1e-6)
		},
	} {
		t.Run(name, func(t *testing.T) { t.Parallel(); check(t) })
	}
}
