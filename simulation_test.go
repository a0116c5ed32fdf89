package cachescape_test

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// A miss takes 2 x (10 + 30) ms and 5 ms of disk, and a hit 20 ms.
const driven = `
sites: {home: {}, pop: {}, dc: {}}
workload: {type: external, duration: 10s}
clients: [{at: home, count: 2}, {at: pop}, {at: home}]
tiers:
  - {name: edge, at: pop, cache: {capacity: 1MB}, timeout: 1s}
  - {name: backend, at: dc, disk: {type: ram, latency: 5ms}}
network: {default: none, links: [{between: [home, pop], latency: 10ms}, {between: [pop, dc], latency: 30ms}]}
`

func drivenScenario(t *testing.T, changes ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("driven", []byte(driven), scenarios.Options{Set: changes})
	testkit.Must(t, err)
	return s
}

func collect(endings *[]cachescape.Ending) cachescape.Option {
	return cachescape.WithObserver(func(e cachescape.Ending) { *endings = append(*endings, e) })
}

func TestADrivenSimulationAnswersAsWorkedOut(t *testing.T) {
	const ms = time.Millisecond
	var endings []cachescape.Ending
	sim, err := cachescape.Start(t.Context(), drivenScenario(t), collect(&endings))
	testkit.Must(t, err)
	ask := func(r cachescape.Request) {
		r.Photo, r.Size = 7, units.KB
		_, err := sim.Request(r)
		testkit.Must(t, err)
	}
	ask(cachescape.Request{Time: 200 * ms, Client: 2})
	ask(cachescape.Request{})
	testkit.Must(t, sim.Advance(84*ms))
	if len(endings) != 0 || sim.Now() != 84*ms {
		t.Fatalf("at %v, %+v", sim.Now(), endings)
	}
	ask(cachescape.Request{Time: 84 * ms, Site: "POP"})
	// The route is in use by now, and must still feel the cut.
	testkit.Must(t, sim.Apply(nodes.EventSettings{At: time.Second, Cut: []string{"home", "pop"}}))
	ask(cachescape.Request{Time: 2 * time.Second})
	r, err := sim.Finish()
	testkit.Must(t, err)
	var got []string
	for _, e := range endings {
		got = append(got,
			fmt.Sprint(e.Number, " ", e.Site, e.Client, " ", e.Node, " ", e.Latency, e.Received, e.Failed))
	}
	want := []string{
		"2 pop0 edge/pop 0s 1 KB false", "1 home0 backend/dc 85ms 1 KB false",
		"0 home2 edge/pop 20ms 1 KB false", "3 home0  1s 0 B true",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	runtest.OutcomeOf(t, &r).Want("requests", 4, 0).Want("duration_s", 2, 0).Want("series.events.0.at_s", 1, 0)
	if !strings.Contains(r.Source, "cut: [home, pop]") {
		t.Errorf("the event is not recorded:\n%s", r.Source)
	}
}

func TestAnObserverCanCloseTheLoop(t *testing.T) {
	for _, speed := range []float64{1, 7, 0.3} {
		var sim *cachescape.Simulation
		var refusals []error
		again := func(cachescape.Ending) {
			_, err := sim.Request(cachescape.Request{Time: sim.Now(), Size: 1})
			refusals = append(refusals, err)
			if sim.Advance(time.Hour) == nil {
				t.Error("an observer advanced the clock")
			}
		}
		s := drivenScenario(t, fmt.Sprint("workload.speed=", speed))
		sim, err := cachescape.Start(t.Context(), s, cachescape.WithObserver(again))
		testkit.Must(t, err)
		_, err = sim.Request(cachescape.Request{Size: 1})
		testkit.Must(t, cmp.Or(err, sim.Advance(time.Duration(speed*float64(time.Second)))))
		r, err := sim.Finish()
		testkit.Must(t, err)
		// A miss, and then a hit every 20 ms from 85 to 985 ms of the run's clock.
		runtest.OutcomeOf(t, &r).Want("requests", 47, 0)
		last := len(refusals) - 1
		if cmp.Or(refusals[:last]...) != nil || !errors.Is(refusals[last], cachescape.ErrFinished) {
			t.Errorf("at speed %v, %v", speed, refusals)
		}
	}
}

func TestARefusalLeavesASimulationWhole(t *testing.T) {
	const now = time.Second
	sim, err := cachescape.Start(t.Context(), drivenScenario(t))
	testkit.Must(t, err)
	testkit.Must(t, sim.Advance(now))
	for want, r := range map[string]cachescape.Request{
		"in the past":                 {Size: 1},
		"from 1 B to 1 TiB":           {Time: now},
		"overflow the clock":          {Time: math.MaxInt64, Size: 1},
		`unknown variant "big"`:       {Time: now, Size: 1, Variant: "big"},
		`site "Oz" has no clients`:    {Time: now, Size: 1, Site: "Oz"},
		"no client 3 at home, where ": {Time: now, Size: 1, Client: 3},
	} {
		_, err := sim.Request(r)
		runtest.WantInputError(t, err, want)
	}
	for want, event := range map[string]nodes.EventSettings{
		"in the past":         {Down: "edge"},
		`did you mean "edge"`: {At: now, Down: "egde"},
		"under the least":     {At: now, Slow: "backend", Factor: 0.5},
		"no direct link":      {At: now, Cut: []string{"home", "dc"}},
		"no crowd events":     {At: now, Crowd: &workloads.CrowdSettings{Rate: 1}},
	} {
		runtest.WantInputError(t, sim.Apply(event), want)
	}
	number, err := sim.Request(cachescape.Request{Time: now, Size: 1})
	testkit.Must(t, err)
	r, err := sim.Finish()
	if err != nil || number != 0 || r.Latency.Max != 85 || strings.Contains(r.Source, "events") {
		t.Errorf("request %d took %v ms: %v\n%s", number, r.Latency.Max, err, r.Source)
	}
	if _, err := sim.Finish(); !errors.Is(err, cachescape.ErrFinished) {
		t.Error(err)
	}
}

func TestWhatCannotBeDrivenIsRefused(t *testing.T) {
	for want, change := range map[string]string{
		"with a duration":                "workload.duration=null",
		"of type external":               "workload={type: zipf, objects: 1, size: 1B, rate: 1/s, duration: 1s}",
		"no catalogue":                   "tiers.edge.cache.capacity=10%",
		"must know the requests to come": "tiers.edge.cache.policy=belady",
		"no crowd events":                "events=[{at: 1s, crowd: {rate: 1/s}}]",
	} {
		_, err := cachescape.Start(t.Context(), drivenScenario(t, change))
		runtest.WantInputError(t, err, want)
	}
	_, err := cachescape.Run(t.Context(), drivenScenario(t))
	runtest.WantInputError(t, err, "from a Go program")
	_, err = cachescape.Run(t.Context(), nil)
	runtest.WantInputError(t, err, "no scenario")
}

// cycle asks for so many photos in turn, one a second.
func cycle(photos, requests int) iter.Seq[cachescape.Request] {
	return func(yield func(cachescape.Request) bool) {
		for i := range requests {
			if !yield(cachescape.Request{
				Time: time.Duration(i) * time.Second, Photo: uint64(i % photos), Size: units.KB,
			}) {
				return
			}
		}
	}
}

func TestASourceWorksWithWhatNeedsTheWholeWorkload(t *testing.T) {
	// With room for 2 of 3 photos in turn, LRU never hits, and Belady hits every other time.
	for policy, want := range map[string]float64{"lru": 0, "belady": 0.5} {
		s := drivenScenario(t, "tiers.edge.cache={capacity: 70%, policy: "+policy+"}", "warmup=10%", "scale=3")
		s.Workload = workloads.From(cycle(3, 300))
		var endings []cachescape.Ending
		o := runtest.Run(t, s, nil, collect(&endings)).Want("requests", 270, 0).Want("tiers.edge.hit_ratio", want, 1e-9)
		o.Warns("not the requests")
		if len(endings) != 300 || endings[29].Measured || !endings[30].Measured {
			t.Errorf("under %s, %d requests were observed", policy, len(endings))
		}
	}
}

func TestABadSourceIsNamed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	left := 5
	for want, source := range map[string]iter.Seq[cachescape.Request]{
		"has no requests": cycle(1, 0),
		"request 1 of the source: its time, 1ns, is before": slices.Values([]cachescape.Request{
			{Time: 2, Size: 1}, {Time: 1, Size: 1},
		}),
		"gave different requests": func(yield func(cachescape.Request) bool) {
			yield(cachescape.Request{Photo: random.Uint64(), Size: 1})
		},
		"must start afresh": func(yield func(cachescape.Request) bool) {
			cycle(1, left)(yield)
			left = 0
		},
	} {
		s := drivenScenario(t)
		s.Workload = workloads.From(source)
		_, err := cachescape.Run(t.Context(), s)
		runtest.WantInputError(t, err, want)
	}
}

