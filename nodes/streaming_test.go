package nodes_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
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
		"each tier waits for all of it": {
			requests: "0 2", want: "1720/1620 120/20", changes: narrowing,
		},
		"streamed, it takes the slowest link once": {
			requests: "0 2", want: "1120/120 120/20", changes: streaming,
			figures: figures{"time_ms.transfer": 550, "time_ms.propagation": 70},
		},
		"wherever that is": {
			requests: "0", want: "2120/120", changes: plus(streaming, "network.links.0.bandwidth=5MB/s"),
			figures: figures{"time_ms.transfer": 2000},
		},
		"waiters stream too, and a late one needs its own time": {
			requests: "0 0.05 0.5 1.05", want: "1120/120 1070/70 620/20 120/20", changes: streaming,
			figures: figures{"tiers.edge.coalesced": 3},
		},
		"unless they poll": {
			requests: "0 0.5", want: "1120/120 1120/1020", changes: plus(streaming, "tiers.edge.poll=500ms"),
		},
		"a drive is read first": {
			requests: "0", want: "3127/2127", changes: plus(streaming, disk),
		},
		"unless its server streams": {
			requests: "0", want: "2127/127", changes: plus(streaming, disk, "tiers.origin.stream=true"),
			figures: figures{"time_ms.disk": 2007},
		},
		"and a slowdown reaches that read": { // of which 1 s is left
			requests: "0", want: "4127/127",
			changes: plus(streaming, disk, "tiers.origin.stream=true",
				"events=[{at: 1067ms, slow: origin, factor: 3}]"),
		},
		"a timeout on the first byte spares a long transfer": {
			requests: "0", want: "1120/120", changes: plus(streaming, "tiers.edge.first_byte_timeout=121ms"),
		},
		"but not a tier that waits for all of it": {
			requests: "0", want: "-500", changes: plus(narrowing, "tiers.edge.first_byte_timeout=500ms"),
		},
		"the fill outlives its asker": {
			requests: "0 2", want: "-500 120/20", changes: plus(streaming, "tiers.edge.timeout=500ms"),
			figures: figures{"tiers.origin.requests": 1},
		},
		"an answer that breaks off is not retried, kept or billed in full": {
			requests: "0", want: "-620",
			changes: plus(streaming, "tiers.origin.retries=1", "events=[{at: 560ms, for: 1ms, down: origin}]"),
			figures: figures{"tiers.origin.bytes_sent": 5e6, "tiers.edge.bytes_sent": 5e6,
				"tiers.edge.nodes.0.objects": 0},
		},
		"though the client may start again": {
			requests: "0", want: "1740/740",
			changes: plus(streaming, "tiers.edge.retries=1", "events=[{at: 560ms, for: 1ms, down: origin}]"),
		},
		"a cache without slices fetches all of it for a range": {
			requests: "0:2-3 2:9-10", want: "1630/1620 30/20", changes: narrowing,
			figures: figures{"tiers.origin.bytes_sent": 1e7},
		},
		"a tier without a cache passes the range on": {
			requests: "0:2-3", want: "280/270", changes: plus(narrowing, "tiers.edge.cache=none"),
			figures: figures{"tiers.origin.bytes_sent": 1e6},
		},
		"a streamed range leaves when it has arrived": {
			requests: "0:2-3 0.2:0-0.5 0.3:9-10", want: "420/320 25/20 820/720", changes: streaming,
			figures: figures{"tiers.origin.bytes_sent": 1e7},
		},
		"a hedge is abandoned when the other answer begins": {
			requests: "0", want: "2070/120", // after 50 ms alone, the first has half of the link for 9.5 MB
			changes: plus(streaming, "tiers.origin.hedge_after=50ms"),
			figures: figures{"tiers.origin.hedges": 1, "tiers.shield.bytes_sent": 1e7},
		},
		"also over max-min links": {
			requests: "0:2-3 0.3:9-10", want: "420/320 820/720",
			changes: plus(streaming, "network.fairness=max-min"),
		},
		"slices are fetched in turn": { // each costs a round trip of 100 ms
			requests: "0 3", want: "1920/1820 120/20", changes: plus(narrowing, sliced),
			figures: figures{"tiers.edge.fetches": 3, "tiers.edge.requests": 2, "tiers.edge.nodes.0.objects": 3},
		},
		"and streamed": {
			requests: "0 0.2", want: "1320/120 1120/20", changes: plus(streaming, sliced),
			figures: figures{"tiers.origin.bytes_sent": 1e7},
		},
		"a range fetches only its slices": {
			requests: "0:5-6 1:4-8 2:7-9", want: "730/720 60/20 440/420", changes: plus(narrowing, sliced),
			figures: figures{"tiers.origin.bytes_sent": 6e6, "tiers.edge.hits": 1,
				"tiers.edge.byte_hit_ratio": 5.0 / 7},
		},
		"slices expire and are revalidated one by one": {
			requests: "0 20", want: "1920/1820 420/320",
			changes: plus(narrowing, sliced, "workload.classes.c.max_age=10s", "tiers.edge.cache.revalidate=true"),
			figures: figures{"tiers.edge.revalidated": 1, "tiers.origin.bytes_sent": 1e7},
		},
		"a browser keeps a range as it is": {
			requests: "0:2-3 3:2-3 4:3-4", want: "1630/1620 0/0 30/20",
			changes: plus(narrowing, "clients.0={at: home, cache: {capacity: 1MB}}"),
		},
		"the first byte waits in a FIFO queue": {
			requests: "0 2 2.05", want: "1720/1620 120/20 170/70",
			changes: plus(narrowing, "network.links.0.sharing=fifo"),
		},
	} {
		t.Run(name, func(t *testing.T) { p.check(t, true) })
	}
}

