package fit

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/internal/twin"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

// A line is one of a made-up trace.
type line struct {
	at   float64
	rest string
}

func writeTrace(t *testing.T, header string, lines []line) string {
	t.Helper()
	slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(a.at, b.at) })
	var text strings.Builder
	fmt.Fprintln(&text, "time,"+header)
	for _, l := range lines {
		fmt.Fprintf(&text, "%.4f,%s\n", 1.7e9+l.at, l.rest)
	}
	return testkit.File(t, "trace.csv", text.String())
}

func fitTo(t *testing.T, trace, into string) *Result {
	t.Helper()
	r, err := Run(t.Context(), Options{Trace: []string{trace}, Into: into, Folder: t.TempDir(),
		Progress: func(float64) {}})
	testkit.Must(t, err)
	return r
}

func run(t *testing.T, scenario string, o scenarios.Options) *results.Run {
	t.Helper()
	s, err := scenarios.Load(scenario, o)
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	return &r
}

func (r *Result) run(t *testing.T, changes ...string) *results.Run {
	t.Helper()
	return run(t, r.Scenario, scenarios.Options{Set: changes})
}

func (l *Likeness) figure(t *testing.T, name string) *Figure {
	t.Helper()
	i := slices.IndexFunc(l.Figures, func(f Figure) bool { return f.Name == name })
	if i < 0 {
		t.Fatalf("there is no figure %q", name)
	}
	return &l.Figures[i]
}

// oneCache has room for everything.
const oneCache = "tiers=[{name: edge, at: Chicago, cache: {policy: infinite}}, {name: backend, at: Chicago}]"

func newRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// Each object has two bursts, hours apart, of five requests in 20 s. Afternoons are nine times
// as busy as mornings.
func TestBurstsKeepTheirLengthThroughTheDay(t *testing.T) {
	t.Parallel()
	random := newRandom()
	var lines []line
	for object := range 4000 {
		for day := range 2 {
			start := 43200 * (2*float64(day) + random.Float64())
			if random.Float64() < 0.9 {
				start += 43200
			}
			for i := range 5 {
				lines = append(lines, line{start + 5*float64(i), fmt.Sprintf("%d,100", object)})
			}
		}
	}
	fitted := fitTo(t, writeTrace(t, "key,size", lines), "")
	for ttl, want := range map[string]float64{"3s": 0, "12s": 0.6, "60s": 0.8} {
		r := fitted.run(t, oneCache, "tiers.edge.cache.ttl="+ttl)
		testkit.Near(t, "the hit ratio with a ttl of "+ttl, r.Tiers[0].HitRatio, want, 0.025)
	}
	var mornings, all float64
	r := fitted.run(t, "workload.duration=5d")
	for i, requests := range r.Series.Requests { // of an hour each
		all += float64(requests)
		if i%24 < 12 {
			mornings += float64(requests)
		}
	}
	testkit.Near(t, "the mornings' share", mornings/all, 0.1, 0.015)
	testkit.Near(t, "the requests of five days", all, 100_000, 2000)
}

func TestALongerTwinHasAsManyNewObjectsAsTheTraceWould(t *testing.T) {
	t.Parallel()
	random := newRandom()
	var lines []line
	for i := range 30_000 { // 300 pages last, and a story is read for about 200 s
		at := float64(i)
		lines = append(lines, line{at, fmt.Sprintf("/%d.html,10", random.IntN(300))},
			line{at + 0.5, fmt.Sprintf("/story/%d.jpg,10", i/10+random.IntN(20))})
	}
	r := fitTo(t, writeTrace(t, "key,size", lines), "").run(t, oneCache, "workload.duration=150000s")
	for _, c := range r.Classes {
		want := map[string]float64{"pages": 300, "images": 15_000}[c.Name]
		testkit.Near(t, "the "+c.Name+" fetched", float64(c.Tiers[1].Requests), want, want*0.05)
	}
	if len(r.Classes) != 2 || !strings.Contains(strings.Join(r.Warnings, ""), "extrapolation") {
		t.Errorf("%d classes, and warnings %q", len(r.Classes), r.Warnings)
	}
}

