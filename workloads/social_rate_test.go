package workloads_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestSocialDeliversItsRateFromTheStart(t *testing.T) {
	runtest.Fault(t, "social-rate-short").Within("requests", 200*900, 0.01).Within("cost.monthly", 5184, 0.01).
		Warns("saturated, so")
	runtest.Fault(t, "social-rate-short", "warmup=none", "workload.duration=10s", "workload.rate=2000/s").
		Within("requests", 20_000, 0.02)
	runtest.Fault(t, "social-rate-short", "workload.rhythm=0.5", "tiers.0.disk=none").
		Warns("it saw 50.1% of workload.rate")
	// Uneven clients and viral photos have chains of very different lengths.
	o := runtest.Fault(t, "social-rate-short", "warmup=none", "workload.duration=1d",
		"workload.rate=5/s", "workload.activity=0.7", "workload.pages=5%",
		"workload.revisits={least: 0.5, most: 15, growth: 0.5, viral: 0.2}")
	for part, requests := range slices.Collect(slices.Chunk(o.Series.Requests[:120], 20)) {
		var sum int64
		for _, n := range requests {
			sum += n
		}
		testkit.Near(t, fmt.Sprint("the rate in part ", part), float64(sum)/(4*3600), 5, 0.15)
	}
}
