package validation

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

// The backend can answer 100 requests a second.
const (
	workers = 8
	delay   = 80 * time.Millisecond
)

// Two edges and an origin, with room for everything. A request that waits on nginx's
// cache lock looks again every 500 ms.
const equivalent = `
sites: {edge0: {}, edge1: {}, centre: {}}
clients: {at: [edge0, edge1]}
tiers:
  - {name: edge, at: [edge0, edge1], cache: {policy: infinite}, poll: 500ms}
  - {name: origin, at: centre, cache: {policy: infinite}, poll: 500ms}
  - {name: backend, at: centre, disk: {type: flash, channels: %d, latency: %v}}
network: {default: {latency: 1us}}
`

// work is what the backend did. A sleep overshoots by about 1%, which near saturation
// lengthens the queue by a fifth, so the scenario is given the delay as it really was.
type work struct{ fetches, nanoseconds atomic.Int64 }

func (w *work) delay() time.Duration {
	return time.Duration(w.nanoseconds.Load() / max(w.fetches.Load(), 1))
}

func startBackend(t *testing.T, done *work) string {
	t.Helper()
	busy := make(chan struct{}, workers)
	backend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		done.fetches.Add(1)
		busy <- struct{}{}
		start := time.Now()
		time.Sleep(delay)
		done.nanoseconds.Add(int64(time.Since(start)))
		<-busy
		_, _ = w.Write(make([]byte, 1000))
	}))
	t.Cleanup(backend.Close)
	return backend.Listener.Addr().String()
}

// startEdges starts an origin and two edges, and returns the edges' addresses.
func startEdges(t *testing.T, program, backend string) []string {
	t.Helper()
	start := func(upstream string) string {
		return startNginx(t, program, upstream, "4m", "proxy_cache_valid 200 1h; proxy_cache_lock on;").address
	}
	origin := start(backend)
	return []string{start(origin), start(origin)}
}

// A load is a Poisson stream of uniform requests.
type load struct {
	name              string
	rate              float64
	requests, objects int
}

// send plays a load, and returns the latencies and the stream as it was really sent.
func (l load) send(t *testing.T, edges []string) (latencies []float64, trace string) {
	t.Helper()
	client := &http.Client{Timeout: 30 * time.Second, Transport: &http.Transport{MaxIdleConnsPerHost: 100}}
	defer client.CloseIdleConnections()
	latencies, rows := make([]float64, l.requests), make([]string, l.requests)
	var sending sync.WaitGroup
	random, start, due := rand.New(rand.NewPCG(1, 1)), time.Now(), 0.0
	for i := range l.requests {
		due += random.ExpFloat64() / l.rate
		time.Sleep(time.Until(start.Add(time.Duration(due * 1e9))))
		object, edge := random.IntN(l.objects), random.IntN(2)
		sending.Go(func() {
			request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet,
				fmt.Sprintf("http://%s/%d", edges[edge], object), nil)
			sent := time.Now()
			response, err := client.Do(request)
			if err != nil {
				t.Error(err)
				return
			}
			defer response.Body.Close()
			if n, err := io.Copy(io.Discard, response.Body); n != 1000 {
				t.Errorf("%s, %d bytes, %v", response.Status, n, err)
			}
			latencies[i] = quantity.Milliseconds(time.Since(sent))
			rows[i] = fmt.Sprintf("%.6f,%d,1000,edge%d\n", sent.Sub(start).Seconds(), object, edge)
		})
	}
	sending.Wait()
	slices.Sort(latencies)
	return latencies, "time,key,size,site\n" + strings.Join(rows, "")
}

// compare returns how far apart the two are: in fetches, and at worst in latency.
func (l load) compare(t *testing.T, program string) (fetchGap, latencyGap float64) {
	t.Helper()
	var done work
	latencies, trace := l.send(t, startEdges(t, program, startBackend(t, &done)))
	s, err := scenarios.Parse("nginx", fmt.Appendf(nil, equivalent, workers, done.delay()),
		scenarios.Options{Trace: []string{testkit.File(t, "sent.csv", trace)}})
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	p50, p95 := latencies[len(latencies)/2], latencies[len(latencies)*95/100]
	t.Logf("nginx against emulated: fetches %d, %d; p50 %.1f, %.1f ms; p95 %.1f, %.1f ms; backend %s busy",
		done.fetches.Load(), r.Tiers[2].Requests, p50, r.Latency.P50, p95,
		r.Latency.P95, human.Percent(r.Busiest.Utilization))
	gap := func(a, b float64) float64 { return max(a-b, b-a) / a }
	return gap(float64(done.fetches.Load()), float64(r.Tiers[2].Requests)), max(gap(p50, r.Latency.P50),
		gap(p95, r.Latency.P95))
}

func TestAgainstNginx(t *testing.T) {
	program := programIn(t, "CACHESCAPE_NGINX")
	for _, l := range []load{
		{name: "low load", rate: 40, requests: 300, objects: 300},
		{name: "near saturation", rate: 115, requests: 1200, objects: 2500},
		{name: "herd", rate: 5000, requests: 300, objects: 1},
	} {
		t.Run(l.name, func(t *testing.T) {
			// A stall of the machine only ever adds to the gap, so the best of three counts.
			for attempt := 1; ; attempt++ {
				fetchGap, latencyGap := l.compare(t, program)
				if fetchGap <= 0.01 && latencyGap <= 0.1 {
					return
				} else if attempt == 3 {
					testkit.Near(t, "the gap in fetches", fetchGap, 0, 0.01)
					testkit.Near(t, "the gap in latency, with room for a noisy machine", latencyGap, 0, 0.25)
					return
				}
			}
		})
	}
}
