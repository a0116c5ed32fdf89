package drill

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

var whole = experiment.Shard{Index: 1, Count: 1}

func drillFault(t *testing.T, name string, o Options, changes ...string) *Result {
	t.Helper()
	s, err := scenarios.Load("../../../testdata/faults/"+name+".yaml", scenarios.Options{Set: changes})
	testkit.Must(t, err)
	o.Each, o.Tier = "node", "edge"
	p, err := NewPlan(t.Context(), s, o, "")
	testkit.Must(t, err)
	r, err := p.Run(t.Context(), whole, experiment.Pool{})
	testkit.Must(t, err)
	return r
}

func (r *Result) wantCovers(t *testing.T, from, to time.Duration) {
	t.Helper()
	if r.AtS > from.Seconds() || r.AtS+r.ForS < to.Seconds() {
		t.Errorf("the outage is from %v s for %v s", r.AtS, r.ForS)
	}
}

func TestABusyLinkBreaksADrill(t *testing.T) {
	const link = "link from Ashburn to Chicago"
	for _, condition := range []string{
		"busiest.utilization < 80%", "links.*.utilization < 80%", "links.from=Ashburn,to=Chicago.utilization < 80%",
	} {
		r := drillFault(t, "drill-link-busy", Options{}, "expect="+strconv.Quote(condition))
		d := r.of(t, "edge/Dallas")
		if d.Holds || d.Broken[0].Resource != link || d.Broken[0].Value < 0.999 || d.Saturated[0].Name != link {
			t.Errorf("%s: %+v", condition, d)
		}
		testkit.Near(t, "the traffic that went to Chicago", d.Moved[0].Share, 1, 0.001)
		if !r.Baseline.Holds || !strings.Contains(strings.Join(r.Warnings, ""), link) {
			t.Errorf("the warnings are %q", r.Warnings)
		}
	}
}

func TestEveryNodeCountsHoweverManyThereAre(t *testing.T) {
	var sites, idle []string
	for i := range 310 {
		sites, idle = append(sites, fmt.Sprintf("s%d: {lat: -60, lon: %d}", i, i/2)), append(idle, fmt.Sprint("s", i))
	}
	r := drillFault(t, "drill-link-busy", Options{}, "network=null", "tiers.edge.workers={time: 8ms}",
		"sites={"+strings.Join(sites, ", ")+"}", "tiers.origin.at=[Ashburn, "+strings.Join(idle, ", ")+"]")
	d := r.of(t, "edge/Dallas")
	if d.Holds || d.Broken[0].When != InOutage || d.Broken[0].Resource != "workers of edge/Chicago" ||
		len(d.Moved) != 1 {
		t.Errorf("110/s at 8 ms each give %+v and %+v", d.Broken, d.Moved)
	}
}

// Each client gets about 55% of what its line carries. With retries that time out, it gets twice that.
func TestALastMileCounts(t *testing.T) {
	r := drillFault(t, "drill-link-busy", Options{}, "clients.0={at: [Chicago, Dallas], access: {bandwidth: 100MB/s}}",
		"network={default: {latency: 1ms}, links: [{between: [Chicago, Dallas], latency: 2s}]}",
		"tiers.edge.timeout=3s")
	if d := r.of(t, "edge/Dallas"); d.Holds || d.Broken[0].Resource != "last mile at Dallas" {
		t.Errorf("%+v", d.Broken)
	}
}

func TestTheOutageCoversThePeak(t *testing.T) {
	r := drillFault(t, "drill-off-peak", Options{})
	r.wantCovers(t, 35*time.Hour, 37*time.Hour)
	if r.Drills[1].Holds || notes.HasCode(r.Notes, notes.OffPeak) {
		t.Errorf("at the peak, %+v with %q", r.Drills[1].Broken, r.Warnings)
	}
	drillFault(t, "drill-off-peak", Options{For: time.Hour}, "warmup=40h").
		wantCovers(t, 2430*time.Minute, 2470*time.Minute)
	night := drillFault(t, "drill-off-peak", Options{At: 26 * time.Hour, For: 4 * time.Hour})
	if !night.Drills[0].Holds || !notes.HasCode(night.Notes, notes.OffPeak) {
		t.Errorf("at night, %+v with %q", night.Drills[0].Broken, night.Warnings)
	}
	drillFault(t, "drill-link-busy", Options{}, "events=[{at: 500s, for: 20s, crowd: {rate: 50/s}}]").
		wantCovers(t, 505*time.Second, 515*time.Second)
}

