package nodes_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
	"github.com/cachescape/cachescape/units"
)

// A play is requests for one object of 10 MB, each written as its second and perhaps a range in
// MB, such as 1.5:2-4. Each comes from another client, unless there is only one.
type play struct {
	requests string
	// want has each latency in ms, after a minus if it failed. The time to the first byte may
	// follow, after a slash.
	want    string
	changes []string
	figures map[string]float64
}

func (p play) check(t *testing.T, withFirstByte bool) {
	t.Helper()
	s, err := scenarios.Parse("chain", []byte(runtest.Chain), scenarios.Options{Set: p.changes})
	testkit.Must(t, err)
	var requests []cachescape.Request
	for i, text := range strings.Fields(p.requests) {
		var second, from, to float64
		_, _ = fmt.Sscanf(text, "%f:%f-%f", &second, &from, &to) // the range may be left out
		requests = append(requests, cachescape.Request{
			Time: time.Duration(math.Round(second * 1e9)), Size: 10 * units.MB,
			Client: int64(i) % max(s.Nodes.Clients[0].Count, 1),
			Offset: units.Bytes(from * 1e6), Length: units.Bytes((to - from) * 1e6),
		})
	}
	for i := 0; i < len(requests) && len(s.Workload.Variants) > 0; i++ {
		requests[i].Variant = s.Workload.Variants[0].Name
	}
	s.Workload.Source = slices.Values(requests)
	got := make([]string, len(requests))
	o := runtest.Run(t, s, nil, cachescape.WithObserver(func(e cachescape.Ending) {
		got[e.Number] = fmt.Sprintf("%.0f", quantity.Milliseconds(e.Latency))
		if e.Failed {
			got[e.Number] = "-" + got[e.Number]
		} else if withFirstByte {
			got[e.Number] += fmt.Sprintf("/%.0f", quantity.Milliseconds(e.FirstByte))
		}
	}))
	if strings.Join(got, " ") != p.want {
		t.Errorf("got %s, want %s", got, p.want)
	}
	for path, want := range p.figures {
		o.Want(path, want, want*1e-6)
	}
}

func with(changes ...string) []string { return changes }

type figures = map[string]float64

