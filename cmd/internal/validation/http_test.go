package validation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
)

// twoTiers takes the class's keys, the server that both caches are like, and the origin's delay.
const twoTiers = `
sites: {here: {}, there: {}}
workload: {type: external, classes: [{name: all, %s}]}
clients: {at: here}
tiers:
  - {name: edge, at: here, like: %s, cache: {capacity: 1GB}}
  - {name: shield, at: here, like: %[2]s, cache: {capacity: 1GB}}
  - {name: origin, at: there, workers: {count: 1000, time: %dns}}
network: {default: {latency: 1us, sharing: none}}
detection: 1h
`

// A trial is one kind of traffic. Both servers have their default settings, but for what it needs.
type trial struct {
	name string
	stream
	cacheControl, class string // the same, in HTTP's words and a scenario's
	bandwidth           units.Bandwidth
	revalidates, locks  bool
	evicts, hasOutage   bool

	// These are for the trials of timers.
	delay       time.Duration // of the origin, if not the usual
	lead        time.Duration // from the servers' start to the stream's, if not the usual
	fallsSilent bool          // whether the origin's outage is silence, and not refusal
	settings    []string      // of the scenario
	tolerance   float64       // of the counts, if not the usual
}

const outageStart, outageEnd = 3 * time.Second, 5500 * time.Millisecond

var trials = []trial{
	{
		name: "expiry", stream: stream{100, 40, units.KB},
		cacheControl: "max-age=1, stale-while-revalidate=0", class: "max_age: 1s, stale_while_revalidate: 0s",
	},
	{
		name: "stale-while-revalidate", stream: stream{150, 25, units.KB},
		cacheControl: "max-age=1, stale-while-revalidate=30", class: "max_age: 1s, stale_while_revalidate: 30s",
	},
	{
		name: "revalidation", stream: stream{150, 25, 100 * units.KB}, bandwidth: 2e6, revalidates: true,
		cacheControl: "max-age=1, stale-while-revalidate=0", class: "max_age: 1s, stale_while_revalidate: 0s",
	},
	{
		name: "outage", stream: stream{150, 30, units.KB}, hasOutage: true,
		cacheControl: "max-age=1, stale-if-error=30", class: "max_age: 1s, stale_if_error: 30s",
	},
	{name: "uncacheable", stream: stream{50, 40, units.KB}, cacheControl: "no-store", class: "cacheable: false"},
	{name: "eviction", stream: stream{150, 400, 100 * units.KB}, evicts: true, cacheControl: "max-age=99"},
	{name: "large object", stream: stream{15, 100, units.MB}, bandwidth: 2e6, cacheControl: "max-age=99"},
	{
		name: "large object, with a lock", stream: stream{20, 50, units.MB}, bandwidth: 1.15e6, locks: true,
		cacheControl: "max-age=99",
	},
}

// A starter starts one tier for a trial: 0 for the edge, or 1 for the shield. Its second result
// gives, once the stream has been sent, that tier's capacity in the scenario's terms.
type starter func(t *testing.T, tr trial, tier int, upstream string) (address string, capacity func() string)

// play sends the stream through real servers, and then as it was really sent through the emulator.
func (tr trial) play(t *testing.T, like string, start starter) (measured, emulated account) {
	t.Helper()
	o := &origin{address: "127.0.0.1:0", cacheControl: tr.cacheControl, size: tr.size, bandwidth: tr.bandwidth}
	o.delay = cmp.Or(tr.delay, originDelay)
	o.start(t)
	shield, shieldCapacity := start(t, tr, 1, o.address)
	edge, edgeCapacity := start(t, tr, 0, shield)
	lead := cmp.Or(tr.lead, 1500*time.Millisecond)
	begin := time.Now().Add(lead).Truncate(time.Second) // nginx goes by the wall clock's seconds
	sent := make(chan []cachescape.Request)
	go func() {
		var made []cachescape.Request
		made, measured = tr.send(t, edge, begin)
		sent <- made
	}()
	if tr.hasOutage {
		tr.interrupt(t, o, begin)
	}
	made := <-sent
	time.Sleep(4 * originDelay) // for the last refreshes
	measured.fetches, measured.bodies = o.work.fetches.Load(), o.bodies.Load()

	changes := append(tr.changes(), "tiers.edge.cache.capacity="+edgeCapacity(),
		"tiers.shield.cache.capacity="+shieldCapacity())
	s, err := scenarios.Parse(like, fmt.Appendf(nil, twoTiers, tr.class, like, o.work.delay()),
		scenarios.Options{Set: changes})
	testkit.Must(t, err)
	s.Workload.Source = slices.Values(made)
	observe := func(e cachescape.Ending) { emulated.add(e.Latency, e.FirstByte, e.Failed) }
	r, err := cachescape.Run(t.Context(), s, cachescape.WithObserver(observe))
	testkit.Must(t, err)
	emulated.fetches, emulated.bodies = r.Tiers[2].Answers, r.Tiers[2].BytesSent/int64(tr.size)
	return measured, emulated
}

