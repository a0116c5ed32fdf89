package cachescape_test

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

// These properties hold between two runs of a random scenario.

type dice struct{ testkit.Dice }

func (d dice) run(text string, changes ...string) *cachescape.Result {
	d.Log(text, changes)
	s, err := scenarios.Parse("random", []byte(text), scenarios.Options{Set: changes})
	if err != nil {
		d.Fatal(err)
	}
	r, err := cachescape.Run(d.Context(), s, cachescape.WithSamples(1000))
	if err != nil {
		d.Fatal(err)
	}
	return &r
}

func (d dice) figures(r *cachescape.Result, path string) []float64 {
	values, err := query.Select(r, path)
	if err != nil {
		d.Fatal(err)
	}
	return values
}

// difference is blank if b's figures are factor times a's, within a share.
func (d dice) difference(a, b *cachescape.Result, factor, share float64, paths ...string) string {
	for _, path := range paths {
		near := func(x, y float64) bool { return math.Abs(x*factor-y) <= share*y+1e-9 }
		if x, y := d.figures(a, path), d.figures(b, path); !slices.EqualFunc(x, y, near) {
			return fmt.Sprintf("%s is %v, and then %v", path, x, y)
		}
	}
	return ""
}

func (d dice) agree(a, b *cachescape.Result, factor, share float64, paths ...string) {
	if fault := d.difference(a, b, factor, share, paths...); fault != "" {
		d.Fatal(fault)
	}
}

// steady has nothing that draws by chance or remembers for long, and is lightly loaded.
func (d dice) steady() string {
	tier := func() string {
		return fmt.Sprintf("at: [a, b], route: %s, disk: %s, %s", d.One("nearest", "consistent-hash", "score"),
			d.One("ram", "{type: flash, channels: 2, latency: 5ms}", "{type: hdd, count: 3}"),
			d.Some("timeout: 900ms", "retries: 1", "queue_limit: 50", "servers: 2", "connection: {keep_alive: 100ms}"))
	}
	link := "bandwidth: 3MB/s, sharing: " + d.One("fair", "fifo", "none")
	return fmt.Sprintf(`{seed: %d, sites: {a: {}, b: {}, c: {}}, warmup: 60s, detection: %s,
workload: {type: zipf, objects: 30, rate: 20/s, duration: 80s,
variants: [{name: s, share: 2, size: 5KB}, {name: l, share: 1, size: 40KB}]},
clients: [{at: [a, c], count: 2, access: {%s}}],
tiers: [{%s%sname: edge, cache: {capacity: 4 objects}, resize: {cores: 2, time: 9ms, from: upstream}},
{%sname: backend, stores: l}],
network: {default: {latency: 30ms, %[3]s},
links: [{between: [a, b], latency: 7ms, %[3]s}, {between: [b, c], latency: 11ms, %[3]s}]}}`,
		rapid.Uint64().Draw(d.T, "seed"), d.One("0s", "300ms", "20s"), link,
		tier(), d.Some("collaborative: true"), tier())
}

func TestLongAfterEventsFiguresAreAsWithoutThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := dice{testkit.Dice{T: t}}
		text := d.steady()
		var events []string
		for range rapid.IntRange(1, 5).Draw(t, "events") {
			node := d.One("edge", "edge/a", "backend", "backend/b")
			what := d.One("down: "+node, "cold: true, down: "+node, "drain: "+node, "factor: 300, slow: "+node,
				"cut: [a, b]", "cut: [a, c]", "degrade: [a, b], factor: 300, latency: 90ms")
			events = append(events, fmt.Sprintf("{at: %dms, for: %s, %s}",
				rapid.IntRange(0, 5000).Draw(t, "at"), d.One("5ms", "1s", "4s"), what))
		}
		calm, troubled := d.run(text), d.run(text, "events=["+strings.Join(events, ", ")+"]")
		d.agree(calm, troubled, 1, 1e-6, "failed", mean, "latency_ms.max",
			"tiers.*.nodes.*.requests", "tiers.*.hits", "busiest.utilization")
	})
}

// The journeys of all the requests give each percentile with failures counted as slow.
func TestAConditionHoldsOnlyIfItDoesWithFailuresAsSlow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := dice{testkit.Dice{T: t}}
		text := d.Scenario(boundedPolicies()...)
		limit := float64(rapid.IntRange(1, 400).Draw(t, "limit"))
		r := d.run(text, "warmup=none",
			fmt.Sprintf("expect=[latency_ms.p50 < %v, latency_ms.p90 < %[1]v, latency_ms.p99 < %[1]v, "+
				"latency_ms.mean < 1e9]", limit))
		var latencies []float64
		for _, j := range r.Sampled {
			if j.ServedBy == "" {
				j.LatencyMs = math.Inf(1)
			}
			latencies = append(latencies, j.LatencyMs)
		}
		slices.Sort(latencies)
		classFails := slices.ContainsFunc(r.Classes, func(c results.Class) bool {
			return c.Failed > 0 && 100*c.Failed >= c.Views
		})
		for i, percent := range []int{50, 90, 99} {
			exact := latencies[(len(latencies)*percent+99)/100-1]
			if e := r.Expectations[i]; e.Holds && exact > 1.01*limit || !e.Holds && exact < 0.99*limit && !classFails {
				t.Fatalf("%+v, where the percentile is %v", e, exact)
			}
		}
		if e := r.Expectations[3]; e.Holds != (100*r.Failed < r.Requests && !classFails) {
			t.Fatalf("%+v, with %d of %d failed", e, r.Failed, r.Requests)
		}
	})
}

var timeOrRate = regexp.MustCompile(`\b(\d+)(ms|s|/s|MB/s)\b`)

