package replay

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads/traces"
)

func replayFile(t *testing.T, path string, o Options) *Result {
	t.Helper()
	source, err := traces.NewSource([]string{path}, traces.Options{})
	testkit.Must(t, err)
	r, err := Run(t.Context(), source, o)
	testkit.Must(t, err)
	return r
}

// The counts are libCacheSim's (aa0fc40), except for S4LRU, whose are a plain model's.
func TestMissCountsOnARealTrace(t *testing.T) {
	path := testkit.ReferenceData(t, "traces/cloudphysics.oracleGeneral.zst")
	for policy, c := range map[string]struct {
		misses    [5]float64
		tolerance float64
	}{
		"fifo":   {[5]float64{95520, 91581, 72229, 93403, 84025}, 0},
		"lru":    {[5]float64{94823, 91527, 72053, 93374, 81722}, 0},
		"lfu":    {[5]float64{95562, 89798, 64431, 91699, 76707}, 0},
		"clock":  {[5]float64{94727, 91458, 72151, 93313, 81328}, 0},
		"sieve":  {[5]float64{93975, 89798, 64431, 91699, 76707}, 0},
		"s4lru":  {[5]float64{94182, 93228, 86613, 93368, 91105}, 0},
		"belady": {[5]float64{87025, 71311, 51843, 79256, 61594}, 0},
		"arc":    {[5]float64{94027, 87770, 64422, 90252, 74297}, 0.02},
		"s3fifo": {[5]float64{94017, 85382, 70417, 89307, 76791}, 0.02},
		"2q":     {[5]float64{94117, 87879, 72103, 91729, 77039}, 0.02},
		"gdsf":   {[5]float64{94176, 91290, 70479, 89068, 70488}, 0.02},
	} {
		r := replayFile(t, path, Options{
			Policies:   []string{policy},
			Capacities: []string{"1000 objects", "5000 objects", "20000 objects", "128MiB", "512MiB"},
		})
		for i, row := range r.Results {
			testkit.Near(t, policy+" at "+row.Capacity, float64(row.Misses), c.misses[i], c.misses[i]*c.tolerance)
		}
	}
}

func TestRealLogs(t *testing.T) {
	for name, want := range map[string]string{
		"nasa-1995-07.log.gz":    "256143 3080 144824 50870 158160 64024 ",
		"apache-combined.log.gz": "9581 1387 5064 3497 5410 3764 ",
		"tencent-photo.txt.bz2":  "10000 9694 ", "squid.log": "28 ", "cloudfront.log.gz": "3 ",
	} {
		r := replayFile(t, testkit.ReferenceData(t, "traces/"+name), Options{
			Policies: []string{"lru", "fifo"}, Capacities: []string{"1MB", "10MB"},
		})
		got := fmt.Sprint(r.Trace.Requests, " ", r.Infinite.Misses, " ")
		for _, row := range r.Results {
			got += fmt.Sprint(row.Misses, " ")
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
}

func TestWarmupPercentagesAndAdmission(t *testing.T) {
	path := testkit.File(t, "t.csv", "time,key,size\n0,a,10\n1,b,30\n2,a,10\n3,a,10\n4,b,30\n5,c,60\n")
	for _, warmup := range []units.Portion{{Requests: 2}, {Share: 0.34}, {Time: 2e9}} {
		r := replayFile(t, path, Options{
			Policies: []string{"lru", "lru+nth=2"}, Capacities: []string{"40%", "1 object"}, Warmup: warmup,
		})
		var got string
		for _, row := range append(r.Results, r.Infinite) {
			got += fmt.Sprintf("%d/%d:%.0f ", row.Hits, row.Requests, 110*row.ByteHitRatio)
		}
		if want := "3/4:50 1/4:10 1/4:10 1/4:10 3/4:50 "; got != want {
			t.Errorf("with %+v got %s, want %s", warmup, got, want)
		}
	}
}

func TestSamplingKeepsTheHitRatio(t *testing.T) {
	var keys strings.Builder
	for random, i := rand.New(rand.NewPCG(1, 1)), 0; i < 600_000; i++ {
		fmt.Fprintln(&keys, random.IntN(30_000))
	}
	r := replayFile(t, testkit.File(t, "keys", keys.String()),
		Options{
			Policies:   []string{"lru"},
			Capacities: []string{"12000 objects", "40%"},
			Sample:     0.1,
			Warmup:     units.Portion{Share: 0.2},
		})
	for _, row := range r.Results {
		testkit.Near(t, "requests", float64(row.Requests), 48_000, 2000)
		testkit.Near(t, "hit ratio", row.HitRatio, 0.4, 0.02)
	}
}