func TestTheOutageCoversATracesRush(t *testing.T) {
	for _, rush := range []int{300, 2900, 3550} {
		var log strings.Builder
		log.WriteString("time,key,size\n")
		for second := range 3600 {
			count := 5
			if second >= rush && second < rush+50 || second < 100 {
				count = 40
			}
			for i := range count {
				fmt.Fprintf(&log, "%d,/o%d,1000\n", 1_700_000_000+second, i)
			}
		}
		workload := fmt.Sprintf("workload={type: trace, path: %q}", testkit.File(t, "log.csv", log.String()))
		r := drillFault(t, "drill-link-busy", Options{}, workload, "warmup=200s")
		r.wantCovers(t, time.Duration(rush+20)*time.Second, time.Duration(rush+45)*time.Second)
		if r.AtS < 200 {
			t.Errorf("the outage begins in the warm-up, at %v s", r.AtS)
		}
	}
}

// A view is 50 requests, so 2 views a second fill an interval of 1,000 requests in 10 s.
func TestIntervalsFollowTheRequestsMade(t *testing.T) {
	r := drillFault(t, "video-failure-diluted", Options{}, "tiers.edge.at=[Chicago, Dallas]", "workload.rate=2/s",
		"workload.classes=[{name: video, objects: 10, size: 100MB, range: 2MB, bitrate: 16Mbit/s}]")
	testkit.Near(t, "the interval", r.IntervalS, 10, 0.1)
}

func TestABreachSaysWhenItWas(t *testing.T) {
	for condition, want := range map[string]Phase{
		"clients.west.latency_ms.p50 < 10": InBoth, "tiers.edge.hit_ratio > 90%": InReturn,
		"clients.west.latency_ms.min < 10": InOutage, "tiers.backend.requests < 1000": InWholeRun,
	} {
		r := drills(t, Options{Tier: "edge", At: 400 * time.Second, For: 100 * time.Second}, "detection=0s",
			"expect="+condition, "workload.duration=600s")
		if d := r.of(t, "edge/w"); d.Holds || d.Broken[0].When != want {
			t.Errorf("%s: %+v", condition, d.Broken)
		}
	}
}

// loaded draws a system in which losing a node may overload any kind of resource.
func loaded(d testkit.Dice) string {
	return fmt.Sprintf(`{seed: %d, warmup: 20s, detection: 1s, sites: {a: {}, b: {}, c: {}},
workload: {type: zipf, rate: 60/s, duration: 120s, classes: [{name: img, objects: 300, size: 50KB, %s},
  {name: video, share: 3%%, objects: 5, size: 1MB, range: 100KB}]},
clients: [{at: [a, b], count: %s, access: {bandwidth: 4MB/s}}],
tiers: [{name: edge, at: [a, b], %s}, {name: origin, at: c, %s}],
network: {default: {latency: 10ms, bandwidth: %s}, %s}, events: [%s],
expect: [%s]}`,
		rapid.IntRange(1, 1000).Draw(d.T, "seed"), d.Some("max_age: 10s"), d.One("1", "50"),
		d.Some("cache: {capacity: 10MB}", "retries: 1", "workers: {time: 15ms}", "timeout: 400ms", "queue_limit: 30"),
		d.Some("disk: {type: hdd}", "workers: {count: 2, time: 20ms}"), d.One("3MB/s", "5MB/s", "50MB/s"),
		d.Some("fairness: max-min"), d.Some("{at: 90s, for: 10s, crowd: {rate: 40/s}}"),
		d.Some("latency_ms.p99 < 400", "latency_ms.mean < 80", "failed_share < 0.5%", "busiest.utilization < 80%",
			"links.*.utilization < 70%", "tiers.*.nodes.*.worker_utilization < 90%",
			"classes.video.latency_ms.p90 < 200", "tiers.origin.requests < 3000"))
}

