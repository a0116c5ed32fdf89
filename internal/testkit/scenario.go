package testkit

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// Dice draws the parts of a scenario.
type Dice struct{ *rapid.T }

// One picks an option.
func (d Dice) One(options ...string) string { return rapid.SampledFrom(options).Draw(d.T, "option") }

// Some keeps each entry of a mapping or not.
func (d Dice) Some(entries ...string) (kept string) {
	for _, entry := range entries {
		kept += d.One("", entry+", ", "")
	}
	return kept
}

func (d Dice) cache(policies []string, isLayered, browser bool) string {
	capacity := d.One("0B", "30KB", "1MB", "20%")
	if isLayered {
		return fmt.Sprintf("{policy: %s, capacity: %s, layered: {interval: 2s}}",
			d.One("layered-lru", "ttlru", "opt-soft", "integrated"), capacity)
	}
	extras := d.Some("ttl: 1s", "admit: {nth: 2}", "logical_heuristic: {frequency: 1}")
	if !browser {
		extras += d.Some("ram: 20%",
			"static: {selector: "+d.One("lr", "lgpb-fa")+", train: 20%, retrain: 2s, share: 50%}")
	}
	return fmt.Sprintf("{%spolicy: %s, capacity: %s}", extras, d.One(policies...), d.One(capacity, "3 objects"))
}

func (d Dice) tier(policies []string, name, workload string, last bool) string {
	text := fmt.Sprintf("{name: %s, at: %s, route: %s, disk: %s, ", name, d.One("a", "[a, b]", "[c, a, b]"),
		d.One("nearest", "consistent-hash", "{type: consistent-hash, bound: 1.1}", "random",
			"round-robin", "least-loaded", "{type: score, load: 5ms, drift: 5ms, dns: 1s}"),
		d.One("ram", "flash", "{type: hdd, count: 2}"))
	text += d.Some("servers: 2", "retries: 2", d.One("timeout: 40ms", "timeout: 1s, stall_rate: 5%"),
		"queue_limit: 3", "failure_rate: 10%", "replicas: 2",
		"misdirected: 10%", "connection: {tls: 1.3, keep_alive: 100ms, initial_window: 5KB}")
	if workload != "layered" {
		text += d.Some("resize: {time: {exponential: {mean: 5ms}}, keep: " + d.One("result", "source") + "}")
	}
	if last {
		return text + "}"
	}
	text += "cache: " + d.cache(policies, workload == "layered", false) + ", " +
		d.Some("collaborative: true", d.One("coalesce: false", "poll: 7ms"))
	if workload == "social" {
		text += d.Some("parallel_after: 1s",
			"prefetch: {interval: 100ms, type: "+d.One("offline", "uploads, variants: 2")+"}")
	}
	return text + "}"
}

// Scenario draws the YAML of a small, valid scenario that mixes every feature with
// failures. Its caches of whole objects take the given eviction policies.
func (d Dice) Scenario(policies ...string) string {
	workload := d.One("zipf", "social", "layered")
	shape := "variants: [{name: s, share: 2, size: 5KB}, {name: l, share: 1, size: {lognormal: {median: 40KB, " +
		"sigma: 1}}}]"
	client := d.Some("access: {latency: 2ms, bandwidth: 5MB/s}")
	if workload == "layered" {
		shape = "size: 20KB, viewer: rest"
	} else {
		client += d.Some("cache: "+d.cache(policies, false, true), "resize: {time: 1ms}")
	}
	if workload == "social" {
		shape += ", history: 10s, decay: {exponent: 1, after: 1s}, revisits: {least: 1, gap: 50ms}"
	}
	var tiers, events []string
	for i := rapid.IntRange(0, 2).Draw(d.T, "caches"); i >= 0; i-- {
		tiers = append(tiers, d.tier(policies, fmt.Sprint("t", i), workload, i == 0))
	}
	for range rapid.IntRange(0, 6).Draw(d.T, "events") {
		node := fmt.Sprint("t", rapid.IntRange(0, len(tiers)-1).Draw(d.T, "tier"), d.One("", "/a"))
		events = append(events, fmt.Sprintf("{at: %dms, %s%s}",
			rapid.IntRange(0, 5000).Draw(d.T, "at"), d.One("for: 5ms, ", "for: 1s, ", ""),
			d.One("down: "+node, "cold: true, down: "+node, "drain: "+node, "factor: 9, slow: "+node, "cut: [a, b]",
				"cut: [b, c]", "degrade: [a, b], factor: 4, latency: 9ms", "crowd: {rate: 99/s}")))
	}
	link := fmt.Sprintf("latency: %s, bandwidth: 2MB/s, sharing: %s",
		d.One("0ms", "8ms", "{uniform: {min: 1ms, max: 20ms}}"), d.One("fair", "fifo", "none"))
	return fmt.Sprintf(
		`{seed: %d, sites: {a: {}, b: {}, c: {}}, placement: %s, warmup: %s, detection: 200ms, breakdowns: true,
workload: {type: %s, objects: 40, rate: 100/s, requests: 500, %s},
clients: [{%sat: [a, c], count: 3}],
tiers: [%s],
events: [%s],
network: {%s}}`, rapid.Uint64().Draw(d.T, "seed"), d.One("everywhere", "down"), d.One("none", "30%"),
		workload, shape, client, strings.Join(tiers, ",\n  "), strings.Join(events, ",\n  "),
		d.Some("local: {latency: 1ms}")+d.One("default: {"+link+"}",
			"default: none, links: [{between: [a, b], "+link+"}, {between: [b, c], "+link+"}]"))
}
