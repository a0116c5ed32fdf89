package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestLayeredViewers(t *testing.T) {
	const plenty = "tiers.proxy.cache={policy: layered-lru, capacity: 100%}"
	// A view is 1 + p + p² + p³ requests, and every layer is fetched once.
	runtest.File(t, "graceful-prefetch", "workload.duration=null", "workload.requests=50000",
		"workload.objects=10", "warmup=none", plenty, "tiers.proxy.prefetch=none").
		Within("requests", 50_000*1.624, 0.01).Want("tiers.proxy.misses", 40, 0).
		Want("tiers.server.bytes_sent", 500_000, 0)
	// When every viewer goes on, prefetching turns every second miss into a hit.
	runtest.File(t, "graceful-prefetch", "workload.requests=1000", "workload.objects=10", "workload.continue=1",
		"warmup=none", plenty, "tiers.proxy.prefetch={type: top, rank: 11}").
		Want("tiers.proxy.misses", 20, 0).Want("tiers.proxy.prefetch.objects", 20, 0).
		Want("tiers.proxy.prefetch.unused", 0, 0).
		Want("tiers.proxy.bytes_sent", 1000*50_000, 0) // each layer once a view
	// Room for two layers of one image: half of the viewers make do with those 9 KB.
	runtest.File(t, "graceful-cdn", "workload.objects=1", "workload.duration=5d",
		"tiers.proxy.cache={policy: layered-lru, capacity: 20%}", "tiers.proxy.coalesce=false").
		Want("tiers.proxy.hit_ratio", 0.5, 0.01).Within(runtest.Mean, 0.5*72+0.5*(41000/8.0+400), 0.02)
}
