package cachescape_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/config"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

// settingPaths lists the keys under a type. A struct that is used in several places is listed at the first.
func settingPaths(t reflect.Type, path string, seen map[reflect.Type]bool) (paths []string) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map {
		t = t.Elem()
	}
	fields := config.Fields(t)
	if len(fields) == 0 || strings.HasPrefix(fields[0].Owner.Name(), "Dist[") {
		return []string{path}
	}
	listed := maps.Clone(seen)
	for _, f := range fields {
		seen[f.Owner] = true
	}
	for _, f := range fields {
		if !listed[f.Owner] {
			paths = append(paths, settingPaths(f.Type, problem.Join(path, f.Key), seen)...)
		}
	}
	return paths
}

// A key's first cell in docs/scale.md has its path, or the last part of it after a sibling's path.
func TestEverySettingIsInTheTableOfScaleAndSpeed(t *testing.T) {
	page, err := os.ReadFile("docs/scale.md")
	testkit.Must(t, err)
	_, tables, _ := strings.Cut(string(page), "## Every setting")
	var listed []string
	for line := range strings.Lines(tables) {
		cells := strings.Split(line, "|")
		if len(cells) < 4 {
			continue
		}
		parent := ""
		for _, quoted := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cells[1], -1) {
			key := quoted[1]
			if dot := strings.LastIndexByte(key, '.'); dot >= 0 {
				parent, key = key[:dot], key[dot+1:]
			}
			listed = append(listed, problem.Join(parent, key))
		}
	}
	seen := map[reflect.Type]bool{}
	settings := settingPaths(reflect.TypeFor[nodes.TierSettings](), "tiers", seen)
	settings = append(settings, settingPaths(reflect.TypeFor[scenarios.Scenario](), "", seen)...)
	settings = slices.DeleteFunc(settings, func(path string) bool {
		return strings.HasPrefix(path, "lesson.") || strings.HasPrefix(path, "sweep.") // a run ignores them
	})
	for _, path := range settings {
		if !slices.Contains(listed, path) {
			t.Errorf("docs/scale.md does not say what scale and speed do to %s", path)
		}
	}
	for i, path := range listed {
		if !slices.Contains(settings, path) || slices.Contains(listed[:i], path) {
			t.Errorf("docs/scale.md has %s, which is no setting or is there twice", path)
		}
	}
}

func TestSpeedIsNotGrowthWhereObjectsExpire(t *testing.T) {
	fast := runtest.Fault(t, "speed-lifetimes", "workload.speed=10", "workload.duration=10min").Has(notes.Speed)
	grown := fast.Cured(notes.SpeedLifetimes)
	// Each object is fetched once in its lifetime and the second until its next request.
	testkit.Near(t, "the origin's rate", grown.At("tiers.origin.requests")/grown.DurationS, 1000.0/21, 1)
	runtest.Fault(t, "speed-lifetimes", "workload.speed=10", "workload.classes.p.max_age=null").
		Lacks(notes.Speed, notes.SpeedLifetimes)
}

// busy has the settings that count, remember or time something.
func busy(d runtest.Dice) string {
	cache := fmt.Sprintf("{%spolicy: %s, capacity: %s}",
		d.Some("ttl: 5s", "admit: {"+d.One("nth: 2, history: 2000", "adaptsize: true", "probability: 50%")+"}"),
		d.One("lru", "s3fifo", "lhd", "wtinylfu"), d.One("40MB", "5%", "3000 objects"))
	edge := d.Some("route: "+d.One("consistent-hash", "least-loaded"), "coalesce: false", "like: nginx", "servers: 2",
		d.Some("retry_budget: 10%")+"retries: 1", "connection: {keep_alive: 200ms, tls: 1.3}")
	backend := d.Some("disk: {type: flash, channels: 1, latency: 6ms, count: "+d.One("6", "20")+"}",
		"workers: {count: "+d.One("8", "20")+", time: {exponential: {mean: 4ms}}}", "queue_limit: 40", "timeout: 300ms")
	event := d.One("", "", "{at: 35s, for: 10s, down: edge/Dallas}", "{at: 35s, for: 10s, crowd: {rate: 200/s}}",
		"{at: 35s, purge: edge, share: 50%}")
	return fmt.Sprintf(`{seed: %d, warmup: 24s, prices: {gb_stored: 10, drive: 1, gb_transferred: %s},
workload: {type: zipf, rate: 600/s, duration: 60s, classes: [{%sname: a, objects: %s, alpha: %s, size: %s},
  {name: api, share: 10%%, objects: 1000, alpha: 0, size: 1KB, cacheable: false}]},
clients: [{%sat: Chicago, count: %s}], network: {default: {latency: %s, %s}}, events: [%s],
tiers: [{%sname: edge, at: [Dallas, Denver], cache: %s}, {%sname: backend, at: Miami}]}`,
		rapid.IntRange(1, 1000).Draw(d.T, "seed"), d.One("0", "0.01"), d.Some("max_age: 8s", "changes_every: 20s"),
		d.One("4000", "40000"), d.One("0", "0.7", "1.1"), d.One("10KB", "{lognormal: {median: 10KB, sigma: 1}}"),
		d.Some("cache: {capacity: 100KB}", "access: {bandwidth: 1MB/s}"), d.One("20", "200"), d.One("5ms", "80ms"),
		d.Some("bandwidth: 40MB/s"), event, edge, cache, backend)
}

