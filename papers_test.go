package cachescape_test

import (
	"fmt"
	"testing"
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
			plain := runFile(t, "graceful-prefetch", append(common, "tiers.proxy.prefetch=none")...)
			o := runFile(t, "graceful-prefetch", append(common, "tiers.proxy.prefetch="+prefetcher)...)
			gain, unused := o.at(hits)-plain.at(hits), o.at("tiers.proxy.prefetch.unused_share")
			if gain <= lastGain || unused > 1-p+0.01 {
				t.Errorf("%s at p = %v gains %v after %v, with %v unused", prefetcher, p, gain, lastGain, unused)
			}
			lastGain = gain
		}
	}
}
