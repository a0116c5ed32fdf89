package cachescape_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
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

// Zhou et al., figure 8g. The requests so far rank m, then s, then l.
func TestOnlyTheVariantOfOneRankIsPrefetched(t *testing.T) {
	const requests = "0 a m -9, 1 a m -9, 2 a m -9, 3 a s -9, 4 a s -9, 20 b m 5, 21 b s 5, 22 b l 5"
	for rank, want := range map[int]string{1: "20 120 120", 2: "120 20 120", 3: "120 120 20"} {
		_, got := script(t, requests, fmt.Sprintf("tiers.edge.prefetch={type: uploads, interval: 10s, rank: %d}", rank))
		if !strings.HasSuffix(got, " "+want) {
			t.Errorf("rank %d gives latencies %s, want the last to be %s", rank, got, want)
		}
	}
}

// Bai et al., figure 6: one resolution cannot be made from the next. LR holds m alone.
func TestAStaticCacheMakesNoForbiddenResize(t *testing.T) {
	for never, want := range map[string]string{"null": " 27", "{m: s}": " 120"} {
		_, got := script(t, "0 a m, 1 a s, 20 a s", "tiers.edge.cache.static={selector: lr, train: 10s}",
			"tiers.edge.resize={time: 7ms, from: cache}", "tiers.edge.resize.never="+never)
		if !strings.HasSuffix(got, want) {
			t.Errorf("with never: %s the latencies are %s", never, got)
		}
	}
}

func TestRanksAndForbiddenResizesAreChecked(t *testing.T) {
	text, err := scenarios.BuiltIn("reference")
	testkit.Must(t, err)
	for change, reason := range map[string]string{
		"tiers.edge.prefetch.rank=3":                                "no variant has place 3; there are 2",
		"tiers.edge.prefetch={type: uploads, rank: 1, variants: 1}": "give variants or rank",
		"tiers.origin.resize.never={small: large}":                  "makes a smaller variant",
		"tiers.origin.resize.never={large: [smal]}":                 `did you mean "small"`,
		"tiers.origin.resize.never={large: small}":                  `"small" is not stored, and cannot be made`,
	} {
		refused(t, string(text), reason, change)
	}
}