// isNamed reports whether a note with one of the codes has one of some words for a figure.
func isNamed(r *cachescape.Result, codes []string, words ...string) bool {
	return slices.ContainsFunc(r.Notes, func(n results.Note) bool {
		hasWord := func(word string) bool { return strings.Contains(n.Text, word) }
		return slices.Contains(codes, n.Code) && slices.ContainsFunc(words, hasWord)
	})
}

// carriesOver checks a figure against a reference run's, within 10% and the noise of a sample.
func carriesOver(
	d runtest.Dice, r, reference *cachescape.Result, path string, factor float64, codes []string, words ...string,
) {
	want, got := d.Figures(reference, path)[0], factor*d.Figures(r, path)[0]
	noise := 4 * math.Sqrt(max(min(want, 1), 0.001)/float64(r.Requests))
	if want > 1 {
		noise *= 2 * want
	}
	if math.Abs(got-want) > 0.1*want+noise && !isNamed(r, codes, words...) {
		d.Fatalf("%s is %v for %v, with the warnings %q", path, got, want, r.Warnings)
	}
}

func TestABusyScaledRunAgreesWithTheFullOneOrNamesTheFigure(t *testing.T) {
	testkit.Slow(t)
	testkit.Cases(t, 40)
	codes := []string{notes.Scale, notes.ScaleHidesLoad}
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		text, scale := busy(d), rapid.SampledFrom([]float64{0.1, 0.25, 0.5}).Draw(t, "scale")
		full, scaled := d.Run(text), d.Run(text, fmt.Sprint("scale=", scale))
		carriesOver(d, scaled, full, "tiers.edge.hit_ratio", 1, codes, "hit ratios")
		carriesOver(d, scaled, full, "tiers.backend.share", 1, codes, "the load behind")
		carriesOver(d, scaled, full, runtest.Mean, 1, codes, "latency")
		carriesOver(d, scaled, full, "failed_share", 1, codes, "failed requests")
		carriesOver(d, scaled, full, "classes.a.outdated_share", 1, codes, "outdated")
		carriesOver(d, scaled, full, "cost.monthly", 1/scale, codes, "cost")
		carriesOver(d, scaled, full, "tiers.backend.nodes.0.disk_utilization", 1, codes, "the load behind", "disks'")
		carriesOver(d, scaled, full, "tiers.backend.nodes.0.worker_utilization", 1, codes, "the load behind",
			"workers'")
	})
}

// A run at a speed is read as having the hit ratios of speed 1, and the load of so many times the rate.
func TestASpedUpRunAgreesWithBothReadingsOrNamesTheFigure(t *testing.T) {
	testkit.Slow(t)
	testkit.Cases(t, 40)
	codes := []string{notes.Speed, notes.SpeedLifetimes}
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		text, speed := busy(d), rapid.SampledFrom([]float64{0.2, 3, 10}).Draw(t, "speed")
		const rate = 200
		calendar := []string{fmt.Sprint("workload.rate=", rate, "/s"), "workload.duration=150s"}
		usual, fast := d.Run(text, calendar...), d.Run(text, append(calendar, fmt.Sprint("workload.speed=", speed))...)
		carriesOver(d, fast, usual, "tiers.edge.hit_ratio", 1, codes, "hit ratios")
		carriesOver(d, fast, usual, "classes.a.outdated_share", 1, codes, "outdated")

		grown := d.Run(text, fmt.Sprint("workload.rate=", rate*speed, "/s"),
			fmt.Sprint("workload.duration=", 150/speed, "s"),
			fmt.Sprint("warmup=", 24/speed, "s"), "events=null")
		if strings.Contains(text, "events: []") { // an event's length has no one meaning in both
			carriesOver(d, fast, grown, "tiers.backend.share", 1, codes, "the load behind")
			carriesOver(d, fast, grown, runtest.Mean, 1, codes, "latency")
			carriesOver(d, fast, grown, "failed_share", 1, codes, "failed requests")
			carriesOver(d, fast, grown, "cost.monthly", 1, codes, "cost")
			return
		}
		isQuiet := strings.Contains(text, "purge")
		if !isQuiet && !isNamed(fast, codes, "failed requests") {
			t.Fatalf("the event's length is not doubted: %q", fast.Warnings)
		}
	})
}

