package cachescape_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestALifetimeLongerThanTheRunWarns(t *testing.T) {
	const outdated = "classes.p.outdated_share"
	short := func(changes ...string) runtest.Outcome {
		return runtest.Fault(t, "lifetime-outruns-run",
			append(changes, "workload.classes.p.objects=200", "workload.rate=1/s")...)
	}
	runtest.Fault(t, "lifetime-outruns-run").Lacks(notes.LongLifetime, notes.SlowChanges)
	long := short("workload.classes.p.max_age=1d").Has(notes.LongLifetime).Cured(notes.SlowChanges)
	long.Lacks(notes.LongLifetime).Want(outdated, 1/math.E, 0.03)
	short("workload.classes.p.max_age=null", "tiers.edge.cache.ttl=12h").Has(notes.SlowChanges).
		Cured(notes.LongLifetime)
	short("workload.classes.p.max_age=null").Cured(notes.SlowChanges).Want(outdated, 1, 0.05)
	short("workload.classes.p.max_age=1min", "workload.classes.p.changes_every=3d").Cured(notes.SlowChanges)
	// Copies that are evicted within seconds never get old, and a year's lifetime costs next to no fetches.
	runtest.Fault(t, "lifetime-outruns-run", "workload.classes.p.max_age=1d", "tiers.edge.cache.capacity=1MB").
		Lacks(notes.LongLifetime, notes.SlowChanges)
	short("workload.classes.p.max_age=365d", "workload.classes.p.changes_every=null").Lacks(notes.LongLifetime)
}

// dailyLog has 600 requests an hour from 06:00 to 18:00, and 200 at night.
func dailyLog(t *testing.T, hours int, maxAge string) string {
	t.Helper()
	var log strings.Builder
	log.WriteString("time,key,size,max_age\n")
	for hour := range hours {
		count := 200
		if hour%24 >= 6 && hour%24 < 18 {
			count = 600
		}
		for i := range count {
			fmt.Fprintf(&log, "%d,/o%d,1000,%s\n", 1_699_920_000+hour*3600+i*3600/count, i%100, maxAge)
		}
	}
	return testkit.File(t, "log.csv", log.String())
}

func TestPartOfADayWarnsInEveryKindOfWorkload(t *testing.T) {
	const text = `{workload: %s, clients: {at: Chicago}, tiers: [{name: edge, at: Chicago, cache: {capacity: 1GB}},
{name: origin, at: Chicago}]}`
	play := func(workload string, changes ...string) runtest.Outcome {
		s, err := scenarios.Parse("day", fmt.Appendf(nil, text, workload), scenarios.Options{Set: changes})
		return runtest.Run(t, s, err)
	}
	trace := func(hours int, maxAge string) string {
		return fmt.Sprintf("{type: trace, path: %q}", dailyLog(t, hours, maxAge))
	}
	play(trace(48, "60"), "warmup=24h").Lacks(notes.Rhythm)
	play(trace(48, "60"), "warmup=42h").Warns("it saw 50% of the day's mean rate").Cured(notes.Rhythm)
	play(trace(5, "60")).Lacks(notes.PartOfDay, notes.LongLifetime)
	play(trace(5, "60"), "prices={gb_stored: 1}").Has(notes.PartOfDay)
	play(trace(5, "86400")).Has(notes.LongLifetime)

	// From 04:00 to 08:00 the mean rate is the day's, but the peak is not reached.
	const social = "{type: social, objects: 500, size: 1KB, rate: 0.2/s, duration: 8h, rhythm: 0.6, history: 1d}"
	play(social, "warmup=4h").Warns("at most 80.9% of the peak").Cured(notes.Rhythm)
}

func TestWhatNeverComesRoundWarns(t *testing.T) {
	runtest.File(t, "graceful-prefetch", "workload.duration=2d", "workload.drift={share: 10%, every: 3d}").
		Cured(notes.LongPeriod)
}

func TestFixesCure(t *testing.T) {
	runtest.Fault(t, "filling-unwarned").Cured(notes.Filling)
	runtest.Fault(t, "percentile-interval", "workload.requests=300").Cured(notes.FewRequests)
	runtest.Fault(t, "video-failure-diluted", "workload.duration=90s", "warmup=1min").Cured(notes.LongViews)
	runtest.Fault(t, "drill-link-busy", "workload.rate=300/s", "workload.duration=2min").Cured(notes.Saturated)
	runtest.Fault(t, "drill-link-busy", "events=[{at: 200s, for: 100s, down: edge/Dallas}]").
		Cured(notes.SaturatedInPart)
	runtest.Fault(t, "drill-link-busy", "events=[{at: 1h, purge: edge}]", "tiers.edge.cache={capacity: 1GB}").
		Cured(notes.Event)
	slow := runtest.Fault(t, "percentile-interval", "tiers.origin.workers={count: 2, time: 70ms}").
		Cured(notes.Saturated)
	slow.Want("tiers.origin.nodes.0.worker_utilization", 0.7, 0.08)
}

