package benchmarks

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads"
)

// fitNASA returns the scenario of the NASA log's twin.
func fitNASA(b *testing.B, program string) string {
	b.Helper()
	log, err := filepath.Abs(testkit.ReferenceData(b, "traces/nasa-1995-07.log.gz"))
	testkit.Must(b, err)
	folder := b.TempDir()
	execute(b, program, "fit", log, "--out", folder)
	return filepath.Join(folder, "scenario.yaml")
}

func BenchmarkTenfoldTwin(b *testing.B) {
	program := build(b)
	twin := fitNASA(b, program)
	lasting := func(duration string) func() cost {
		return func() cost { return execute(b, program, "run", twin, "--set", "workload.duration="+duration) }
	}
	tenfold(b, lasting("10d"), lasting("100d"))
}

func BenchmarkTenfoldFit(b *testing.B) {
	program := build(b)
	fitting := func(requests int) func() cost {
		trace := writeTrace(b, program, requests, requests)
		return func() cost { return execute(b, program, "fit", trace, "--out", "twin") }
	}
	tenfold(b, fitting(2e6), fitting(2e7))
}

// generationRate is in requests a second, with nothing done to them.
func generationRate(b *testing.B, scenario string, changes ...string) float64 {
	b.Helper()
	s, err := scenarios.Load(scenario, scenarios.Options{Set: append(changes, "workload.requests=2e7")})
	testkit.Must(b, err)
	w, err := workloads.Open(b.Context(), s.Workload, s.Nodes.Audience(s.Topology(), s.Scale))
	testkit.Must(b, err)
	start := time.Now()
	testkit.Must(b, w.Each(b.Context(), func(*workloads.Request) bool { return true }))
	return float64(w.Requests) / time.Since(start).Seconds()
}

// BenchmarkTwin comes last, since a process starts with the peak memory of this one.
func BenchmarkTwin(b *testing.B) {
	twin := fitNASA(b, build(b))
	for _, growth := range []string{"1", "100"} {
		b.Run("growth="+growth, func(b *testing.B) {
			medians(b, func() map[string]float64 {
				rate := generationRate(b, twin, "workload.growth="+growth)
				return map[string]float64{"M/s": rate / 1e6, "x-zipf": rate / generationRate(b, "hello")}
			})
		})
	}
}