func TestScaleAndSpeedKeepFiguresOrSayNot(t *testing.T) {
	runtest.Fault(t, "scale-zipf", "scale=0.01").Want("tiers.edge.hit_ratio", 0.395, 0.01).SilentOn("carry over")
	runtest.Fault(t, "scale-drives", "scale=0.025").Want("cost.monthly", 3, 1e-9).
		Warns("saturated at scale 1: disk of backend/Chicago (a load of 16").
		Warns("0.3 drives at backend/Chicago rounded to 1")
	runtest.Fault(t, "speed-cost", "workload.speed=4").Within("cost.transfer", 10_368, 0.01)
}

func scalable(d runtest.Dice) string {
	cache := fmt.Sprintf("{%spolicy: %s, capacity: %s}",
		d.Some("ttl: 5s"), d.One("lru", "s3fifo"), d.One("2MB", "40MB", "5%", "3000 objects"))
	return fmt.Sprintf(`{seed: %d, warmup: 40%%, prices: {gb_stored: 10, drive: 1, core: 1, gb_transferred: %s},
workload: {type: zipf, objects: 40000, alpha: %s, rate: 600/s, duration: 60s,
variants: [{name: s, share: 1, size: %s}, {name: l, size: 40KB}]},
clients: [{%sat: Chicago, count: %s}], network: {default: {latency: 5ms, %s}},
tiers: [{%sname: edge, at: [Dallas, Denver], cache: %s},
  {%sname: backend, at: Miami, disk: {type: flash, channels: 1, latency: 6ms, count: %s}}]}`,
		rapid.IntRange(1, 1000).Draw(d.T, "seed"), d.One("0", "0.01"), d.One("0", "0.7", "1.1"),
		d.One("10KB", "{lognormal: {median: 10KB, sigma: 1}}"),
		d.Some("cache: {capacity: 100KB}"), d.One("1", "200"), d.Some("bandwidth: 20MB/s"),
		d.Some("route: consistent-hash"), cache,
		d.Some("queue_limit: 10", "stores: l, resize: {time: 8ms, cores: "+d.One("7", "20")+"}"),
		d.One("6", "10", "20"))
}

func TestAScaledRunAgreesWithTheFullOneOrWarns(t *testing.T) {
	testkit.Slow(t)
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		text, scale := scalable(d), rapid.SampledFrom([]float64{0.1, 0.25, 0.5}).Draw(t, "scale")
		full, scaled := d.Run(text), d.Run(text, fmt.Sprint("scale=", scale))
		warnings := strings.Join(scaled.Warnings, "\n")
		for path, names := range map[string][]string{
			"tiers.edge.hit_ratio":                            {"hit ratios"},
			"tiers.backend.nodes.0.disk_utilization":          {"hit ratios", "disks'", "rejections"},
			"tiers.backend.nodes.0.busiest_drive_utilization": {"hit ratios", "disks'", "rejections", "busiest drive"},
			"tiers.backend.nodes.0.cpu_utilization":           {"hit ratios", "cores'", "rejections", "saturated"},
			"links.0.utilization":                             {"links'"},
			"failed_share":                                    {"rejections"},
			"cost.monthly":                                    {"hit ratios", "rejections", "their cost"},
		} {
			want, got := d.Figures(full, path)[0], d.Figures(scaled, path)[0]
			if path == "cost.monthly" {
				got /= scale
			}
			named := slices.ContainsFunc(names, func(name string) bool { return strings.Contains(warnings, name) })
			noise := 3 * math.Sqrt(min(want, 1)/float64(scaled.Requests))
			if math.Abs(got-want) > 0.1*want+noise && !named {
				t.Fatalf("%s is %v for %v, with the warnings %q", path, got, want, scaled.Warnings)
			}
		}
	})
}
