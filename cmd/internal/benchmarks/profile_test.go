package benchmarks

import (
	"io"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/analyze"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads/traces"
)

// BenchmarkProfile does typical work in this process, for -cpuprofile and for
// cmd/cachescape/default.pgo.
func BenchmarkProfile(b *testing.B) {
	runs := map[string]string{"tree": treeLoaded(b), "facebook": "facebook", "hello": "hello", "site": "global-site"}
	for name, path := range runs {
		s, err := scenarios.Load(path, scenarios.Options{})
		testkit.Must(b, err)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := cachescape.Run(b.Context(), s)
				testkit.Must(b, err)
			}
		})
	}
	folder := b.TempDir()
	for name, write := range map[string]func(io.Writer, visit){"access.log": combinedLine,
		"log.jsonl": cloudflareLine} {
		b.Run(name, func(b *testing.B) {
			source, err := traces.NewSource([]string{writeLog(b, folder, name, "", 200_000, write)}, traces.Options{})
			testkit.Must(b, err)
			for b.Loop() {
				for range 25 {
					_, err := analyze.Run(b.Context(), source, func(int64) {})
					testkit.Must(b, err)
				}
			}
		})
	}
	b.Run("replay", func(b *testing.B) {
		source, err := traces.NewSource([]string{writeTrace(b, build(b), 10e6, 1e6)}, traces.Options{})
		testkit.Must(b, err)
		for b.Loop() {
			_, err := replay.Run(b.Context(), source, replay.Options{
				Policies: []string{"fifo", "lru", "s4lru", "sieve", "arc", "s3fifo"}, Capacities: []string{"2GiB"},
			})
			testkit.Must(b, err)
		}
	})
}