// Of the objects, 500 are each asked for at all six sites, 1000 at a pair of them and 1000 at one.
func TestSitesShareTheirTastesAsFarAsInTheTrace(t *testing.T) {
	t.Parallel()
	random, sites := newRandom(), strings.Fields("FRA53-C1 LHR Tokyo Sydney alpha beta")
	var lines []line
	for object := range 2500 {
		reach := []int{6, 2, 2, 1, 1}[object/500]
		for range 40 {
			site := sites[(object+random.IntN(reach))%6]
			lines = append(lines, line{random.Float64() * 1e4, fmt.Sprintf("%d,100,%s", object, site)})
		}
	}
	r := fitTo(t, writeTrace(t, "key,size,site", lines), "").run(t, "tiers.edge.cache={policy: infinite}")
	testkit.Near(t, "the edges' hit ratio", r.Tiers[0].HitRatio, 1-(500*6+1000*2+1000)/100_000.0, 0.008)
	for _, n := range r.Tiers[0].Nodes {
		testkit.Near(t, "the share of "+n.Name, float64(n.Requests)/100_000, 1.0/6, 0.025)
	}
}

func TestLifetimesAndClassesOfTheTraceAreKeptWithoutItsNames(t *testing.T) {
	t.Parallel()
	random := newRandom()
	var lines []line
	for range 30_000 {
		kind := []string{"secretapi,no-store", "secretnews,max-age=10", "secretlogos,max-age=86400"}[random.IntN(3)]
		rest := fmt.Sprintf("/secret/%.8s/%d,100,203.0.113.%d,secretville,%s", kind, random.IntN(50),
			random.IntN(200), kind)
		lines = append(lines, line{random.Float64() * 2000, rest})
	}
	fitted := fitTo(t, writeTrace(t, "key,size,client,site,class,cache_control", lines), "")
	model, err := os.ReadFile(fitted.Model)
	testkit.Must(t, err)
	if strings.Contains(string(model), "secret") || strings.Contains(string(model), "203.0.") {
		t.Error("the model has text from the trace")
	}
	classes := fitted.run(t, oneCache).Classes
	for _, c := range classes { // an object is asked for once in 10 s, so a copy that lasts 10 s has one hit
		want := map[string]float64{"secretnews": 0.5, "secretlogos": 0.995}[c.Name]
		testkit.Near(t, "the hit ratio of "+c.Name, c.Tiers[0].HitRatio, want, 0.015)
	}
	if len(classes) != 3 {
		t.Errorf("there are %d classes", len(classes))
	}
}

// The trace has 100,000 objects of one request each, and 100 that get as many in all. A client
// asks for a popular object twice running.
func TestASampleStandsForTheWholeTrace(t *testing.T) {
	t.Parallel()
	each := func(visit func(*twin.Request)) error {
		for i := range uint64(200_000) {
			r := twin.Request{Time: time.Duration(i) * time.Millisecond, Object: 1000 + i, Size: 10,
				Client: uint32(i/4 + 1)}
			if i%4 >= 2 {
				r.Object = i / 4 % 100
			}
			visit(&r)
		}
		return nil
	}
	file, err := learn(t.Context(), subject{each: each, requests: 200_000}, budget{2000, 1000, 20_000})
	testkit.Must(t, err)
	m, err := twin.Decode(file)
	testkit.Must(t, err)
	var clients, revisits float64
	for _, a := range m.Audiences {
		clients += a.Clients
	}
	for _, c := range m.Cohorts {
		share := c.BurstShare*c.Bursts.RevisitShare + (1-c.BurstShare)*c.Pauses.RevisitShare
		revisits += c.Objects * (c.Requests - 1) * share
	}
	testkit.Near(t, "the objects", float64(extentOf(m).Objects), 100_100, 100)
	testkit.Near(t, "the clients", clients, 50_000, 5000)
	testkit.Near(t, "the revisits", revisits, 50_000, 1500)
}

