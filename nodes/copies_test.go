package nodes_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
	"github.com/cachescape/cachescape/units"
)

func TestAPurgeTakesTheSameObjectsHoweverTheyAreSliced(t *testing.T) {
	const name, fewer = "purge-share-slices", "workload.duration=7min"
	// The count is binomial, with a standard deviation of 13.
	purged := runtest.Fault(t, name, fewer, "tiers.shield.slice=null").
		Want("tiers.edge.misses", 200, 40).At("tiers.edge.misses")
	for _, change := range []string{"tiers.edge.slice=null", "tiers.edge.slice=1MB", "tiers.edge.slice=3MB"} {
		runtest.Fault(t, name, fewer, change).Want("tiers.edge.misses", purged, 0).
			Want("tiers.origin.bytes_sent", purged*1e7, 0)
	}
}

// purged has 1,000 photos in two variants, all of which are held long before the purge.
const purged = `
workload:
  type: zipf
  objects: 1000
  alpha: 0
  rate: 1000/s
  duration: 2min
  variants: [{name: s, share: 1, size: 1KB}, {name: l, share: 1, size: 2KB}]
warmup: 50s
clients: [{at: Chicago}]
tiers:
  - {name: edge, at: Chicago, cache: {capacity: 1GB}}
  - {name: shield, at: Chicago, cache: {capacity: 1GB}}
  - {name: origin, at: Chicago}
events: [{at: 1min, purge: [edge, shield], share: 30%}]
`

func TestAPurgeTakesAllVariantsOfAPhoto(t *testing.T) {
	photos := runtest.YAML(t, purged, "workload.variants=[{name: l, share: 1, size: 2KB}]").
		Want("tiers.origin.requests", 300, 45).At("tiers.origin.requests")
	for _, change := range []string{
		"seed=1", "tiers.edge.servers=3", "tiers.edge.cache.logical_heuristic={frequency: 1}",
		"tiers.edge.cache.static={selector: mrpb, train: 30s}",
		"tiers.edge.cache={capacity: 4MB, static: {selector: mrpb, train: 30s, share: 30%}}",
	} {
		runtest.YAML(t, purged, change).Want("tiers.edge.misses", 2*photos, 0).
			Want("tiers.origin.bytes_sent", 3000*photos, 0)
	}
	// The shield holds only the large variant, and makes the small one from it.
	runtest.YAML(t, purged, "tiers.origin.stores=l", "tiers.shield.resize={keep: source}").
		Want("tiers.edge.misses", 2*photos, 0).Want("tiers.origin.requests", photos, 0)
}

func TestPurgesAtDifferentTimesChooseIndependently(t *testing.T) {
	// A quarter of the photos are in both halves, and none is asked for in the nanosecond between.
	const events = "events=[{at: 60s, purge: edge, share: 50%}, {at: 60.000000001s, purge: edge, share: 50%}]"
	runtest.YAML(t, purged, events).Want("tiers.edge.misses", 2*750, 2*45)
}

func TestAPurgeThatAProgramAppliesTakesWholeObjects(t *testing.T) {
	s, err := scenarios.Parse("chain", []byte(runtest.Chain), scenarios.Options{
		Set: with("tiers.edge.slice=1MB", "workload.duration=2min", "tiers.edge.cache.capacity=9GB"),
	})
	testkit.Must(t, err)
	sim, err := cachescape.Start(t.Context(), s)
	testkit.Must(t, err)
	const objects = 400
	for i := range 2 * objects {
		_, err := sim.Request(cachescape.Request{
			Time: time.Duration(i/objects) * time.Minute, Photo: uint64(i % objects), Size: 10 * units.MB,
		})
		testkit.Must(t, err)
	}
	half := units.Fraction(0.5)
	testkit.Must(t, sim.Apply(nodes.EventSettings{At: 30 * time.Second, Purge: "edge", Share: &half}))
	r, err := sim.Finish()
	testkit.Must(t, err)
	o := runtest.OutcomeOf(t, &r).Want("tiers.edge.misses", 1.5*objects, 30)
	o.Want("tiers.origin.bytes_sent", 1e7*o.At("tiers.edge.misses"), 0)
}

func TestEveryReplicaIsWrittenAndPaidFor(t *testing.T) {
	const (
		edge            = "tiers.edge.nodes.0."
		fills, hits     = 99, 1                 // a second
		access, channel = 100e-6 + 1e5/250e6, 8 // seconds for 100 KB, and channels to a drive
	)
	for _, replicas := range []float64{1, 3} {
		runtest.Fault(t, "replicas-written-once", fmt.Sprint("tiers.edge.replicas=", replicas),
			"prices={gb_stored: 2}").
			Within("tiers.edge.bytes_written", replicas*fills*300*1e5, 0.02).Want(edge+"objects", 10_000, 0).
			Within(edge+"drive_writes_per_day", fills*1e5*86_400/1e9, 0.02).Want("cost.storage", 2*replicas, 1e-9).
			Within(edge+"disk_utilization", (replicas*fills+hits)*access/(3*channel), 0.03)
	}
	// The one object's copies are on all three drives at once, so a hit waits for one write and no more.
	play{
		requests: "0 0.1", want: "120 2020",
		changes: with("tiers.edge.replicas=3", "tiers.edge.disk={type: flash, count: 3, channels: 1, latency: 0s, "+
			"bandwidth: 10MB/s}"),
		figures: figures{"tiers.edge.bytes_written": 3e7},
	}.check(t, false)
	// A static cache fetches its 3 MB of picks unasked.
	runtest.YAML(t, purged, "tiers.edge.cache.static={selector: mrpb, train: 55s}", "events=null",
		"tiers.edge.replicas=2").
		Want("tiers.edge.bytes_written", 2*3e6, 0)
}
