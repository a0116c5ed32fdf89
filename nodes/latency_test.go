package nodes_test

import (
	"fmt"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestLatenciesWorkedByHand(t *testing.T) {
	const (
		resize  = "tiers.edge.resize={time: 7ms}"
		second  = "tiers.backend.at=[dc, far]"
		timeout = "tiers.backend.timeout=300ms"
		retry   = "tiers.backend.retries=1"
	)
	for name, c := range map[string]struct {
		requests, want string
		changes        []string
	}{
		"miss, wait, hit":        {"0 a s, 0.04 a s, 1 a s", "120 80 20", nil},
		"no coalescing":          {"0 a s, 0.04 a s, 1 a s", "120 120 20", []string{"tiers.edge.coalesce=false"}},
		"polling waiter":         {"0 a s, 0.04 a s", "120 520", []string{"tiers.edge.poll=500ms"}},
		"variants are apart":     {"0 a l, 1 a s", "120 120", nil},
		"TTL runs from the fill": {"0 a s, 1.09 a s, 1.11 a s", "120 20 120", []string{"tiers.edge.cache.ttl=1s"}},
		"browser":                {"0 a s, 0.1 a s, 1 a s", "120 20 0", []string{"clients.0.cache={capacity: 1MB}"}},
		"browser resizes": {
			"0 a l, 1 a s", "120 3", []string{"clients.0.cache={capacity: 1MB}", "clients.0.resize={time: 3ms}"},
		},
		"copies move down": {
			"0 a s, 1 a s, 2 a s", "120 20 0", []string{"clients.0.cache={capacity: 1MB}", "placement=down"},
		},
		"second miss admits": {"0 a s, 1 a s, 2 a s", "120 120 20", []string{"tiers.edge.cache.admit.nth=2"}},
		"resize from the nearest": {
			"0 a l, 1 a m, 2 a s, 3 a s", "120 27 28 20",
			[]string{resize, "tiers.edge.resize.pairs={l: {s: 5ms}, m: {s: 1ms}}"},
		},
		"a forbidden source is passed over": {
			"0 a l, 1 a m, 2 a s, 3 b m, 4 b s", "120 27 32 120 120",
			[]string{resize, "tiers.edge.resize.pairs={l: {s: 5ms}}", "tiers.edge.resize.never={m: [s]}"},
		},
		"a forbidden source is not fetched": {
			"0 a s", "132",
			[]string{
				resize, "tiers.backend.stores=[m, l]", "tiers.edge.resize.pairs={l: {s: 5ms}}",
				"tiers.edge.resize.never={m: s}",
			},
		},
		"a browser has forbidden sources": {
			"0 a m, 1 a s", "120 120", []string{"clients.0.cache={capacity: 1MB}", "clients.0.resize={never: {m: s}}"},
		},
		"resize on a miss": {"0 a s, 1 a s, 2 a l", "127 20 120", []string{resize, "tiers.backend.stores=l"}},
		"keep the source": {
			"0 a s, 0.04 a m, 1 a l", "127 94 20",
			[]string{resize, "tiers.backend.stores=l", "tiers.edge.resize.keep=source"},
		},
		"backend resizes": {
			"0 a s", "127", []string{"tiers.backend.stores=l", "tiers.backend.resize={time: 7ms}"},
		},
		"a fill loads the disk": {
			"0 a s, 0.105 a s, 1 a s", "120 75 50",
			[]string{"tiers.edge.disk={type: hdd, seek: 20ms, rotation: 9ms, bandwidth: 10MB/s}"},
		},
		"handshakes and keep-alive": {
			"0 a s, 1 a s, 9 a s", "180 20 80", []string{"tiers.edge.connection={tls: 1.2, keep_alive: 5s}"},
		},
		// 100 KB takes windows of 10, 20, 40 and 80 KB; the last is kept.
		"slow start": {
			"0 a l, 1 a l", "200 40", []string{"tiers.edge.connection={keep_alive: 5s, initial_window: 10KB}"},
		},
		"refused, then elsewhere": {
			"0 a s, 10 b s", "230 130", []string{second, retry, "events={at: 0s, down: backend/dc}"},
		},
		"timeout, then elsewhere": {
			"0 a s", "430", []string{second, retry, timeout, "events={at: 0s, down: backend/dc}"},
		},
		"waiters share a failure": {
			"0 a s, 0.1 a s", "-320 -220", []string{timeout, "events={at: 0s, down: backend}"},
		},
		"caught at a node": {
			"0 a s, 0.02 a s, 9 a s", "-60 -40 120", []string{"events={at: 50ms, for: 1ms, down: edge}"},
		},
		"back warm": {"0 a s, 20 a s", "120 20", []string{"events={at: 1s, for: 1s, down: edge}"}},
		"back cold": {
			"0 a s, 20 a s", "120 120", []string{"events={at: 1s, for: 1s, down: edge, cold: true}"},
		},
		"purge": {"0 a s, 2 a s", "120 120", []string{"events={at: 1s, purge: edge}"}},
		"drain": {
			"0 a s, 2 b s, 4 c s", "120 130 120", []string{second, "events={at: 1s, for: 2s, drain: backend/dc}"},
		},
		"DNS outlasts a drain": {
			"0 a s, 2 b s, 4 c s", "120 120 130",
			[]string{second, "tiers.backend.route={type: score, dns: 3s}", "events={at: 1s, drain: backend/dc}"},
		},
		"slow": {
			"0 a s, 2 b s, 4 c s", "121 125 121",
			[]string{
				"tiers.backend.disk={type: ram, latency: 1ms}", "events={at: 1s, for: 2s, slow: backend, factor: 5}",
			},
		},
		"cut, then round the side": {
			"0 a s, 2 b s, 9 c s", "120 -320 170", []string{timeout, "events={at: 1s, cut: [pop, dc]}"},
		},
		"degrade": {
			"0 a s, 2 b s, 4 c s", "130 156 130",
			[]string{
				"network.links.1.bandwidth=1MB/s",
				"events={at: 1s, for: 2s, degrade: [pop, dc], factor: 3, latency: 3ms}",
			},
		},
		"both replicas fail": {
			"0 a s", "-122",
			[]string{
				"tiers.backend.disk={type: ram, latency: 1ms}", "tiers.backend.replicas=2",
				"tiers.backend.failure_rate=1",
			},
		},
		"misdirected": {"0 a s", "130", []string{second, "tiers.backend.misdirected=1"}},
		"old photos in parallel": {
			"0 a s -9, 1 b s 0.5", "120 160",
			[]string{"tiers.edge.parallel_after=5s", "tiers.edge.connection={tls: 1.3}"},
		},
		// The turn at 2 s fetches b's s, which has been the most popular variant.
		"prefetch": {
			"0 a s -1, 3 b s 1.5, 4 b m 1.5", "120 20 120",
			[]string{"tiers.edge.prefetch={type: uploads, variants: 1, interval: 2s}"},
		},
		"prefetch is late": {
			"0 a s -1, 2.05 b s 1.5", "120 60",
			[]string{"tiers.edge.prefetch={type: uploads, variants: 1, interval: 2s}"},
		},
		"offline prefetch": {
			"0 a s -1, 3 b l 1.5, 4 b m 1.5", "120 20 20",
			[]string{"tiers.edge.prefetch={type: offline, interval: 2s}"},
		},
		// The prefetch of b's l holds the link from 2.05 to 3.05 s, and c waits behind it.
		"prefetch competes": {
			"0 a l -1, 2.5 c s -1, 9 b l 1.5", "1120 710 20",
			[]string{
				"tiers.edge.prefetch={type: uploads, variants: 1, interval: 2s}",
				"network.links.1={between: [pop, dc], latency: 50ms, bandwidth: 100KB/s, sharing: fifo}",
			},
		},
		"retraining": {
			"0 a s, 11 a s, 12 b s, 13 b s, 21 a s, 22 b s", "120 20 120 120 120 20",
			[]string{"tiers.edge.cache={capacity: 10KB, static: {selector: mrpb, train: 10s, retrain: 10s}}"},
		},
		"dynamic behind static": {
			"0 a s, 1 a s, 11 b s, 12 b s, 13 c s, 14 a s, 15 b s", "120 20 120 20 120 20 120",
			[]string{"tiers.edge.cache={capacity: 20KB, static: {selector: mrpb, train: 0.5s, share: 50%}}"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if _, got := runtest.Script(t, c.requests, c.changes...); got != c.want {
				t.Errorf("latencies are %s, want %s", got, c.want)
			}
		})
	}
}

// The model of Bai et al.: a disk read is 5.8 + 4.17 ms and 4.883 µs a block, a RAM
// read 40 ns, a miss 50 ms and 1 MB/s more. Here sending takes 1 ms for 10 KB.
func TestUnloadedLatenciesEqualTheFlickrCostModel(t *testing.T) {
	const disk = "{type: hdd, seek: 5.8ms, rotation: 4.17ms, bandwidth: 100MiB/s, block: 512B}"
	o, _ := runtest.Script(t, "0 a l, 1 a l, 2 b l, 20 a l, 21 a s, 22 b l, 23 b s, 24 c s", "warmup=3",
		"tiers.edge.cache={capacity: 200KB, ram: 50%, static: {selector: lr, train: 10s}}",
		"tiers.edge.disk="+disk, "tiers.backend.disk="+disk,
		"tiers.edge.resize={pairs: {l: {s: 30ms}}, from: cache}",
		"network.links.0={between: [home, pop], latency: 0ms, bandwidth: 10MB/s}",
		"network.links.1={between: [pop, dc], latency: 25ms, bandwidth: 1MB/s}")
	read := func(blocks float64) float64 { return 5.8 + 4.17 + blocks*512/(100<<20)*1000 }
	for i, want := range []float64{
		40e-6 + 10, 40e-6 + 30 + 1, read(196) + 10, read(196) + 30 + 1, read(20) + 50 + 10 + 1,
	} {
		testkit.Near(t, fmt.Sprint("request ", i), o.Sampled[3+i].LatencyMs, want, 1e-6)
	}
	for _, kind := range []string{"ram_hits", "ram_resized", "disk_hits", "disk_resized"} {
		o.Want("tiers.edge.media."+kind, 1, 0)
	}
}