// Events that are applied while requests are in flight do what they do when listed.
func TestDrivingARunIsTheSameAsRunningIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		must := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		s, requests := externalTwin(t)
		events := s.Nodes.Events
		var want, got []cachescape.Ending
		s.Workload.Source = slices.Values(requests)
		_, err := cachescape.Run(t.Context(), s, collect(&want))
		must(err)

		s.Nodes.Events, s.Workload.Source = nil, nil
		s.Workload.Duration = requests[len(requests)-1].Time
		sim, err := cachescape.Start(t.Context(), s, collect(&got))
		must(err)
		for _, r := range requests {
			for len(events) > 0 && events[0].At <= r.Time {
				must(sim.Apply(events[0]))
				events = events[1:]
			}
			_, err := sim.Request(r)
			must(cmp.Or(err, sim.Advance(r.Time)))
		}
		for _, event := range events {
			must(sim.Apply(event))
		}
		_, err = sim.Finish()
		must(err)
		if !slices.Equal(got, want) {
			t.Fatal("the endings differ")
		}
	})
}

// externalTwin returns a random scenario that can be driven, and the requests that it had.
func externalTwin(t *rapid.T) (*scenarios.Scenario, []cachescape.Request) {
	text := strings.ReplaceAll(testkit.Dice{T: t}.Scenario("lru", "s3fifo"), "capacity: 20%", "capacity: 99KB")
	t.Log(text)
	s, err := scenarios.Parse("random", []byte(text), scenarios.Options{Set: []string{"warmup=50"}})
	if err != nil {
		t.Fatal(err)
	}
	if s.Workload.Type != "zipf" {
		t.Skip("other workloads have features that external ones lack")
	}
	s.Nodes.Events = slices.DeleteFunc(s.Nodes.Events, func(e nodes.EventSettings) bool { return e.Crowd != nil })
	slices.SortStableFunc(s.Nodes.Events, func(a, b nodes.EventSettings) int { return cmp.Compare(a.At, b.At) })
	for i := range s.Nodes.Events {
		s.Nodes.Events[i].At += time.Duration(i + 1) // ties go by when each was scheduled
	}
	requests := make([]cachescape.Request, s.Workload.Requests)
	record := func(e cachescape.Ending) {
		if e.Offset == 0 { // the times of a view's later ranges would tie with other events
			requests[e.Number] = e.ExternalRequest
		}
	}
	if _, err := cachescape.Run(t.Context(), s, cachescape.WithObserver(record)); err != nil {
		t.Fatal(err)
	}
	s.Workload = workloads.Settings{Type: "external", Variants: s.Workload.Variants, Classes: s.Workload.Classes}
	return s, requests
}
