package nodes_test

import (
	"fmt"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestEventsActOnWorkInProgress(t *testing.T) {
	// 500 requests come in the 10 s and wait 7.5 s on average. 490 more come while the backlog
	// clears, and wait 2.5 s. Over 100,000 requests, that adds about 50 ms to M/D/1's 15.
	for _, resource := range [][]string{
		{"seed=1"},
		{"tiers.0.disk={type: hdd, seek: 10ms, rotation: 0ms}"},
		{"tiers.0={name: backend, at: Chicago, stores: l, resize: {time: 10ms}}", "workload.size=null",
			"workload.variants=[{name: s, share: 1, size: 1B}, {name: l, size: 2B}]"},
		{"tiers.0={name: backend, at: Miami}", "network.default={latency: 0ms, bandwidth: 100B/s, sharing: fifo}",
			"events.0={at: 100s, for: 10s, degrade: [Chicago, Miami], factor: 100}"},
	} {
		runtest.Fault(t, "slow-outlives-event", resource...).Within(runtest.Mean, 63, 0.1).
			Within("latency_ms.max", 10_000, 0.03).Warns("for part of the run")
	}
	runtest.Fault(t, "slow-outlives-event", "events.0.factor=10", "events.0.for=60s").Within(runtest.Mean, 1300, 0.1)

	runtest.Fault(t, "crash-keeps-backlog").Within(runtest.Mean, 11.25, 0.02)
	runtest.Fault(t, "crash-keeps-backlog", "tiers.backend.timeout=5s").Want("failed", 0, 0)
	for _, event := range []string{"{at: 10s, for: 80s, cut: [Chicago, Miami]}", "{at: 10s, down: backend}"} {
		s, err := scenarios.Load(runtest.Path(t, "faults/cut-mid-transfer.yaml"),
			scenarios.Options{Set: []string{"events.0=" + event}})
		runtest.Run(t, s, err, cachescape.WithSlowest(1)).Want("failed", 1, 0).
			Within("slowest.0.latency_ms", 10_000, 0.001).Within("links.0.bytes", 10e6, 0.001)
	}
}

func TestInterruptionsWorkedByHand(t *testing.T) {
	const slowLink = "network.links.1={between: [pop, dc], latency: 50ms, bandwidth: 100KB/s}"
	for name, c := range map[string]struct {
		requests, want string
		changes        []string
	}{
		// Half of a's 100 KB is left at 560 ms, and would share the link with b.
		"a crash frees the link into the node": {
			"0 a l, 0.6 b s", "-570 220", []string{slowLink, "events={at: 560ms, for: 1ms, down: edge}"},
		},
		"an answer to a crashed node is not sent": {
			"0 a l, 0.1 b s", "-30 320",
			[]string{
				slowLink, "tiers.backend.disk={type: ram, latency: 100ms}", "events={at: 20ms, for: 1ms, down: edge}",
			},
		},
		"a crash closes the node's own connections": {
			"0 a s, 1 b s, 3 c s", "220 120 220",
			[]string{"tiers.backend.connection={keep_alive: 1h}", "events={at: 2s, for: 1ms, down: edge}"},
		},
		"a crash during slow start": {
			"0 a l, 1 a l", "200 -90",
			[]string{"tiers.edge.connection={initial_window: 10KB}", "events={at: 1.08s, down: edge}"},
		},
		"a blink loses what is propagating": {"0 a s", "-120", []string{"events={at: 80ms, for: 1ms, cut: [pop, dc]}"}},
		"an answer takes a known detour": {
			"0 a s", "245",
			[]string{
				"detection=0s", "tiers.backend.disk={type: ram, latency: 100ms}", "events={at: 100ms, cut: [pop, dc]}",
			},
		},
		"outages that abut are one": {
			"0 a s, 6 b s", "-120 130",
			[]string{
				"tiers.backend.at=[dc, far]",
				"events=[{at: 0s, for: 3s, down: backend/dc}, {at: 3s, for: 4s, down: backend/dc}]",
			},
		},
		"a short return goes unnoticed": {
			"0 a s, 15.5 b s", "-120 130",
			[]string{
				"tiers.backend.at=[dc, far]",
				"events=[{at: 0s, for: 10s, down: backend/dc}, {at: 11s, down: backend/dc}]",
			},
		},
		"traffic goes round a delayed link": {
			"0 a s, 6 b s, 14 c s, 16 d s", "320 170 170 120",
			[]string{"events={at: 0s, for: 10s, degrade: [pop, dc], latency: 100ms}"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if _, got := runtest.Script(t, c.requests, c.changes...); got != c.want {
				t.Errorf("latencies are %s, want %s", got, c.want)
			}
		})
	}
	// The slower transfer is the only one on its link, so none of its time is waiting.
	o, _ := runtest.Script(t, "0 a l", slowLink, "events={at: 560ms, degrade: [pop, dc], factor: 3}")
	o.Want("time_ms.transfer", 2000, 1e-6).Want("time_ms.link_wait", 0, 1e-6)
}

func TestEventsThatDoNothingAreReported(t *testing.T) {
	runtest.Fault(t, "plan-outruns-event", "workload.rate=400/s").Warns("drain backend/Miami at 2 min never happened")
	runtest.Fault(t, "plan-outruns-event").SilentOn("the event")
	runtest.Fault(t, "blip-phantom", "events.0={at: 1s, slow: backend, factor: 2}").Warns("changes nothing")
	runtest.Fault(t, "degrade-not-routed", "events.0.factor=2").Warns("the link has no bandwidth")
}

func TestOutageShiftsTrafficDipsTheHitRatioAndRecovers(t *testing.T) {
	o := runtest.File(t, "pop-outage", "scale=0.5")
	// Intervals are 5 s. The PoP is down from 240 to 360 s, and routers notice 10 s late.
	at := func(path string, seconds int) float64 { return o.At(fmt.Sprintf("series.%s.%d", path, seconds/5)) }
	const down, other, hits = "nodes.edge/San Jose.requests", "nodes.edge/Chicago.requests", "tiers.edge.hit_ratio"
	if at(down, 300) != 0 || at(other, 300) < 2*at(other, 200) || at("p99_ms", 245) < 1000 || o.Failed != 0 {
		t.Errorf("in the outage the PoP gets %v and its neighbour %v, from %v",
			at(down, 300), at(other, 300), at(other, 200))
	}
	if at(hits, 370) > at(hits, 200)-0.05 {
		t.Errorf("with the PoP back cold the hit ratio is %v, from %v", at(hits, 370), at(hits, 200))
	}
	testkit.Near(t, "the hit ratio at the end", at(hits, 580), at(hits, 200), 0.02)
	testkit.Near(t, "the PoP's traffic at the end", at(down, 580), at(down, 200), 0.1*at(down, 200))
}
