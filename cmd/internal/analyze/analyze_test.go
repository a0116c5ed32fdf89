package analyze

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/cmd/internal/generate"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads/traces"
)

func analyzeText(t *testing.T, text string) (*Result, *traces.Source) {
	t.Helper()
	source, err := traces.NewSource([]string{testkit.File(t, "trace", text)}, traces.Options{})
	testkit.Must(t, err)
	r, err := Run(t.Context(), source, func(int64) {})
	testkit.Must(t, err)
	return r, source
}

func TestCounts(t *testing.T) {
	r, _ := analyzeText(t, "time,key,size,client\n0,a,10,x\n1,b,30,y\n1,a,10,x\n4,c,50,x\n")
	got := fmt.Sprint(r.Requests, r.Bytes, r.Objects, r.ObjectBytes,
		r.OneHitObjects, r.Clients, r.Size.P50, r.Rate.Series)
	if got != "4 100 3 90 2 2 30 [1 2 0 0 1]" {
		t.Error(got)
	}
}

func TestGeneratedWorkloadIsRecovered(t *testing.T) {
	s, err := scenarios.Load("hello", scenarios.Options{Set: []string{"workload.requests=200000"}})
	testkit.Must(t, err)
	for _, format := range []string{"csv", "oracleGeneral"} {
		var trace strings.Builder
		testkit.Must(t, generate.Write(t.Context(), s, format, &trace, nil))
		r, source := analyzeText(t, trace.String())
		starter, err := scenarios.Parse("starter", []byte(r.Starter()), scenarios.Options{})
		testkit.Must(t, err)
		w := starter.Workload
		testkit.Near(t, "alpha", *w.Alpha, 0.9, 0.02)
		testkit.Near(t, "objects", float64(w.Objects), 100_000, 10_000)
		testkit.Near(t, "median size", float64(w.Size.Lognormal.Median), 14_000, 300)
		testkit.Near(t, "sigma", w.Size.Lognormal.Sigma, 1, 0.02)
		testkit.Near(t, "rate", float64(w.Rate), 2000, 40)
		curvesEqualReplay(t, r, source)
	}
}

func curvesEqualReplay(t *testing.T, r *Result, source *traces.Source) {
	t.Helper()
	for unit, curve := range map[string][]CurvePoint{"objects": r.LRUByObjects, "B": r.LRUByBytes} {
		o := replay.Options{Policies: []string{"lru"}}
		for _, p := range curve {
			o.Capacities = append(o.Capacities, fmt.Sprint(p.Capacity, unit))
		}
		replayed, err := replay.Run(t.Context(), source, o)
		testkit.Must(t, err)
		for i, row := range replayed.Results {
			testkit.Near(t, "misses at "+row.Capacity, curve[i].MissRatio, 1-row.HitRatio, 1e-12)
			testkit.Near(t, "bytes missed at "+row.Capacity, curve[i].ByteMissRatio, 1-row.ByteHitRatio, 1e-9)
		}
	}
}

func TestCurvesHoldForLargeObjectsAndChangingSizes(t *testing.T) {
	random, trace := rand.New(rand.NewPCG(1, 1)), new(strings.Builder)
	trace.WriteString("key,size\n")
	for range 20_000 {
		key := random.IntN(1 + random.IntN(300))
		fmt.Fprintf(trace, "k%d,%d\n", key, (1+random.IntN(1+key%4))<<(key%17))
	}
	r, source := analyzeText(t, trace.String())
	curvesEqualReplay(t, r, source)
}

func TestCurvesOfRealLogs(t *testing.T) {
	for _, name := range []string{"apache-combined.log.gz", "nasa-1995-07.log.gz", "adaptsize-request.tr.gz"} {
		source, err := traces.NewSource([]string{testkit.ReferenceData(t, "traces/"+name)}, traces.Options{})
		testkit.Must(t, err)
		r, err := Run(t.Context(), source, func(int64) {})
		testkit.Must(t, err)
		curvesEqualReplay(t, r, source)
	}
}