// slower multiplies every time in a scenario, and divides every rate and bandwidth.
func slower(text string, times float64) string {
	return timeOrRate.ReplaceAllStringFunc(text, func(quantity string) string {
		parts := timeOrRate.FindStringSubmatch(quantity)
		number, _ := strconv.ParseFloat(parts[1], 64)
		if strings.Contains(parts[2], "/") {
			return fmt.Sprint(number/times, parts[2])
		}
		return fmt.Sprint(number*times, parts[2])
	})
}

// The one exception is a run that rounding to nanoseconds decides: two events are due together, and what
// follows depends on their order. Such a run is known by parting ways when its times change by a few
// millionths too. A time that was left undoubled would upset many of the others, so they must be few.
func TestDoublingEveryTimeDoublesEveryLatency(t *testing.T) {
	// Defaults have to be written out to be doubled. DNS and RAM hits have times that cannot be.
	explicit := strings.NewReplacer(
		"disk: ram", "disk: {type: ram, latency: 1ms}", "disk: flash",
		"disk: {type: flash, latency: 2ms, bandwidth: 50MB/s}",
		"type: hdd", "type: hdd, seek: 5ms, rotation: 4ms, bandwidth: 50MB/s", ", dns: 1s", ", period: 1s",
		"like: nginx, ", "", "like: varnish, ", "", // they go by whole seconds
		"gap: 50ms", "gap: 53ms", // or a revisit ties with a timeout, and rounding decides
		"ram: 20%, ", "", "type: score, load: 5ms, drift: 5ms", "type: score, load: 5ms",
	)
	cases, ties := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		d := dice{testkit.Dice{T: t}}
		text := explicit.Replace(d.Scenario(boundedPolicies()...))
		usual := d.run(text)
		differenceAt := func(pace float64) string {
			slow := d.run(slower(text, pace))
			return cmp.Or(d.difference(usual, slow, 1, 0, "failed", "tiers.*.hits", "tiers.*.retries"),
				d.difference(usual, slow, pace, 1e-4, mean, "latency_ms.max", "duration_s"))
		}
		cases++
		fault := differenceAt(2)
		for millionths := 1.0; fault != "" && millionths <= 30; millionths++ {
			if differenceAt(1+millionths*1.013e-6) != "" {
				ties++
				return
			}
		}
		if fault != "" {
			t.Fatal(fault)
		}
	})
	t.Logf("rounding decided %d of %d runs", ties, cases)
	if ties > 5+cases/50 {
		t.Error("that is too many")
	}
}

func (d dice) scalable() string {
	cache := fmt.Sprintf("{%spolicy: %s, capacity: %s}",
		d.Some("ttl: 5s"), d.One("lru", "s3fifo"), d.One("2MB", "40MB", "5%", "3000 objects"))
	return fmt.Sprintf(`{seed: %d, warmup: 40%%, prices: {gb_stored: 10, drive: 1, core: 1, gb_transferred: %s},
workload: {type: zipf, objects: 40000, alpha: %s, rate: 600/s, duration: 60s,
variants: [{name: s, share: 1, size: %s}, {name: l, size: 40KB}]},
clients: [{%sat: Chicago, count: %s}], network: {default: {latency: 5ms, %s}},
tiers: [{%sname: edge, at: [Dallas, Denver], cache: %s},
  {%sname: backend, at: Miami, disk: {type: flash, channels: 1, latency: 6ms, count: %s}}]}`,
		rapid.IntRange(1, 1000).Draw(d.T, "seed"), d.One("0", "0.01"), d.One("0", "0.7", "1.1"),
		d.One("10KB", "{lognormal: {median: 10KB, sigma: 1}}"),
		d.Some("cache: {capacity: 100KB}"), d.One("1", "200"), d.Some("bandwidth: 20MB/s"),
		d.Some("route: consistent-hash"), cache,
		d.Some("queue_limit: 10", "stores: l, resize: {time: 8ms, cores: "+d.One("7", "20")+"}"),
		d.One("6", "10", "20"))
}

func TestAScaledRunAgreesWithTheFullOneOrWarns(t *testing.T) {
	testkit.Slow(t)
	rapid.Check(t, func(t *rapid.T) {
		d := dice{testkit.Dice{T: t}}
		text, scale := d.scalable(), rapid.SampledFrom([]float64{0.1, 0.25, 0.5}).Draw(t, "scale")
		full, scaled := d.run(text), d.run(text, fmt.Sprint("scale=", scale))
		warnings := strings.Join(scaled.Warnings, "\n")
		for path, names := range map[string][]string{
			"tiers.edge.hit_ratio":                            {"hit ratios"},
			"tiers.backend.nodes.0.disk_utilization":          {"hit ratios", "disks'", "rejections"},
			"tiers.backend.nodes.0.busiest_drive_utilization": {"hit ratios", "disks'", "rejections", "busiest drive"},
			"tiers.backend.nodes.0.cpu_utilization":           {"hit ratios", "cores'", "rejections", "saturated"},
			"links.0.utilization":                             {"links'"},
			"failed_share":                                    {"rejections"},
			"cost.monthly":                                    {"hit ratios", "rejections", "their cost"},
		} {
			want, got := d.figures(full, path)[0], d.figures(scaled, path)[0]
			if path == "cost.monthly" {
				got /= scale
			}
			named := slices.ContainsFunc(names, func(name string) bool { return strings.Contains(warnings, name) })
			noise := 3 * math.Sqrt(min(want, 1)/float64(scaled.Requests))
			if math.Abs(got-want) > 0.1*want+noise && !named {
				t.Fatalf("%s is %v for %v, with the warnings %q", path, got, want, scaled.Warnings)
			}
		}
	})
}
