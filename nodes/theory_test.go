package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestKnownAnswers(t *testing.T) {
	for name, check := range map[string]func(runtest.Outcome){
		"unloaded": func(o runtest.Outcome) {
			o.Within(runtest.Mean, 250.97, 0.001).Want("time_ms.propagation", 130, 1e-6).
				Want("time_ms.transfer", 110, 1e-6).Want("time_ms.disk", 10.97, 1e-6)
		},
		"disk-queue": func(o runtest.Outcome) {
			o.Within(runtest.Mean, 21.67, 0.02).Within("tiers.backend.nodes.dc.disk_utilization", 0.7, 0.02).
				Within("time_ms.disk_wait", 11.67, 0.03)
		},
		"shared-link": func(o runtest.Outcome) {
			o.Within(runtest.Mean, 27, 0.02).Within("links.0.utilization", 0.6, 0.02)
		},
		"resize-queue": func(o runtest.Outcome) {
			o.Within(runtest.Mean, 34.91, 0.03).Within("tiers.origin.nodes.dc.cpu_utilization", 0.8, 0.03)
		},
		"delayed-hits": func(o runtest.Outcome) {
			o.Within("tiers.edge.misses", 1e6/111, 0.02).Within("tiers.edge.coalesced", 1e7/111, 0.02).
				Within("tiers.edge.hits", 1e8/111, 0.02)
		},
		"che": func(o runtest.Outcome) {
			o.Want("tiers.edge.hit_ratio", 0.3692, 0.005).Want("requests", 1_500_000, 0)
		},
		"tree": func(o runtest.Outcome) {
			o.Want("tiers.backend.share", 0.6248, 0.005).Within(runtest.Mean, 4.567, 0.01)
		},
	} {
		t.Run(name, func(t *testing.T) { t.Parallel(); check(runtest.Check(t, name)) })
	}
	t.Run("tree, leaving copies down", func(t *testing.T) {
		runtest.Check(t, "tree", "placement=down").Want("tiers.backend.share", 0.5346, 0.005).
			Within(runtest.Mean, 4.180, 0.01)
	})
}

func TestMoreQueueingTheory(t *testing.T) {
	const short = "workload.requests=300000"
	t.Run("a FIFO link is M/D/1", func(t *testing.T) {
		runtest.Check(t, "shared-link", short, "network.default.sharing=fifo").
			Within(runtest.Mean, 2+10+0.6*10/(2*0.4), 0.02)
	})
	t.Run("a last mile is shared by its own client only", func(t *testing.T) {
		runtest.Check(t, "shared-link", short, "network.default.bandwidth=null",
			"clients.0.count=2", "clients.0.access={bandwidth: 10MB/s}").
			Within(runtest.Mean, 2+10/(1-0.3), 0.02)
	})
	t.Run("a queue limit is M/M/1/K", func(t *testing.T) {
		// With load 0.7 and room for 3, the loss is 0.7³ × 0.3 / (1 − 0.7⁴).
		runtest.Check(t, "disk-queue", short, "tiers.0.queue_limit=3",
			"tiers.0.disk={type: flash, channels: 1, bandwidth: 1PB/s, latency: {exponential: {mean: 10ms}}}").
			Within("failed_share", 0.13541, 0.03).Within("tiers.0.rejected", 0.13541*300_000, 0.03)
	})
	t.Run("speed raises the load and nothing else", func(t *testing.T) {
		runtest.Check(t, "disk-queue", short, "workload.rate=7/s", "workload.speed=10").
			Within(runtest.Mean, 21.67, 0.03).Within("duration_s", 300_000/7.0, 0.01)
	})
	t.Run("scale keeps the load on each drive", func(t *testing.T) {
		runtest.Check(t, "disk-queue", "workload.requests=50000", "scale=4").Want("requests", 200_000, 0).
			Want("tiers.0.nodes.0.drives", 4, 0).Within("tiers.0.nodes.0.disk_utilization", 0.7, 0.02)
	})
}

// With uniform requests a cache hits in proportion to its share of the objects.
func TestCapacityCombinesAsTheoryHasIt(t *testing.T) {
	uniform := []string{
		"workload.alpha=0", "workload.objects=10000", "workload.requests=200000", "tiers.edge.cache.capacity=10%",
		"sites={pop: {}, b: {}, c: {}}", "tiers.edge.at=[pop, b, c]",
		"network.default.latency=1ms", "tiers.edge.route=random",
	}
	for want, change := range map[float64]string{
		0.1: "seed=1", 0.1001: "tiers.edge.servers=4", 0.3: "tiers.edge.route=consistent-hash",
		0.3001: "tiers.edge.collaborative=true",
	} {
		runtest.Check(t, "che", append(uniform, change)...).Want("tiers.edge.hit_ratio", want, 0.005).
			Want("tiers.edge.requests", 150_000, 0)
	}
	// Two requests in three are passed on, and two owners in three are remote from the
	// client or from the backend.
	runtest.Check(t, "che", append(uniform, "tiers.edge.collaborative=true")...).
		Within(runtest.Mean, 2*(2.0/3)*(1+1+0.7), 0.01)
}
