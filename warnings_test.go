package cachescape_test

import (
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestFailuresCount(t *testing.T) {
	for _, change := range []string{
		"seed=1", "events.0.down=edge", "expect=[latency_ms.mean < 50]", "expect=[tiers.backend.hop_ms.p99 < 500]",
	} {
		o := runtest.Fault(t, "outage-passes-expect", change)
		if o.Expectations[0].Holds {
			t.Errorf("with %s, %+v", change, o.Expectations[0])
		}
		if !strings.Contains(o.Warnings[0], "requests failed") {
			t.Errorf("the first warning is %q", o.Warnings[0])
		}
	}
	o := runtest.Fault(t, "outage-passes-expect", "expect=[latency_ms.p99 < 50, failed_share < 20%]")
	if !o.Expectations[0].Holds {
		t.Errorf("beside a condition on failures, %+v", o.Expectations[0])
	}
	runtest.Fault(t, "served-ratio-failing").Want("failed_share", 1, 0).Want("tiers.edge.served_ratio", 0, 0)
	// The drive reads for everyone, but always too late.
	runtest.Check(t, "disk-queue", "workload.requests=1000", "tiers.0.timeout=1ms").Want("tiers.0.hit_ratio", 1, 0).
		Want("tiers.0.served_ratio", 0, 0)
}

func TestSaturationIsFoundWhereverAndWheneverItIs(t *testing.T) {
	testkit.Slow(t)
	runtest.Fault(t, "busiest-drive-warmup").Want("busiest.utilization", 1, 0.001).Warns("saturated, so")
	runtest.Fault(t, "last-mile-unwarned").Want("busiest.utilization", 1, 0.001).Warns("last mile at Chicago")
	// With this activity, the first of 100,000 clients makes a third of the requests.
	runtest.Fault(t, "last-mile-unwarned", "workload.type=social", "workload.activity=0.9",
		"workload.rate=100/s", "clients.0.count=100000").Warns("last mile at Chicago")
	runtest.Fault(t, "retry-storm").Warns("disk of origin/Ashburn (for 90 s from 30 s)")
	// One photo is on one of the ten servers, whose core is asked for 150%.
	runtest.Fault(t, "parallel-skips-resize",
		"workload={type: zipf, objects: 1, rate: 15/s, requests: 3000, variants: [{name: small, share: 1, size: "+
			"1B}, {name: large, size: 2B}]}",
		"tiers.origin={name: origin, at: Chicago, servers: 10, resize: {time: 100ms}}").
		Want("tiers.origin.nodes.0.cpu_utilization", 0.1, 0.001).
		Want("tiers.origin.nodes.0.busiest_cpu_utilization", 1, 0.01).Warns("resize cores of origin/Chicago")
	runtest.File(t, "flash-crowd").Warns("link from Washington to New York (for")
	for _, steady := range []string{"disk-queue", "shared-link", "resize-queue"} {
		runtest.Check(t, steady, "workload.requests=200000").SilentOn("saturated")
	}
}

func TestCachesOfEveryKindWarnWhileTheyFill(t *testing.T) {
	const filling = "still filling"
	for _, changes := range [][]string{
		{"seed=1"},
		{"tiers.edge.cache={capacity: 1GB}", "warmup=95%"},
		{"clients.0.cache={capacity: 1GB}", "tiers.edge.cache=none"},
		{"clients.0.cache={capacity: 1GB}", "tiers.edge.cache=none", "clients.0.count=10000"},
		{"tiers.edge.cache={capacity: 10 objects, static: {selector: mr, train: 50%}}"},
		{"tiers.edge.cache={policy: layered-lru, capacity: 1GB}", "workload.type=layered"},
		{"events={at: 198s, purge: edge}"},
	} {
		runtest.Fault(t, "filling-unwarned", changes...).Warns(filling)
	}
	runtest.Fault(t, "filling-unwarned", "workload.objects=500", "warmup=50%").SilentOn(filling)
	runtest.Fault(t, "infinite-ttl-cost", "warmup=20s").SilentOn(filling)
	runtest.Fault(t, "static-ignores-ttl").SilentOn(filling)
}

func TestWarnings(t *testing.T) {
	for want, o := range map[string]runtest.Outcome{
		"disk of backend/dc (100.0% busy)": runtest.Check(t, "disk-queue", "workload.rate=200/s",
			"workload.requests=20000"),
		"too few for p99 and":          runtest.Check(t, "disk-queue", "workload.requests=500"),
		"tier edge were still filling": runtest.Check(t, "che", "workload.requests=20000", "warmup=none"),
	} {
		if len(o.Warnings) != 1 || !strings.Contains(o.Warnings[0], want) {
			t.Errorf("warnings are %q, want only %q", o.Warnings, want)
		}
	}
}

func TestAServersOwnDefaultLifetimeIsNamed(t *testing.T) {
	like := func(changes ...string) runtest.Outcome {
		return runtest.Fault(t, "speed-lifetimes",
			append(changes, "tiers.edge.like=varnish", "workload.duration=20min")...)
	}
	like().Lacks(notes.LikeNoLifetime)
	// Each of 1,000 objects is then refreshed at its first request after 120 s, which is 10 s later on average.
	like("workload.classes.p.max_age=null").Cured(notes.LikeNoLifetime).Within("tiers.origin.requests", 900/0.130, 0.03)
}
