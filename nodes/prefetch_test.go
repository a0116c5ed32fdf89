package nodes_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

// Su et al., section V.C.2: both prefetchers gain more as p grows. A viewer asks for a
// prefetched layer with chance p, so no more than 1 − p of them can go unused.
func TestPrefetchedLayersLastUntilTheViewerAsks(t *testing.T) {
	const hits = "tiers.proxy.served_ratio"
	for _, prefetcher := range []string{"{type: top, rank: 1000}", "{type: adaptive}"} {
		lastGain := 0.0
		for _, p := range []float64{0.4, 0.6, 0.8} {
			common := []string{
				"workload.duration=30d", "tiers.proxy.cache.layered.credit=1d", fmt.Sprint("workload.continue=", p),
			}
			plain := runtest.File(t, "graceful-prefetch", append(common, "tiers.proxy.prefetch=none")...)
			o := runtest.File(t, "graceful-prefetch", append(common, "tiers.proxy.prefetch="+prefetcher)...)
			gain, unused := o.At(hits)-plain.At(hits), o.At("tiers.proxy.prefetch.unused_share")
			if gain <= lastGain || unused > 1-p+0.01 {
				t.Errorf("%s at p = %v gains %v after %v, with %v unused", prefetcher, p, gain, lastGain, unused)
			}
			lastGain = gain
		}
	}
}

// Zhou et al., figure 8g. The requests so far rank m, then s, then l.
func TestOnlyTheVariantOfOneRankIsPrefetched(t *testing.T) {
	const requests = "0 a m -9, 1 a m -9, 2 a m -9, 3 a s -9, 4 a s -9, 20 b m 5, 21 b s 5, 22 b l 5"
	for rank, want := range map[int]string{1: "20 120 120", 2: "120 20 120", 3: "120 120 20"} {
		_, got := runtest.Script(t, requests,
			fmt.Sprintf("tiers.edge.prefetch={type: uploads, interval: 10s, rank: %d}", rank))
		if !strings.HasSuffix(got, " "+want) {
			t.Errorf("rank %d gives latencies %s, want the last to be %s", rank, got, want)
		}
	}
}

func TestUnusedPrefetchesAreCounted(t *testing.T) {
	o, _ := runtest.Script(t, "0 a s -1, 3 b s 1.5, 4 b s 1.5",
		"tiers.edge.prefetch={type: uploads, variants: 2, interval: 2s}")
	o.Want("tiers.edge.prefetch.bytes", 60_000, 0).Want("tiers.edge.prefetch.unused_share", 0.5, 0).
		Want("tiers.backend.bytes_sent", 70_000, 0).Want("tiers.backend.requests", 1, 0)
}
