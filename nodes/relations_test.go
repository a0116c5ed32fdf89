package nodes_test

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
	"github.com/cachescape/cachescape/testdata/runtest"
)

// These properties hold between two runs of a random scenario.

// difference is blank if b's figures are factor times a's, within a share.
func difference(d runtest.Dice, a, b *cachescape.Result, factor, share float64, paths ...string) string {
	for _, path := range paths {
		near := func(x, y float64) bool { return math.Abs(x*factor-y) <= share*y+1e-9 }
		if x, y := d.Figures(a, path), d.Figures(b, path); !slices.EqualFunc(x, y, near) {
			return fmt.Sprintf("%s is %v, and then %v", path, x, y)
		}
	}
	return ""
}

func agree(d runtest.Dice, a, b *cachescape.Result, factor, share float64, paths ...string) {
	if fault := difference(d, a, b, factor, share, paths...); fault != "" {
		d.Fatal(fault)
	}
}

// steady has nothing that draws by chance or remembers for long, and is lightly loaded.
func steady(d runtest.Dice) string {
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
		d := runtest.NewDice(t)
		text := steady(d)
		var events []string
		for range rapid.IntRange(1, 5).Draw(t, "events") {
			node := d.One("edge", "edge/a", "backend", "backend/b")
			what := d.One("down: "+node, "cold: true, down: "+node, "drain: "+node, "factor: 300, slow: "+node,
				"cut: [a, b]", "cut: [a, c]", "degrade: [a, b], factor: 300, latency: 90ms")
			events = append(events, fmt.Sprintf("{at: %dms, for: %s, %s}",
				rapid.IntRange(0, 5000).Draw(t, "at"), d.One("5ms", "1s", "4s"), what))
		}
		calm, troubled := d.Run(text), d.Run(text, "events=["+strings.Join(events, ", ")+"]")
		agree(d, calm, troubled, 1, 1e-6, "failed", runtest.Mean, "latency_ms.max",
			"tiers.*.nodes.*.requests", "tiers.*.hits", "busiest.utilization")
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
		d := runtest.NewDice(t)
		text := explicit.Replace(d.Scenario(runtest.BoundedPolicies()...))
		usual := d.Run(text)
		differenceAt := func(pace float64) string {
			slow := d.Run(slower(text, pace))
			return cmp.Or(difference(d, usual, slow, 1, 0, "failed", "tiers.*.hits", "tiers.*.retries"),
				difference(d, usual, slow, pace, 1e-4, runtest.Mean, "latency_ms.max", "duration_s"))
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