// Such a range is timed from the pace of the fetch, and so only to within 1%.
func TestAStreamedRangeFollowsTheFetch(t *testing.T) {
	sixthMB := cachescape.Request{Photo: 1, Size: 10 * units.MB, Offset: 5 * units.MB, Length: units.MB}
	for name, c := range map[string]struct {
		others  []cachescape.Request
		changes []string
		want    float64
	}{
		"the fetch has 2 MB, and then half of the link": {
			others: []cachescape.Request{{Photo: 2, Size: 10 * units.MB, Time: 200 * time.Millisecond}},
			want:   120 + 200 + 800,
		},
		"the shield fetches a second slice, after another round trip": {
			changes: with("tiers.shield.cache={capacity: 1GB}", "tiers.shield.slice=4MB"), want: 120 + 600 + 60,
		},
	} {
		s, err := scenarios.Parse("chain", []byte(runtest.Chain), scenarios.Options{Set: plus(streaming, c.changes...)})
		testkit.Must(t, err)
		s.Workload = workloads.From(slices.Values(append([]cachescape.Request{sixthMB}, c.others...)))
		var got []float64
		runtest.Run(t, s, nil, cachescape.WithObserver(func(e cachescape.Ending) {
			got = append(got, quantity.Milliseconds(e.Latency))
		}))
		testkit.Near(t, name, got[0], c.want, c.want/100)
	}
}

func TestAViewIsARunOfRanges(t *testing.T) {
	const video = "workload={type: zipf, rate: 1/s, requests: 2000, " +
		"classes: [{name: v, objects: 1, size: 9MB, range: 2MB}]}"
	runtest.YAML(t, runtest.Chain, video).Want("requests", 5*2000, 0).Want("classes.v.bytes", 9e6*2000, 0).
		Want("tiers.origin.requests", 1, 0).SilentOn("views are long")
	runtest.YAML(t, runtest.Chain, video, "workload.classes.v.continue=50%").
		Within("requests", 2000*(2-math.Pow(0.5, 4)), 0.05)
	// At 20 KB/s a view lasts for 400 s, and its ranges are on average 200 s after its start.
	runtest.YAML(t, runtest.Chain, video, "workload.classes.v.bitrate=20KB/s", "workload.requests=1000").
		Warns("views are long")
}

func TestMaxMinLinksAreProcessorSharingOnOneLink(t *testing.T) {
	const maxMin, short = "network.fairness=max-min", "workload.requests=300000"
	runtest.Check(t, "shared-link", maxMin, short).Within(runtest.Mean, 27, 0.03).
		Within("links.0.utilization", 0.6, 0.02)
	// Each of two clients has a last mile of its own, behind a link that is never full.
	runtest.Check(t, "shared-link", maxMin, short, "network.default.bandwidth=1TB/s", "clients.0.count=2",
		"clients.0.access={bandwidth: 10MB/s}").Within(runtest.Mean, 2+10/(1-0.3), 0.02).
		Within("busiest.utilization", 0.3, 0.03)

	s, err := scenarios.Load(runtest.Path(t, "checks/shared-link.yaml"), scenarios.Options{Set: with(maxMin,
		"workload.rate=1e5/s", "clients.0.count=5000", "clients.0.access={bandwidth: 10MB/s}")})
	testkit.Must(t, err)
	_, err = cachescape.Run(t.Context(), s)
	if err == nil || !strings.Contains(err.Error(), "the queue that grew is the link from") {
		t.Errorf("an overloaded link gave %v", err)
	}
}

func TestViewsAreCountedBesideRequests(t *testing.T) {
	// A film is 50 ranges, and 0.8 views begin each second.
	o := runtest.Fault(t, "video-failure-diluted", "tiers.edge.timeout=1min").
		Within("classes.video.views", 0.8*900, 0.1)
	o.Want("classes.video.requests", 50*o.At("classes.video.views"), 0).
		Want("classes.img.views", o.At("classes.img.requests"), 0).Lacks(notes.ClassFailed)
	o = runtest.Fault(t, "video-failure-diluted", "tiers.edge.failure_rate=0.2%", "expect=latency_ms.p50 < 1000")
	o.Want("failed_share", 0.002, 0.0005).Want("classes.video.failed_share", 1-math.Pow(0.998, 50), 0.035)
	if o.Has(notes.ClassFailed).Expectations[0].Holds {
		t.Errorf("with a tenth of the films broken off, %+v", o.Expectations[0])
	}
}
