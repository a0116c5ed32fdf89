package cachescape_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
)

func TestOffloadCountsWhatIsFetchedBeyondARange(t *testing.T) {
	const offload = "tiers.edge.offload"
	o := runFault(t, "byte-hit-not-offload").want("tiers.edge.byte_hit_ratio", 0.951, 0.002).want(offload, 0.604, 0.005)
	o.want(offload, 1-o.at("tiers.origin.bytes_sent")/o.at("tiers.edge.bytes_sent"), 1e-12)
	o.want("tiers.edge.nodes.London.offload",
		1-o.at("flows.tier=origin,from=London.bytes")/o.at("tiers.edge.nodes.London.bytes_sent"), 1e-12)
	o = runFault(t, "byte-hit-not-offload", "tiers.edge.slice=2MB")
	o.want(offload, o.at("tiers.edge.byte_hit_ratio"), 0.001)
}

// Each of two nodes has all of its part of the objects, and gets the rest from its peer.
func TestOffloadInBrowsersAndAmongPeers(t *testing.T) {
	o := runFault(t, "drill-link-busy", "tiers.edge.cache={capacity: 1GB}", "tiers.edge.collaborative=true")
	sent := o.at("flows.from=Dallas,to=Dallas.bytes") + o.at("flows.peer=true,to=Dallas.bytes")
	o.want("tiers.edge.offload", 1, 0).
		want("tiers.edge.nodes.Dallas.offload", 1-o.at("flows.peer=true,from=Dallas.bytes")/sent, 1e-12)
	runFault(t, "drill-link-busy", "clients.0.count=10", "clients.0.cache={capacity: 25MB}").
		want("tiers.browser.offload", 0.25, 0.01)
}

func TestACrowdTakesItsClassesSizes(t *testing.T) {
	var log strings.Builder
	log.WriteString("time,key,size\n")
	for i := range 5000 {
		kind := "html,10000"
		if i%100 < 10 {
			kind = "mp4,10000000"
		}
		fmt.Fprintf(&log, "%d,/f%d.%s\n", 1_700_000_000+i, i%100, kind)
	}
	path := "workload.path=" + testkit.File(t, "log.csv", log.String())
	for class, size := range map[string]float64{"pages": 1e4, "video": 1e7} {
		o := runFault(t, "crowd-class-size", path, "events.0.crowd.class="+class, "events.0.crowd.objects=7")
		o.want("requests", 15_000, 400).want("classes."+class+".bytes", size*o.at("classes."+class+".requests"), 0)
	}
}

func TestViewsAreCountedBesideRequests(t *testing.T) {
	// A film is 50 ranges, and 0.8 views begin each second.
	o := runFault(t, "video-failure-diluted", "tiers.edge.timeout=1min").within("classes.video.views", 0.8*900, 0.1)
	o.want("classes.video.requests", 50*o.at("classes.video.views"), 0).
		want("classes.img.views", o.at("classes.img.requests"), 0).lacks(notes.ClassFailed)
	o = runFault(t, "video-failure-diluted", "tiers.edge.failure_rate=0.2%", "expect=latency_ms.p50 < 1000")
	o.want("failed_share", 0.002, 0.0005).want("classes.video.failed_share", 1-math.Pow(0.998, 50), 0.035)
	if o.has(notes.ClassFailed).Expectations[0].Holds {
		t.Errorf("with a tenth of the films broken off, %+v", o.Expectations[0])
	}
}

func TestAServersOwnDefaultLifetimeIsNamed(t *testing.T) {
	like := func(changes ...string) outcome {
		return runFault(t, "speed-lifetimes", append(changes, "tiers.edge.like=varnish", "workload.duration=20min")...)
	}
	like().lacks(notes.LikeNoLifetime)
	// Each of 1,000 objects is then refreshed at its first request after 120 s, which is 10 s later on average.
	like("workload.classes.p.max_age=null").cured(notes.LikeNoLifetime).within("tiers.origin.requests", 900/0.130, 0.03)
}
