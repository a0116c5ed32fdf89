package cachescape_test

import (
	"math"
	"testing"
)

func TestKnownAnswersOfCDNTraffic(t *testing.T) {
	const miami = "tiers.edge.nodes.Miami.hit_ratio"
	for name, check := range map[string]func(*testing.T){
		"stale": func(t *testing.T) {
			runCheck(t, "cdn/stale").within("tiers.edge.fetches", 990, 0.02).want("latency_ms.max", 0, 0).
				within("tiers.origin.requests", 990, 0.02).
				within("tiers.edge.stale", 3*990, 0.05) // the one that starts a refresh, and two more during it
		},
		"stale, without the window": func(t *testing.T) {
			runCheck(t, "cdn/stale", "workload.classes.page.stale_while_revalidate=null").
				within("tiers.edge.fetches", 990, 0.02).within(mean, 0.99, 0.1).want("tiers.edge.stale", 0, 0)
		},
		"shared-age": func(t *testing.T) { runCheck(t, "cdn/shared-age").want(miami, 1/math.E, 0.02) },
		"shared-age, afresh at the edge": func(t *testing.T) {
			runCheck(t, "cdn/shared-age", "tiers.edge.cache.honour_age=false").want(miami, 0.5, 0.02)
		},
		"workers": func(t *testing.T) {
			runCheck(t, "cdn/workers").within("classes.api.latency_ms.mean", 34.91, 0.03).
				want("classes.api.tiers.edge.hit_ratio", 0, 0).want("tiers.edge.coalesced", 0, 0)
		},
		"streamed": func(t *testing.T) {
			runCheck(t, "cdn/streamed").want(mean, 10_060, 1e-6).want("first_byte_ms.mean", 60, 1e-6)
		},
		"egress": func(t *testing.T) {
			runCheck(t, "cdn/egress").within("cost.egress", 12_960, 0.02).within("cost.requests", 259.2, 0.02)
		},
		"max-min": func(t *testing.T) {
			runCheck(t, "cdn/max-min").within("clients.Dallas.latency_ms.mean", 1000.0/99, 1e-4).
				within("clients.Miami.latency_ms.mean", 99_000, 1e-6)
		},
	} {
		t.Run(name, func(t *testing.T) { t.Parallel(); check(t) })
	}
}
