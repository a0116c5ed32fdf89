package cachescape_test

import (
	"math"
	"slices"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// The object of a play takes 100 ms, 500 ms and 1 s on the three links, from the client's on.
var narrowing = with("network.links.0.bandwidth=100MB/s", "network.links.1.bandwidth=20MB/s",
	"network.links.2.bandwidth=10MB/s")

var streaming = slices.Concat(narrowing, with("tiers.edge.stream=true", "tiers.shield.stream=true"))

func plus(base []string, changes ...string) []string { return slices.Concat(base, changes) }

func TestLargeObjectsWorkedByHand(t *testing.T) {
	const (
		sliced = "tiers.edge.slice=4MB"
		disk   = "tiers.origin.disk={type: flash, latency: 7ms, bandwidth: 5MB/s}"
	)
	for name, p := range map[string]play{
		"each tier waits for all of it": {"0 2", "1720/1620 120/20", narrowing, nil},
		"streamed, it takes the slowest link once": {
			"0 2", "1120/120 120/20", streaming, figures{"time_ms.transfer": 550, "time_ms.propagation": 70},
		},
		"wherever that is": {
			"0", "2120/120", plus(streaming, "network.links.0.bandwidth=5MB/s"), figures{"time_ms.transfer": 2000},
		},
		"waiters stream too, and a late one needs its own time": {
			"0 0.05 0.5 1.05", "1120/120 1070/70 620/20 120/20", streaming, figures{"tiers.edge.coalesced": 3},
		},
		"unless they poll":      {"0 0.5", "1120/120 1120/1020", plus(streaming, "tiers.edge.poll=500ms"), nil},
		"a drive is read first": {"0", "3127/2127", plus(streaming, disk), nil},
		"unless its server streams": {
			"0", "2127/127", plus(streaming, disk, "tiers.origin.stream=true"), figures{"time_ms.disk": 2007},
		},
		"and a slowdown reaches that read": { // of which 1 s is left
			"0", "4127/127",
			plus(streaming, disk, "tiers.origin.stream=true", "events=[{at: 1067ms, slow: origin, factor: 3}]"), nil,
		},
		"a timeout on the first byte spares a long transfer": {
			"0", "1120/120", plus(streaming, "tiers.edge.first_byte_timeout=121ms"), nil,
		},
		"but not a tier that waits for all of it": {"0", "-500", plus(narrowing, "tiers.edge.first_byte_timeout=500ms"), nil},
		"the fill outlives its asker": {
			"0 2", "-500 120/20", plus(streaming, "tiers.edge.timeout=500ms"), figures{"tiers.origin.requests": 1},
		},
		"an answer that breaks off is not retried, kept or billed in full": {
			"0", "-620", plus(streaming, "tiers.origin.retries=1", "events=[{at: 560ms, for: 1ms, down: origin}]"),
			figures{"tiers.origin.bytes_sent": 5e6, "tiers.edge.bytes_sent": 5e6, "tiers.edge.nodes.0.objects": 0},
		},
		"though the client may start again": {
			"0", "1740/740", plus(streaming, "tiers.edge.retries=1", "events=[{at: 560ms, for: 1ms, down: origin}]"), nil,
		},
		"a cache without slices fetches all of it for a range": {
			"0:2-3 2:9-10", "1630/1620 30/20", narrowing, figures{"tiers.origin.bytes_sent": 1e7},
		},
		"a tier without a cache passes the range on": {
			"0:2-3", "280/270", plus(narrowing, "tiers.edge.cache=none"), figures{"tiers.origin.bytes_sent": 1e6},
		},
		"a streamed range leaves when it has arrived": {
			"0:2-3 0.2:0-0.5 0.3:9-10", "420/320 25/20 820/720", streaming, figures{"tiers.origin.bytes_sent": 1e7},
		},
		"also over max-min links": {
			"0:2-3 0.3:9-10", "420/320 820/720", plus(streaming, "network.fairness=max-min"), nil,
		},
		"slices are fetched in turn": { // each costs a round trip of 100 ms
			"0 3", "1920/1820 120/20", plus(narrowing, sliced),
			figures{"tiers.edge.fetches": 3, "tiers.edge.requests": 2, "tiers.edge.nodes.0.objects": 3},
		},
		"and streamed": {"0 0.2", "1320/120 1120/20", plus(streaming, sliced), figures{"tiers.origin.bytes_sent": 1e7}},
		"a range fetches only its slices": {
			"0:5-6 1:4-8 2:7-9", "730/720 60/20 440/420", plus(narrowing, sliced),
			figures{"tiers.origin.bytes_sent": 6e6, "tiers.edge.hits": 1, "tiers.edge.byte_hit_ratio": 5.0 / 7},
		},
		"slices expire and are revalidated one by one": {
			"0 20", "1920/1820 420/320",
			plus(narrowing, sliced, "workload.classes.c.max_age=10s", "tiers.edge.cache.revalidate=true"),
			figures{"tiers.edge.revalidated": 1, "tiers.origin.bytes_sent": 1e7},
		},
		"a browser keeps a range as it is": {
			"0:2-3 3:2-3 4:3-4", "1630/1620 0/0 30/20", plus(narrowing, "clients.0={at: home, cache: {capacity: 1MB}}"), nil,
		},
		"the first byte waits in a FIFO queue": {
			"0 2 2.05", "1720/1620 120/20 170/70", plus(narrowing, "network.links.0.sharing=fifo"), nil,
		},
	} {
		t.Run(name, func(t *testing.T) { p.check(t, true) })
	}
}

// The range's last byte is 6 MB in. The fetch has 2 MB after 200 ms, and then half of the link.
func TestAStreamedRangeFollowsAChangingPace(t *testing.T) {
	s, err := scenarios.Parse("chain", []byte(chain), scenarios.Options{Set: streaming})
	testkit.Must(t, err)
	s.Workload = workloads.From(slices.Values([]cachescape.Request{
		{Photo: 1, Size: 10 * units.MB, Offset: 5 * units.MB, Length: units.MB},
		{Photo: 2, Size: 10 * units.MB, Time: 200e6},
	}))
	var got []float64
	run(t, s, nil, cachescape.WithObserver(func(e cachescape.Ending) { got = append(got, quantity.Milliseconds(e.Latency)) }))
	testkit.Near(t, "the range's latency", got[0], 120+200+800, 2)
}

func TestAViewIsARunOfRanges(t *testing.T) {
	const video = "workload={type: zipf, rate: 1/s, requests: 2000, " +
		"classes: [{name: v, objects: 1, size: 9MB, range: 2MB}]}"
	runYAML(t, chain, video).want("requests", 5*2000, 0).want("classes.v.bytes", 9e6*2000, 0).
		want("tiers.origin.requests", 1, 0).silentOn("views are long")
	runYAML(t, chain, video, "workload.classes.v.continue=50%").within("requests", 2000*(2-math.Pow(0.5, 4)), 0.05)
	// At 20 KB/s a view lasts for 400 s, and its ranges are on average 200 s after its start.
	runYAML(t, chain, video, "workload.classes.v.bitrate=20KB/s", "workload.requests=1000").warns("views are long")
}

func TestClassesHaveTheirOwnObjectsAndShares(t *testing.T) {
	const mixed = "workload={type: zipf, rate: 100/s, requests: 100000, objects: 50, alpha: 0, size: 1KB, " +
		"classes: [{name: a, share: 70%}, {name: b, objects: 20, size: 5KB}, {name: c, cacheable: false}]}"
	runYAML(t, chain, mixed).within("classes.a.requests", 70_000, 0.01).within("classes.b.requests", 15_000, 0.03).
		want("tiers.edge.nodes.0.stored_bytes", 150e3, 0).want("classes.c.tiers.origin.share", 1, 0)
	runYAML(t, chain, mixed, "scale=0.5", "tiers.edge.cache.capacity=100%").
		want("tiers.edge.nodes.0.capacity_bytes", 75e3, 0).want("tiers.edge.nodes.0.objects", 35, 0)
	runYAML(t, chain, mixed, "events=[{at: 0s, for: 100s, crowd: {rate: 100/s, class: b}}]").
		within("classes.b.requests", 25_000, 0.03).want("tiers.edge.nodes.0.stored_bytes", 155e3, 0)
	runYAML(t, chain, mixed, "workload.classes.b.share=70%", "workload.classes.c.share=0%").
		within("classes.b.requests", 50_000, 0.02).warns("they came to 140")
}