// A short run is set against one that is ten times as long, after a warm-up of its whole length.
func TestAShortRunAgreesWithALongOneOrWarns(t *testing.T) {
	testkit.Slow(t)
	testkit.Cases(t, 40)
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		lifetime := fmt.Sprint(rapid.IntRange(10, 1500).Draw(t, "lifetime"), "s")
		text := fmt.Sprintf(`{seed: %d, warmup: %s, clients: {at: Chicago},
workload: {type: zipf, rate: 20/s, duration: 10min, classes: [{name: p, objects: 200, alpha: %s, size: 1KB,
  changes_every: %s, max_age: %s}]},
tiers: [{name: edge, at: Chicago, cache: {capacity: %s, ttl: %s}}, {name: origin, at: Ashburn}]}`,
			rapid.IntRange(1, 1000).Draw(t, "seed"), d.One("1min", "5min"), d.One("0", "0.8"), d.One("2min", "30min"),
			d.One(lifetime, "1000d"), d.One("1MB", "50KB"), lifetime)
		short, long := d.Run(text), d.Run(text, "warmup=30min", "workload.duration=150min")
		isFilling := notes.HasCode(short.Notes, notes.Filling)
		want, got := float64(long.Tiers[0].Fetches)/long.DurationS*short.DurationS, float64(short.Tiers[0].Fetches)
		if math.Abs(got-want) > 0.15*want+3*math.Sqrt(want) && !isFilling &&
			!notes.HasCode(short.Notes, notes.LongLifetime) {
			t.Fatalf("there are %v fetches for %v, with the warnings %q", got, want, short.Warnings)
		}
		want, got = long.Classes[0].OutdatedShare, short.Classes[0].OutdatedShare
		const objectsThatCount = 20 // under a Zipf law
		noise := 3 * math.Sqrt(want/objectsThatCount/4)
		if math.Abs(got-want) > 0.15*want+noise && !notes.HasCode(short.Notes, notes.SlowChanges) {
			t.Fatalf("%v are outdated for %v, with the warnings %q", got, want, short.Warnings)
		}
	})
}

func TestTheWarmUpThatIsOfferedIsLongEnough(t *testing.T) {
	testkit.Slow(t)
	testkit.Cases(t, 40)
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		text := fmt.Sprintf(`{seed: %d, warmup: %s, clients: {at: [Chicago, Dallas], count: 10, %s},
workload: {type: zipf, rate: 50/s, duration: 1min, objects: %s, alpha: %s, size: 1KB},
tiers: [{name: edge, at: %s, cache: {%s%s}}, {name: origin, at: Ashburn}]}`,
			rapid.IntRange(1, 1000).Draw(t, "seed"), d.One("none", "10%", "20s"), d.Some("cache: {capacity: 200KB}"),
			d.One("500", "5000"), d.One("0", "0.7", "1.1"), d.One("Chicago", "[Chicago, Dallas]"), d.Some("ttl: 2min"),
			d.One("capacity: 400KB", "capacity: 3MB", "policy: infinite"))
		note := runtest.NoteOf(d.Run(text).Notes, notes.Filling)
		if note == nil {
			return
		}
		if again := d.Run(text, notes.Changes(*note)...); notes.HasCode(again.Notes, notes.Filling) {
			t.Fatalf("after %q the warnings are %q", note.Text, again.Warnings)
		}
	})
}

func oneEdge(t *testing.T, workload string, changes ...string) runtest.Outcome {
	t.Helper()
	own := []string{"tiers.shield=null", "tiers.edge.cache.capacity=100GB", "workload=" + workload}
	own = append(own, "workload.size=1KB")
	return runtest.Fault(t, "shield-changes-bytes", append(own, changes...)...)
}

// Each object is asked for every 1,000 s and changes every 3,600 s, so 1,000 of 4,600 stale copies are outdated.
func TestAStaleWindowLongerThanTheRunSaysSo(t *testing.T) {
	oneEdge(t, "{type: zipf, rate: 3/s, duration: 10min, classes: [{name: p, objects: 3000, alpha: 0, max_age: 1s, "+
		"stale_while_revalidate: 1d, changes_every: 1h}]}", "warmup=2min").
		Cured(notes.SlowChanges).Want("classes.p.outdated_share", 1000.0/4600, 0.03)
}

// A cache holds the objects that were asked for within the last 500 s: 200,000 (1 - exp(-500/2,000)) of them.
func TestAnInactiveLongerThanTheWarmUpSaysSo(t *testing.T) {
	oneEdge(t, "{type: zipf, rate: 100/s, duration: 5min, objects: 200000, alpha: 0}", "warmup=1min",
		"tiers.edge.cache.inactive=500s").Cured(notes.LongLifetime).Within("tiers.edge.nodes.0.objects", 44_240, 0.02)
}

func TestAnOutageBetweenWavesOfExpiriesSaysSo(t *testing.T) {
	const pages = "classes: [{name: p, objects: 200, alpha: 0, max_age: 170s}]"
	oneEdge(t, "{type: zipf, rate: 200/s, duration: 10min, "+pages+"}", "warmup=1min",
		"events=[{at: 200s, for: 100s, down: origin}]").
		Want("failed", 0, 0).Cured(notes.ExpiryWaves).Within("failed", 100*200, 0.1)
}

// One object has all the requests, so a purge of half of the objects takes it for about half of the seeds.
func TestAPurgeOfAShareDependsOnTheSeed(t *testing.T) {
	purged := 0.0
	for seed := range 40 {
		purged += oneEdge(t, "{type: zipf, rate: 10/s, duration: 10s, objects: 1}", fmt.Sprint("seed=", seed),
			"events=[{at: 5s, purge: edge, share: 50%}]").At("tiers.origin.requests") - 1
	}
	testkit.Near(t, "the purges that took it", purged, 20, 10)
	oneEdge(t, "{type: zipf, rate: 300/s, duration: 1min, objects: 10000, alpha: 1.3}", "scale=0.05",
		"events=[{at: 30s, purge: edge, share: 20%}]").Warns("a purge's effect")
}
