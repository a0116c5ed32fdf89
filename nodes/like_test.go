package nodes_test

import (
	"math"
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

// In these plays a request reaches the edge after 10 ms. The origin answers a miss at 60 ms, and that
// answer is back at the edge at 110 ms. Each field of a server's profile has a play that fails without it.
const (
	livesTenSeconds = "workload.classes.c.max_age=10s"
	staleFiveMore   = "workload.classes.c.stale_while_revalidate=5s"
	staleIfError    = "workload.classes.c.stale_if_error=1min"
	cachingShield   = "tiers.shield.cache={capacity: 1GB}"
	originFails     = "events=[{at: 5s, down: origin}]" // so the shield answers with an error
	shieldFails     = "events=[{at: 5s, down: shield}]" // so the edge is refused
)

func checkLike(t *testing.T, server string, plays map[string]play) {
	t.Helper()
	for name, p := range plays {
		p.changes = append(with("tiers.edge.like="+server), p.changes...)
		t.Run(name, func(t *testing.T) { p.check(t, false) })
	}
}

func originTakes(time string) string { return "tiers.origin.workers={count: 9, time: " + time + "}" }

// What both servers do.
var eitherServer = map[string]play{
	"it streams": { // or the two links would take 1 s each
		requests: "0", want: "1120",
		changes: with("network.links.0.bandwidth=10MB/s", "network.links.1.bandwidth=10MB/s"),
	},
	"it waits a minute for an answer to begin": {
		requests: "0", want: "-60020", changes: with(originTakes("61s")),
		figures: figures{"tiers.shield.timeouts": 1},
	},
	"even if it does not stream": {
		requests: "0 100", want: "-60020 -60020", changes: with(originTakes("61s"), "tiers.edge.stream=false"),
	},
	"but any time for it to end": {
		requests: "0", want: "100120", changes: with("network.links.1.bandwidth=100KB/s", "tiers.edge.stream=false"),
	},
	"the next tier's timeout replaces that minute": {
		requests: "0", want: "61120", changes: with(originTakes("61s"), "tiers.shield.timeout=2min"),
	},
	"a node that is down still refuses at once": {requests: "6", want: "-60", changes: with(shieldFails)},
	"a lifetime of 0 is not kept, whatever its stale window": {
		requests: "0 1 1.05", want: "120 120 120", changes: with("workload.classes.c.max_age=0s", staleFiveMore),
		figures: figures{"tiers.edge.bytes_written": 0},
	},
}

func TestLikeNginx(t *testing.T) {
	const lock = "tiers.edge.coalesce=true"
	checkLike(t, "nginx", eitherServer)
	checkLike(t, "nginx", map[string]play{
		"it has no lock":     {requests: "0 0.01", want: "120 120"},
		"its lock is polled": {requests: "0 0.01", want: "120 520", changes: with(lock)},
		// At 5.01 s the lock is 5 s old, and the second takes it. The third looks every 500 ms from then, and at
		// 6.51 s has waited over 5 s. The fourth waits for the first's answer, and sees it at 9.41 s.
		"a lock is taken over after 5 s, and a waiter gives up after 5 s": {
			requests: "0 1.2 1.3 6.4", want: "9120 12920 14320 3020", changes: with(lock, originTakes("9s")),
		},
		// The third's answer comes at 15.61 s, after the purge, and leaves the cache empty.
		"what a waiter that gave up fetches is not kept": {
			requests: "0 1.2 1.3 16", want: "9120 12920 14320 9120",
			changes: with(lock, originTakes("9s"), "events=[{at: 15s, purge: edge}]"),
		},
		"an expired object is not locked": {
			requests: "0 12 12.01", want: "120 120 120", changes: with(lock, livesTenSeconds),
		},
		"it goes by whole seconds": {requests: "0 10.9 11", want: "120 20 120", changes: with(livesTenSeconds)},
		"the request that refreshes waits": {
			requests: "0 11 11.05", want: "120 120 20", changes: with(livesTenSeconds, staleFiveMore),
		},
		"it ignores the age that it is told": {
			requests: "0 6 16", want: "120 60 20",
			changes: with(livesTenSeconds, cachingShield, "events=[{at: 5s, purge: edge}]"),
		},
		// The browser's copy is 9 s old when it comes, and still lives for 10 s.
		"and tells none": {
			requests: "0 9 15", want: "120 20 0",
			changes: with(livesTenSeconds, "clients.0={at: home, cache: {capacity: 1GB, inactive: 8s}}"),
		},
		"stale-if-error covers a refusal": {
			requests: "0 12", want: "120 60", changes: with(livesTenSeconds, staleIfError, shieldFails),
		},
		"but not an error answer": {
			requests: "0 12", want: "120 -120", changes: with(livesTenSeconds, staleIfError, originFails),
		},
		"a fresh copy goes after 10 min without a request": {
			requests: "0 599 1198 1799", want: "120 20 20 120", changes: with("workload.classes.c.max_age=1d"),
		},
		"so does one with no lifetime": {requests: "0 599 1198 1799", want: "120 20 20 120"},
		"and an expired one, though it could be revalidated": {
			requests: "0 599 1200", want: "120 120 120",
			changes: with(livesTenSeconds, "tiers.edge.cache.revalidate=true"),
			figures: figures{"tiers.edge.revalidated": 1},
		},
		"inactive overrides that time": {
			requests: "0 3599 7200", want: "120 20 120", changes: with("tiers.edge.cache.inactive=1h"),
		},
	})
}

func TestLikeVarnish(t *testing.T) {
	checkLike(t, "varnish", eitherServer)
	checkLike(t, "varnish", map[string]play{
		"it coalesces": {requests: "0 0.01", want: "120 110"},
		"it has ten seconds of grace, in which it revalidates": {
			requests: "0 20 41", want: "120 20 120", changes: with(livesTenSeconds),
			figures: figures{"tiers.origin.bytes_sent": 2e7},
		},
		"it honours the age that it is told": {
			requests: "0 6 10.1", want: "120 60 120",
			changes: with(livesTenSeconds, cachingShield, "tiers.edge.cache.grace=0s",
				"events=[{at: 5s, purge: edge}]"),
		},
		// At 1.91 s the copy is 1.85 s old, and says 1 s. So the browser's lives until 10.91 s, not 10.06 s.
		"it tells its age in whole seconds": {
			requests: "0 1.9 3 4.5 6 7.5 9 10.5 11", want: "120 20 0 0 0 0 0 0 20",
			changes: with(livesTenSeconds, "clients.0={at: home, cache: {capacity: 1GB, inactive: 1.7s}}"),
		},
		"it ignores stale-if-error": {
			requests: "0 19 21", want: "120 20 -60", changes: with(livesTenSeconds, staleIfError, shieldFails),
		},
		"a refresh that is refused leaves the copy": {
			requests: "0 11 12", want: "120 20 20", changes: with(livesTenSeconds, shieldFails),
		},
		"one that is answered with an error removes it": {
			requests: "0 11 12", want: "120 20 -120", changes: with(livesTenSeconds, originFails),
		},
		"and so does one that is answered with a stale copy": {
			requests: "0 11 12", want: "120 20 60", changes: with(livesTenSeconds, staleFiveMore, cachingShield),
		},
		"an unused copy stays": {requests: "0 86400", want: "120 20"},
	})
}

func TestInactiveObjectsAreRemoved(t *testing.T) {
	const inactive = "tiers.edge.cache.inactive=10s"
	for name, p := range map[string]play{
		"each use renews it": {requests: "0 10.09 20.08 30.09", want: "120 20 20 120", changes: with(inactive)},
		"a ttl is not renewed": {
			requests: "0 9 18", want: "120 20 120", changes: with(inactive, "tiers.edge.cache.ttl=15s"),
		},
		"it follows the calendar": { // which has reached 1.1 s at the fill
			requests: "0 10.9 21", want: "120 20 120", changes: with(inactive, "workload.speed=10"),
		},
		"each slice has its own": {
			requests: "0:0-2 9:0-1 18:0-1 19:1-2", want: "220 20 20 120",
			changes: with(inactive, "tiers.edge.slice=1MB"),
		},
		"in browsers too": {
			requests: "0 9 20", want: "120 0 20",
			changes: with("clients.0={at: home, cache: {capacity: 1GB, inactive: 10s}}"),
		},
	} {
		t.Run(name, func(t *testing.T) { p.check(t, false) })
	}
}

// With Poisson requests, an object is held if it was asked for within the last 10 min.
func TestNginxForgetsWhatIsNotAskedFor(t *testing.T) {
	const name, held = "like-nginx-inactive", 1 - 1/math.E
	for _, changes := range [][]string{
		nil, {"workload.classes.files.max_age=null"}, {"tiers.edge.cache={policy: infinite}"},
		{"workload.classes=null", "workload.objects=3000", "workload.alpha=0", "workload.size=1KB"},
		{"tiers.edge.like=null", "tiers.edge.cache.inactive=10min"},
		{"workload.classes.files.max_age=null", "tiers.edge.cache.static={selector: lr, train: 90min}"},
		// There is room only if they leave on time, since this policy would keep the once popular.
		{"tiers.edge.cache={policy: lfu, capacity: 2050 objects}"},
	} {
		runtest.Fault(t, name, changes...).Want("tiers.edge.hit_ratio", held, 0.012).
			Within("tiers.edge.nodes.0.objects", 3000*held, 0.04).
			Within("tiers.edge.nodes.0.stored_bytes", 3e6*held, 0.04)
	}
}