func TestTinyAndOddTracesFit(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{
		"one request": "time,key,size\n5,a,10\n",
		"one moment":  "time,key,size\n" + strings.Repeat("5.5,a,10\n5.5,b,20\n", 1500),
		"a stray":     "time,key,size\n" + strings.Repeat("1700000000,a,10\n", 3000) + "1900000000,b,1000000000000\n",
		"keys alone":  "a\nb\na\nc\n",
		"one client":  "time,key,size,client,site\n1,a,1,x,\n2,a,1,x,Oslo\n3,b,1,,Oslo\n",
	} {
		r := fitTo(t, testkit.File(t, "trace.csv", text), "")
		f := r.figure(t, "requests")
		testkit.Near(t, name+": the requests", f.Twin, f.Trace, math.Floor(f.Trace/20))
		r.run(t, "workload.growth=2")
	}
}

func TestAnEditedScenarioIsNotLost(t *testing.T) {
	t.Parallel()
	o := Options{Trace: []string{testkit.File(t, "trace", "a\nb\na\n")}, Folder: t.TempDir(),
		Progress: func(float64) {}}
	testkit.Must(t, os.WriteFile(filepath.Join(o.Folder, scenarioFile), []byte("mine"), 0o600))
	for range 2 {
		_, err := Run(t.Context(), o)
		testkit.Must(t, err)
	}
	kept, _ := filepath.Glob(filepath.Join(o.Folder, "scenario.*.yaml"))
	if text, _ := os.ReadFile(filepath.Join(o.Folder, "scenario.1.yaml")); string(text) != "mine" || len(kept) != 1 {
		t.Errorf("%v are kept, the first with %q", kept, text)
	}
}

// Each of 2,000 clients asks once for each of 30 objects, so none has a hit of its own at any size.
func TestAnObjectSeldomMeetsAClientTwiceByChance(t *testing.T) {
	t.Parallel()
	random := newRandom()
	var lines []line
	for i := range 60_000 {
		lines = append(lines, line{random.Float64() * 1e4, fmt.Sprintf("%d,100,c%d", i%30, i/30)})
	}
	fitted := fitTo(t, writeTrace(t, "key,size,client", lines), "")
	for _, growth := range []string{"0.3", "1", "3"} {
		r := fitted.run(t, "clients.0.cache={policy: infinite}", "workload.growth="+growth)
		testkit.Near(t, "the browsers' hit ratio at growth "+growth, r.Tiers[0].HitRatio, 0, 0.06)
	}
}

// Of each five requests for an object of 10 KB, one is a 304 and one takes a tenth, so they send 31 KB.
func TestATwinSendsWhatTheLinesDidAndStoresTheObjects(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	log.WriteString("time,url,status,bytes\n")
	for i := range 10_000 {
		answer := []string{"304,0", "200,10000", "206,1000", "200,10000", "200,10000"}[i/100%5]
		fmt.Fprintf(&log, "%d,/%d,%s\n", i, i%100, answer)
	}
	fitted := fitTo(t, testkit.File(t, "log.csv", log.String()), "")
	traffic := fitted.figure(t, "traffic")
	testkit.Near(t, "the log's traffic", traffic.Trace, 62e6, 0)
	testkit.Near(t, "the twin's", traffic.Twin, 62e6, 1e6)
	tiers := fitted.run(t, "warmup=none", "tiers.edge.cache.capacity=1GB").Tiers
	testkit.Near(t, "the bytes that the edge sends", float64(tiers[len(tiers)-2].BytesSent), 62e6, 1e6)
	edges := float64(len(tiers[len(tiers)-2].Nodes))
	testkit.Near(t, "those that each fetches", float64(tiers[len(tiers)-1].BytesSent)/edges, 1e6, 0)
}
