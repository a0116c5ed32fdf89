package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestRoutersKnowWhatRealOnesKnow(t *testing.T) {
	runtest.Fault(t, "blip-phantom").Within("failed", 2000, 0.05)
	runtest.Fault(t, "cut-no-detour").Within("failed_share", 5.0/120, 0.05)
	// Until routers notice, 5 s of the 200 take the slow way.
	runtest.Fault(t, "degrade-not-routed").Within("latency_ms.p90", 40, 0.01).Within(runtest.Mean, 40+980*5.0/200, 0.03)
	runtest.Fault(t, "degrade-not-routed", "detection=0s", "tiers.0.route=nearest").Within(runtest.Mean, 40, 0.001)
	// Equal mean loads would give 0.84%. But the dead node is topped up whenever the others
	// peak, so it holds more than they do: a plain simulation of the four counters gives 1.07%.
	runtest.Fault(t, "least-loaded-black-hole").Within("failed_share", 0.0107, 0.05)
	runtest.Fault(t, "collaborative-misdirected").Want("tiers.edge.hit_ratio", 1, 0).
		Want("tiers.backend.requests", 0, 0)
	for _, changes := range [][]string{
		{"seed=1"}, {"tiers.edge.retries=1"}, {"tiers.edge.retries=1", "events.0.down=edge/Chicago"},
		{"tiers.edge.retries=1", "tiers.edge.at=[Chicago, Miami]"}, {"tiers.edge.retries=1", "tiers.edge.route=random"},
		{"tiers.edge.retries=1", "events.0={at: 0s, cut: [Chicago, Miami]}"},
	} {
		runtest.Fault(t, "collaborative-retry", changes...).Want("failed", 0, 0)
	}
	runtest.Fault(t, "hash-rings-aligned").Within(runtest.Mean, 105, 0.01).Within("cost.monthly", 457, 0.02)
	runtest.Fault(t, "parallel-skips-resize").Within(runtest.Mean, 101, 0.001)
}

func TestRegionsLimitWhereAPhotoIs(t *testing.T) {
	runtest.Check(t, "che", "workload.alpha=0", "workload.requests=100000",
		"tiers.edge.cache=none", "sites={pop: {}, b: {}, c: {}, d: {}}",
		"network.default.latency=1ms", "tiers.backend.at=[pop, b, c, d]", "tiers.backend.regions=3").
		Want("flows.tier=backend,to=pop.share", 0.75, 0.01)
}
