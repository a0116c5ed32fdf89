package workloads_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestLayeredPoliciesRunOnATrace(t *testing.T) {
	const layers = "workload.layers=[1, 4]"
	// Variants are images of their own, and every viewer here goes on to the second layer.
	o, got := runtest.Script(t, "0 a l, 1 a l, 2 a s", layers, "workload.continue=1", "tiers.edge.cache.policy=ttlru")
	o.Want("requests", 6, 0).Want("tiers.backend.bytes_sent", 110_000, 0).Want("tiers.edge.bytes_sent", 210_000, 0)
	if got != "120 120 20 20 120 120" {
		t.Errorf("latencies are %s", got)
	}
	// 60% of the 200 KB holds one image and the other's first layer, with which a viewer makes do.
	o, _ = runtest.Script(t, "0 a l, 1 b l, 2 a l", layers, "workload.viewer=rest", "workload.continue=0",
		"tiers.edge.cache={policy: layered-lru, capacity: 60%}")
	o.Want("tiers.edge.hits", 1, 0).Want("tiers.edge.bytes_sent", 220_000, 0)

	o, _ = runtest.Script(t, "0 a l", layers)
	o.Want("tiers.edge.bytes_sent", 100_000, 0).Warns("asked for whole")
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
		generated := runtest.File(t, name,
			"workload.objects=1000", "workload.alpha=0.75", "workload.duration=30d", "workload.rate=2000/d")
		s, err := scenarios.Load(name, scenarios.Options{Trace: []string{trace}})
		traced := runtest.Run(t, s, err)
		for _, figure := range []string{"tiers.proxy.served_ratio", "tiers.proxy.byte_hit_ratio"} {
			traced.Want(figure, generated.At(figure), 0.01)
		}
	}
}