// interrupt takes the origin through its outage.
func (tr trial) interrupt(t *testing.T, o *origin, begin time.Time) {
	t.Helper()
	time.Sleep(time.Until(begin.Add(outageStart)))
	if tr.fallsSilent {
		o.silent.Store(true)
		time.Sleep(time.Until(begin.Add(outageEnd)))
		o.silent.Store(false)
		return
	}
	testkit.Must(t, o.server.Close())
	time.Sleep(time.Until(begin.Add(outageEnd)))
	o.start(t)
}

func (tr trial) changes() (changes []string) {
	changes = slices.Clone(tr.settings)
	if tr.bandwidth > 0 {
		changes = append(changes, fmt.Sprintf("network.default.bandwidth=%.0fB/s", tr.bandwidth))
	}
	if tr.revalidates {
		changes = append(changes, "tiers.edge.cache.revalidate=true", "tiers.shield.cache.revalidate=true")
	}
	if tr.locks {
		changes = append(changes, "tiers.edge.coalesce=true", "tiers.shield.coalesce=true")
	}
	if tr.hasOutage {
		changes = append(changes, fmt.Sprintf("events=[{at: %v, for: %v, down: origin}]", outageStart,
			outageEnd-outageStart))
	}
	return changes
}

// gaps returns by how many times its tolerance the worst count is off, and the worst time.
func (tr trial) gaps(measured, emulated *account) (counts, times float64) {
	tolerance := cmp.Or(tr.tolerance, 0.02)
	off := func(a, b int64) float64 { return math.Abs(float64(a-b)) / max(tolerance*float64(a), 1) }
	counts = max(off(measured.fetches, emulated.fetches), off(measured.bodies, emulated.bodies),
		off(measured.failed, emulated.failed))
	for i, ms := range measured.percentiles() {
		times = max(times, math.Abs(ms-emulated.percentiles()[i])/max(0.1*ms, 3))
	}
	return counts, times
}

func describe(measured, emulated *account) string {
	cells := []string{
		fmt.Sprint(measured.fetches, " / ", emulated.fetches), fmt.Sprint(measured.bodies, " / ", emulated.bodies),
		fmt.Sprint(measured.failed, " / ", emulated.failed),
	}
	for i, ms := range measured.percentiles() {
		cells = append(cells, fmt.Sprintf("%.1f / %.1f", ms, emulated.percentiles()[i]))
	}
	return strings.Join(cells, " | ")
}

// compareTrials wants counts within 2%, and times within 10% or 3 ms. A stall of the machine only
// ever adds to a gap, so a trial has three attempts, and the last has room for noise.
func compareTrials(t *testing.T, like string, start starter, chosen []trial) {
	t.Helper()
	for _, tr := range chosen {
		t.Run(tr.name, func(t *testing.T) {
			var counts, times float64
			for range 3 {
				measured, emulated := tr.play(t, like, start)
				t.Log("real / emulated: fetches | bodies | failed | median | p95 | first byte's median | p95:",
					describe(&measured, &emulated))
				counts, times = tr.gaps(&measured, &emulated)
				if counts <= 1 && times <= 1 {
					return
				}
			}
			if counts > 2 || times > 3 {
				t.Errorf("counts are off by %.1f times their tolerance, and times by %.1f", counts, times)
			}
		})
	}
}

func TestHTTPAgainstNginx(t *testing.T) {
	t.Parallel() // with Varnish's trials, since both mostly wait
	program := programIn(t, "CACHESCAPE_NGINX")
	defer compareTimers(t, "nginx", nginxTimers(program)).Wait()
	compareTrials(t, "nginx", func(t *testing.T, tr trial, tier int, upstream string) (string, func() string) {
		t.Helper()
		onOff := map[bool]string{true: "on", false: "off"}
		directives := fmt.Sprintf("proxy_cache_revalidate %s; proxy_cache_lock %s;", onOff[tr.revalidates],
			onOff[tr.locks])
		if !tr.evicts {
			return startNginx(t, program, upstream, "4m", directives).address, func() string { return "1GB" }
		}
		// A full zone of keys evicts at once, where max_size waits for a process that looks every 10 s.
		p := startNginx(t, program, upstream, []string{"20k", "32k"}[tier], directives)
		return p.address, func() string { return fmt.Sprint(p.cachedFiles(t), " objects") }
	}, trials)
}

func TestHTTPAgainstVarnish(t *testing.T) {
	t.Parallel()
	program := programIn(t, "CACHESCAPE_VARNISH")
	defer compareTimers(t, "varnish", varnishTimers(program)).Wait()
	needsLock := func(tr trial) bool { return tr.locks } // Varnish always has one
	compareTrials(t, "varnish", func(t *testing.T, tr trial, tier int, upstream string) (string, func() string) {
		t.Helper()
		var parameters []string
		var mebibytes int
		if tr.revalidates {
			parameters = append(parameters, "default_keep=60")
		}
		if tr.evicts {
			// By default an object moves up at most every 2 s, which is long beside this stream.
			parameters, mebibytes = append(parameters, "lru_interval=0"), []int{8, 16}[tier]
		}
		size := fmt.Sprint(cmp.Or(mebibytes, 256))
		p := startVarnish(t, program, upstream, size+"m", parameters...)
		return p.address, func() string { return size + "MiB" }
	}, slices.DeleteFunc(slices.Clone(trials), needsLock))
}