func TestFreshnessWorkedByHand(t *testing.T) {
	const (
		tenSeconds = "workload.classes.c.max_age=10s"
		whileFresh = "workload.classes.c.stale_while_revalidate=5s"
		ifError    = "workload.classes.c.stale_if_error=5s"
		shield     = "tiers.shield.cache={capacity: 1GB}"
		revalidate = "tiers.edge.cache.revalidate=true"
		slowLink   = "network.links.2.bandwidth=10MB/s" // the object takes 1 s
		outage     = "events=[{at: 5s, down: origin}]"
		browser    = "clients.0={at: home, cache: {capacity: 1GB}}"
	)
	// The origin answers the first request at 60 ms.
	for name, p := range map[string]play{
		"a lifetime runs from the origin's answer": {
			requests: "0 10.049 10.051", want: "120 20 120", changes: with(tenSeconds),
		},
		"or else from the fill": {
			requests: "0 10.099 10.101", want: "120 20 120",
			changes: with(tenSeconds, "tiers.edge.cache.honour_age=false"),
		},
		"a ttl caps it": {
			requests: "0 3.09 3.11", want: "120 20 120", changes: with(tenSeconds, "tiers.edge.cache.ttl=3s"),
		},
		"the shield's copy has aged": {
			requests: "0 6 9 10.1", want: "120 60 20 120",
			changes: with(tenSeconds, shield, "events=[{at: 5s, purge: edge}]"),
		},
		"browsers share the lifetime": {
			requests: "0 9 10.1", want: "120 0 120", changes: with(tenSeconds, browser),
		},
		"lifetimes follow the calendar": { // which has reached 600 ms when the origin answers
			requests: "0 10.4 10.6", want: "120 20 120", changes: with(tenSeconds, "workload.speed=10"),
		},
		"one refresh at a time": {
			requests: "0 11 11.05 11.2", want: "120 20 20 20",
			changes: with(tenSeconds, whileFresh, "tiers.edge.coalesce=false"),
			figures: figures{"tiers.edge.fetches": 2, "tiers.edge.stale": 2, "tiers.origin.requests": 2},
		},
		"past the window a request joins the refresh": {
			requests: "0 15.04 15.06", want: "120 20 100", changes: with(tenSeconds, whileFresh),
			figures: figures{"tiers.edge.coalesced": 1},
		},
		"a refresh may get a stale answer, and then there is another": {
			requests: "0 11 12 13", want: "120 20 20 20", changes: with(tenSeconds, whileFresh, shield),
			figures: figures{"tiers.edge.stale": 2, "tiers.shield.stale": 1, "tiers.edge.fetches": 3,
				"tiers.shield.fetches": 2},
		},
		"browsers refresh too": {
			requests: "0 11 11.5 12", want: "120 0 0 0", changes: with(tenSeconds, whileFresh, browser),
			figures: figures{"tiers.browser.stale": 2},
		},
		"a copy is refreshed wherever it was placed": {
			requests: "0 1 11 12 13", want: "120 60 20 20 20",
			changes: with(tenSeconds, whileFresh, shield, "placement=down"),
			figures: figures{"tiers.edge.stale": 2},
		},
		"stale if error, for waiters too": {
			requests: "0 11 11.05 15.1", want: "120 120 70 -120", changes: with(tenSeconds, ifError, outage),
			figures: figures{"tiers.edge.stale": 2, "tiers.edge.hits": 2, "tiers.edge.share": 0.5},
		},
		"stale if error comes after the retries": {
			requests: "0 11", want: "120 2060",
			changes: with(tenSeconds, ifError, outage, "tiers.origin.timeout=1s", "tiers.origin.retries=1"),
		},
		"and is no use while the origin is well": {
			requests: "0 11", want: "120 120", changes: with(tenSeconds, ifError),
		},
		"without revalidation the body travels again": {
			requests: "0 12", want: "1120 1120", changes: with(tenSeconds, slowLink),
		},
		"with it, none does": {
			requests: "0 12 21 23", want: "1120 120 20 120", changes: with(tenSeconds, slowLink, revalidate),
			figures: figures{"tiers.edge.revalidated": 2, "tiers.origin.bytes_sent": 1e7,
				"tiers.shield.bytes_sent": 1e7},
		},
		"unless it has changed": {
			requests: "0 12", want: "1120 1120",
			changes: with(tenSeconds, slowLink, revalidate, "workload.classes.c.changes_every=1ms"),
			figures: figures{"tiers.edge.revalidated": 0},
		},
		"a ttl is revalidated too": {
			requests: "0 12", want: "1120 120", changes: with("tiers.edge.cache.ttl=3s", slowLink, revalidate),
		},
		"the origin reads nothing for it, and the cache its own copy": {
			requests: "0 12", want: "220 127",
			changes: with(tenSeconds, revalidate, "tiers.origin.disk={type: ram, latency: 100ms}",
				"tiers.edge.disk={type: ram, latency: 7ms}"),
		},
		"a browser revalidates through an edge that does not": {
			requests: "0 12", want: "1120 120",
			changes: with(tenSeconds, browser, "clients.0.cache.revalidate=true",
				"network.links.0.bandwidth=10MB/s"),
			figures: figures{"tiers.origin.bytes_sent": 2e7},
		},
		"uncacheable requests are neither kept nor coalesced": {
			requests: "0 0.01 1", want: "120 120 120", changes: with("workload.classes.c.cacheable=false", browser),
			figures: figures{"tiers.edge.uncacheable": 3, "tiers.edge.nodes.0.objects": 0},
		},
		"nor does a request wait for an answer that is never fresh": {
			requests: "0 0.01", want: "120 120", changes: with("workload.classes.c.max_age=0s"),
		},
		"a variant is made from a stale source, and its refresh fetches the source": {
			requests: "0 11 12", want: "127 27 27",
			changes: with(tenSeconds, whileFresh, "workload.variants=[{name: s, size: 1KB}, {name: l, size: 2KB}]",
				"tiers.origin.stores=l", "tiers.edge.resize={time: 7ms, keep: source}"),
			figures: figures{"tiers.origin.bytes_sent": 4e7, "tiers.edge.resized": 2},
		},
	} {
		t.Run(name, func(t *testing.T) { p.check(t, false) })
	}
}

// A copy that lives for T is outdated, at an age a, with the chance 1 − exp(−a/C).
func TestOutdatedShareIsThePriceOfALongLifetime(t *testing.T) {
	for _, c := range []struct{ life, changes float64 }{{10, 10}, {10, 100}, {60, 10}} {
		x := c.life / c.changes
		runtest.Check(t, "cdn/stale", "workload.classes.page.stale_while_revalidate=null",
			"network.default.latency=0ms",
			"workload.classes.page.objects=10", "workload.classes.page.alpha=0", "workload.rate=100/s",
			fmt.Sprintf("workload.classes.page.max_age=%vs", c.life),
			fmt.Sprintf("workload.classes.page.changes_every=%vs", c.changes)).
			Within("classes.page.outdated_share", 1-(1-math.Exp(-x))/x, 0.08).
			Want("classes.page.tiers.edge.hit_ratio", 1-1/(1+10*c.life), 0.001)
	}
}

func TestExpiredObjectsAreNeitherServedNorPaidFor(t *testing.T) {
	runtest.Fault(t, "infinite-ttl-cost").Within("cost.storage", 1, 0.1)
	runtest.Fault(t, "infinite-ttl-cost", "tiers.edge.cache={capacity: 1e9 objects, ttl: 10s}").
		Within("cost.storage", 1, 0.1)
	runtest.Fault(t, "static-ignores-ttl").Within("tiers.edge.hit_ratio", 0.1/1.1, 0.03)
	runtest.Fault(t, "static-ignores-ttl", "tiers.edge.cache.static.share=100%").
		Within("tiers.edge.hit_ratio", 0.1/1.1, 0.03)
}
