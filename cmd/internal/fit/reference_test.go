package fit

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape/cmd/internal/generate"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads/traces"
)

var loggedGET = regexp.MustCompile(`^(\S+) \S+ \S+ \[([^\]]+)\] "GET ([^\s",]+)[^"]*" (?:200|206|304) (\S+)`)

// plainRows returns a public trace's requests as rows of CSV, with each object at the largest size that any shows.
// That is what caches hold of the trace, worked out apart from its reader.
func plainRows(t *testing.T, name string) (rows []string) {
	t.Helper()
	file, err := os.Open(testkit.ReferenceData(t, "traces/"+name))
	testkit.Must(t, err)
	defer file.Close()
	text, err := gzip.NewReader(file)
	testkit.Must(t, err)
	var requests [][]string // the time, the key, the size and the client
	sizes := map[string]int{}
	for lines := bufio.NewScanner(text); lines.Scan(); {
		request := append(strings.Fields(lines.Text()), "")
		if m := loggedGET.FindStringSubmatch(lines.Text()); m != nil {
			at, _ := time.Parse("02/Jan/2006:15:04:05 -0700", m[2])
			request = []string{fmt.Sprint(at.Unix()), m[3], m[4], m[1]}
		} else if !strings.HasPrefix(name, "adaptsize") {
			continue
		}
		size, _ := strconv.Atoi(request[2])
		sizes[request[1]] = max(sizes[request[1]], size, 1)
		requests = append(requests, request)
	}
	slices.SortStableFunc(requests, func(a, b []string) int {
		return cmp.Or(len(a[0])-len(b[0]), cmp.Compare(a[0], b[0]))
	})
	for _, r := range requests {
		rows = append(rows, fmt.Sprintf("%s,%s,%d,%s", r[0], r[1], sizes[r[1]], r[3]))
	}
	return rows
}

func writeRows(t *testing.T, rows []string) string {
	t.Helper()
	return testkit.File(t, "plain.csv", "time,key,size,client\n"+strings.Join(rows, "\n"))
}

func replayed(t *testing.T, path string, capacities []string) []replay.Row {
	t.Helper()
	source, err := traces.NewSource([]string{path}, traces.Options{})
	testkit.Must(t, err)
	r, err := replay.Run(t.Context(), source, replay.Options{Policies: gaugePolicies, Capacities: capacities})
	testkit.Must(t, err)
	return r.Results
}

// errorsOf replays a trace, and a twin with so many times the capacity. It returns the mean
// differences in points.
func errorsOf(t *testing.T, trace string, fitted *Result, growth int64, changes ...string) (requests, bytes float64) {
	t.Helper()
	s, err := scenarios.Load(fitted.Scenario,
		scenarios.Options{Set: append(changes, fmt.Sprint("workload.growth=", growth))})
	testkit.Must(t, err)
	out, err := os.Create(filepath.Join(t.TempDir(), "twin.oracleGeneral"))
	testkit.Must(t, err)
	buffered := bufio.NewWriter(out)
	testkit.Must(t, generate.Write(t.Context(), s, "oracleGeneral", buffered, nil))
	testkit.Must(t, buffered.Flush())
	testkit.Must(t, out.Close())
	want := replayed(t, trace, []string{"1%", "3%", "10%", "30%"})
	var capacities []string
	for _, row := range want[:4] {
		capacities = append(capacities, fmt.Sprint(row.Limit*growth, "B"))
	}
	for i, got := range replayed(t, out.Name(), capacities) {
		requests += 100 * math.Abs(got.HitRatio-want[i].HitRatio) / float64(len(want))
		bytes += 100 * math.Abs(got.ByteHitRatio-want[i].ByteHitRatio) / float64(len(want))
	}
	t.Logf("%s %v at growth %d: %.2f points, and %.2f by bytes", t.Name(), changes, growth, requests, bytes)
	return requests, bytes
}

func TestTwinsOfPublicTraces(t *testing.T) {
	t.Parallel()
	for name, hasOneSize := range map[string]bool{
		"nasa-1995-07.log.gz": false, "apache-combined.log.gz": false, "adaptsize-request.tr.gz": false,
		"cache2k-web07.keys.gz": true, "cloudphysics.oracleGeneral.zst": true,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			trace := testkit.ReferenceData(t, "traces/"+name)
			fitted := fitTo(t, trace, "")
			t.Logf("fit gives %.2f points, and %.2f by bytes", 100*fitted.HitRatioError, 100*fitted.ByteHitRatioError)
			testkit.Near(t, "the error by bytes that fit gives", 100*fitted.ByteHitRatioError, 0, 2.5)
			if !hasOneSize {
				trace = writeRows(t, plainRows(t, name))
			}
			requests, bytes := errorsOf(t, trace, fitted, 1)
			testkit.Near(t, "the error", requests, 0, 1.5)
			testkit.Near(t, "the error by bytes", bytes, 0, 2.5)
			testkit.Near(t, "the error that fit gives", 100*fitted.HitRatioError, requests, 0.3)
			testkit.Near(t, "the model's bytes", float64(fitted.ModelBytes), 0, 1e6)
		})
	}
}

func TestHalfOfNASAPredictsAllOfItAndTenTimesIt(t *testing.T) {
	t.Parallel()
	rows := plainRows(t, "nasa-1995-07.log.gz")
	trace, half := writeRows(t, rows), fitTo(t, writeRows(t, rows[:len(rows)/2]), "")
	requests, _ := errorsOf(t, trace, half, 1, fmt.Sprint("workload.requests=", len(rows)))
	testkit.Near(t, "the error from half", requests, 0, 1.5)
	requests, _ = errorsOf(t, trace, fitTo(t, trace, ""), 10)
	testkit.Near(t, "the error at ten times the size", requests, 0, 2)
}

func TestNASAThroughHello(t *testing.T) {
	t.Parallel()
	trace := testkit.ReferenceData(t, "traces/nasa-1995-07.log.gz")
	fitted := fitTo(t, trace, "hello")
	for name, tolerance := range map[string]float64{
		"share of tier browser": 0.02, "share of tier edge": 0.02, "share of tier origin": 0.02,
		"share of tier backend": 0.02, "bytes from tier backend": 0.1, "mean latency": 0.1,
	} {
		f := fitted.figure(t, name)
		t.Logf("%s: %.4g and %.4g", name, f.Trace, f.Twin)
		testkit.Near(t, "the error in the "+name, f.Error(), 0, tolerance)
	}
	const ttl = "tiers.edge.cache.ttl=5min"
	want := run(t, "hello", scenarios.Options{Trace: []string{trace}, Set: []string{ttl}}).Tiers[1].HitRatio
	got := fitted.run(t, ttl).Tiers[1].HitRatio
	t.Logf("the edge's hit ratio with a ttl: %.4g and %.4g", want, got)
	testkit.Near(t, "the edge's hit ratio with a ttl", got, want, 0.02)
}