// Each drill is set against a run with its event, and against one that measures only the outage.
func TestADrillSeesWhateverARunDoes(t *testing.T) {
	testkit.Cases(t, 40)
	rapid.Check(t, func(t *rapid.T) {
		text := loaded(testkit.Dice{T: t})
		t.Log(text)
		must := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		s, err := scenarios.Parse("loaded", []byte(text), scenarios.Options{})
		must(err)
		p, err := NewPlan(t.Context(), s, Options{Each: "node", Tier: "edge"}, "")
		must(err)
		r, err := p.Run(t.Context(), experiment.Shard{Index: 1, Count: 2}, experiment.Pool{})
		must(err)
		d := r.Drills[0]
		run := func(changes ...string) results.Run {
			event := fmt.Sprintf("events.%d={at: %vs, for: %vs, down: %s, cold: true}",
				len(s.Nodes.Events), r.AtS, r.ForS, d.Target)
			with, err := s.With(append(changes, event)...)
			must(err)
			out, err := cachescape.Run(t.Context(), with)
			must(err)
			return out
		}
		isBroken := func(e results.Expectation) bool {
			return slices.ContainsFunc(d.Broken, func(b Breach) bool { return b.Condition == e.Condition })
		}
		all := run()
		for _, e := range all.Expectations {
			if !e.Holds && !isBroken(e) {
				t.Fatalf("run has %+v, and the drill %+v", e, d.Broken)
			}
		}
		if !slices.Equal(all.Saturated, d.Saturated) {
			t.Fatalf("run has %+v, and the drill %+v", all.Saturated, d.Saturated)
		}
		for _, note := range all.Notes {
			if !notes.HasLike(slices.Concat(r.Notes, d.Notes), note) {
				t.Fatalf("the drill lacks %q", note.Text)
			}
		}
		outage := run(fmt.Sprint("warmup=", r.AtS, "s"), fmt.Sprint("workload.duration=", r.AtS+r.ForS, "s"))
		for i, e := range outage.Expectations {
			// The two differ in a few requests at either end.
			if c := p.conditions[i]; !e.Holds && suitsWindows(c) && c.Shortfall(e.Value) > 0.1 &&
				e.Reason == "" && !isBroken(e) {
				t.Fatalf("the outage alone has %+v, and the drill %+v", e, d.Broken)
			}
		}
	})
}

// In a system that has run for long, 100 of every 170 pages would expire in the outage. Here all expire at
// 170 s, 340 s and 510 s, and the usual outage is from 200 s to 300 s.
func TestAnOriginFailsWhenCopiesExpire(t *testing.T) {
	pages := []string{
		"workload={type: zipf, size: 1KB, rate: 200/s, duration: 10min, " +
			"classes: [{name: p, objects: 200, alpha: 0, max_age: 170s}]}",
		"warmup=1min", "expect=failed_share < 1%",
	}
	if d := drills(t, Options{Tier: "backend"}, pages...).Drills[0]; d.Holds || d.AtS == nil {
		t.Errorf("the drill is %+v", d)
	}
	between := drills(t, Options{Tier: "backend", At: 200 * time.Second, For: 100 * time.Second}, pages...)
	if !between.Drills[0].Holds || !notes.HasCode(between.Notes, notes.OffPeak) {
		t.Errorf("between the waves, %+v with %q", between.Drills[0].Broken, between.Warnings)
	}
}

// The west is busiest overall, early on. Later two eastern nodes have 70/s between them, which at
// 15 ms each is 105% of the one worker that is left when either fails.
func TestARegionFailsAtItsOwnPeak(t *testing.T) {
	var log strings.Builder
	log.WriteString("time,key,size,site\n")
	for second := range 2400 {
		west, east := 5, 5
		if second >= 600 && second < 1000 {
			west = 100
		} else if second >= 1500 && second < 1900 {
			east = 35
		}
		log.WriteString(strings.Repeat(fmt.Sprintf("%d,a,1,London\n", second), west))
		log.WriteString(strings.Repeat(fmt.Sprintf("%d,b,1,Sydney\n%[1]d,b,1,Melbourne\n", second), east))
	}
	s, err := scenarios.Parse("regions", []byte(`{warmup: 100s, detection: 0s, expect: latency_ms.p99 < 2000,
clients: {at: [London, Sydney, Melbourne]},
tiers: {name: edge, workers: {time: 15ms}, at: [{site: London, workers: {count: 4}}, Sydney, Melbourne]}}`),
		scenarios.Options{Trace: []string{testkit.File(t, "log.csv", log.String())}})
	testkit.Must(t, err)
	p, err := NewPlan(t.Context(), s, Options{Each: "node"}, "")
	testkit.Must(t, err)
	r, err := p.Run(t.Context(), whole, experiment.Pool{})
	testkit.Must(t, err)
	if d := r.of(t, "edge/Sydney"); d.Holds || d.AtS == nil || *d.AtS < 1400 || *d.AtS > 1600 {
		t.Errorf("the drill is %+v", d)
	}
}

func TestASmallClassCannotFailWithinTheRunsShare(t *testing.T) {
	classes := "workload={type: zipf, size: 1KB, rate: 300/s, duration: 20min, classes: [{name: img, objects: 200}, " +
		"{name: api, share: 0.3%, objects: 100, cacheable: false}]}"
	for condition, holds := range map[string]bool{"failed_share < 1%": false, "failed_share < 2%": true} {
		if d := drills(t, Options{Tier: "backend"}, classes, "expect="+condition).Drills[0]; d.Holds != holds {
			t.Errorf("%s: %+v", condition, d.Broken)
		}
	}
}
