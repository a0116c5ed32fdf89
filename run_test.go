package cachescape_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestWhatWouldExhaustTheMachineIsRefused(t *testing.T) {
	const layered = "workload={type: layered, viewer: rest, objects: 1e7, size: 1KB, rate: 100/s, duration: 1d}"
	for cause, c := range map[string][]string{
		"retries multiply":         {"hang-retries"},
		"would be waiting at once": {"oom-social-lead"},
		"look ahead":               {"scale-zipf", "workload.requests=1e10", "tiers.edge.cache.policy=belady"},
		"ranks; lengthen every":    {"blip-phantom", layered, "workload.drift={share: 100%, every: 1s}"},
		"planning every": {
			"scale-zipf", layered, "tiers.edge.cache={policy: integrated, capacity: 1%, layered: {interval: 1s}}",
		},
		"uploads, which is over": {
			"scale-zipf", "workload.type=social", "workload.objects=1e11", "workload.history=1s",
			"tiers.edge.prefetch={type: uploads, variants: 1}",
		},
	} {
		s, err := scenarios.Load(runtest.Path(t, "faults/"+c[0]+".yaml"), scenarios.Options{Set: c[1:]})
		if err == nil {
			_, err = cachescape.Run(t.Context(), s)
		}
		if !problem.IsInput(err) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v gives %v", c, err)
		}
	}
}

// A run must notice an interrupt even while no request arrives, and no time passes.
func TestARunStopsBetweenArrivals(t *testing.T) {
	s, err := scenarios.Load(runtest.Path(t, "faults/hang-retries.yaml"), scenarios.Options{})
	testkit.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = cachescape.Run(ctx, s, cachescape.WithProgress(func(float64) { cancel() }))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

// The journeys of all the requests give each percentile with failures counted as slow.
func TestAConditionHoldsOnlyIfItDoesWithFailuresAsSlow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := runtest.NewDice(t)
		text := d.Scenario(runtest.BoundedPolicies()...)
		limit := float64(rapid.IntRange(1, 400).Draw(t, "limit"))
		r := d.Run(text, "warmup=none",
			fmt.Sprintf("expect=[latency_ms.p50 < %v, latency_ms.p90 < %[1]v, latency_ms.p99 < %[1]v, "+
				"latency_ms.mean < 1e9]", limit))
		var latencies []float64
		for _, j := range r.Sampled {
			if j.ServedBy == "" {
				j.LatencyMs = math.Inf(1)
			}
			latencies = append(latencies, j.LatencyMs)
		}
		slices.Sort(latencies)
		classFails := slices.ContainsFunc(r.Classes, func(c results.Class) bool {
			return c.Failed > 0 && 100*c.Failed >= c.Views
		})
		for i, percent := range []int{50, 90, 99} {
			exact := latencies[(len(latencies)*percent+99)/100-1]
			if e := r.Expectations[i]; e.Holds && exact > 1.01*limit || !e.Holds && exact < 0.99*limit && !classFails {
				t.Fatalf("%+v, where the percentile is %v", e, exact)
			}
		}
		if e := r.Expectations[3]; e.Holds != (100*r.Failed < r.Requests && !classFails) {
			t.Fatalf("%+v, with %d of %d failed", e, r.Failed, r.Requests)
		}
	})
}
