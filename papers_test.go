package cachescape_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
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

func TestLayeredPoliciesRunOnATrace(t *testing.T) {
	const layers = "workload.layers=[1, 4]"
	// Variants are images of their own, and every viewer here goes on to the second layer.
	o, got := script(t, "0 a l, 1 a l, 2 a s", layers, "workload.continue=1", "tiers.edge.cache.policy=ttlru")
	o.want("requests", 6, 0).want("tiers.backend.bytes_sent", 110_000, 0).want("tiers.edge.bytes_sent", 210_000, 0)
	if got != "120 120 20 20 120 120" {
		t.Errorf("latencies are %s", got)
	}
	// 60% of the 200 KB holds one image and the other's first layer, with which a viewer makes do.
	o, _ = script(t, "0 a l, 1 b l, 2 a l", layers, "workload.viewer=rest", "workload.continue=0",
		"tiers.edge.cache={policy: layered-lru, capacity: 60%}")
	o.want("tiers.edge.hits", 1, 0).want("tiers.edge.bytes_sent", 220_000, 0)

	o, _ = script(t, "0 a l", layers)
	o.want("tiers.edge.bytes_sent", 100_000, 0).warns("asked for whole")
}

// A trace of the generator's views must give what the generator does.
func TestALayeredTraceAgreesWithTheGenerator(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var cumulative []float64
	total := 0.0
	for rank := 1.0; rank <= 1000; rank++ {
		total += math.Pow(rank, -0.75)
		cumulative = append(cumulative, total)
	}
	var rows strings.Builder
	rows.WriteString("time,key,size\n")
	for i := range 60_000 {
		image, _ := slices.BinarySearch(cumulative, random.Float64()*total)
		fmt.Fprintf(&rows, "%.1f,i%d,50000\n", 43.2*float64(i), image)
	}
	trace := testkit.File(t, "views.csv", rows.String())
	for _, name := range []string{"graceful-prefetch", "graceful-cdn"} {
		generated := runFile(t, name,
			"workload.objects=1000", "workload.alpha=0.75", "workload.duration=30d", "workload.rate=2000/d")
		s, err := scenarios.Load(name, scenarios.Options{Trace: []string{trace}})
		traced := run(t, s, err)
		for _, figure := range []string{"tiers.proxy.served_ratio", "tiers.proxy.byte_hit_ratio"} {
			traced.want(figure, generated.at(figure), 0.01)
		}
	}
}
