package nodes_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestWorkersQueue(t *testing.T) {
	pool := []string{"tiers.origin.at=a", "tiers.origin.workers={time: 7ms}", "workload.requests=300000"}
	// M/D/1 at a load of 0.7.
	runtest.YAML(t, runtest.Served, pool...).Within("time_ms.worker_wait", 0.7*7/(2*0.3), 0.03).
		Want("time_ms.worker", 7, 1e-9).Within("tiers.origin.nodes.a.worker_utilization", 0.7, 0.01)
	runtest.YAML(t, runtest.Served, append(pool, "scale=3")...).Want("tiers.origin.nodes.a.workers", 3, 0).
		Within("tiers.origin.nodes.a.worker_utilization", 0.7, 0.01).Warns("waits for workers")
	runtest.YAML(t, runtest.Served, append(pool, "workload.speed=1.5")...).Warns("workers of origin/a (100")
}

func TestEventsReachWorkers(t *testing.T) {
	const pool = "tiers.backend.workers={time: 1s}"
	// The two reach the worker at 60 and 160 ms. From 560 ms the work that is left takes twice as long.
	_, got := runtest.Script(t, "0 a s, 0.1 b s", pool, "events=[{at: 560ms, slow: backend, factor: 2}]")
	if want := "1620 3520"; got != want {
		t.Errorf("slowed: got %s, want %s", got, want)
	}
	// A crash frees the worker.
	_, got = runtest.Script(t, "0 a s, 0.1 b s, 0.7 c s", pool, "events=[{at: 500ms, for: 100ms, down: backend}]")
	if want := "-560 -460 1120"; got != want {
		t.Errorf("crashed: got %s, want %s", got, want)
	}
}

func TestBackoffDoublesAndIsDrawnEvenly(t *testing.T) {
	// Half of the attempts fail. The k-th retry waits 50 × 2^(k−1) ms on average.
	var latency, completed, elapsed float64
	for retries := range 4 {
		chance := math.Pow(0.5, float64(retries+1))
		elapsed += 20
		latency += chance * elapsed
		completed += chance
		elapsed += 50 * math.Pow(2, float64(retries))
	}
	runtest.YAML(t, runtest.Served, "tiers.origin.failure_rate=50%", "tiers.origin.retries=3",
		"tiers.origin.backoff=100ms").
		Within(runtest.Mean, latency/completed, 0.02).Want("latency_ms.max", 80+700, 60).
		Within("failed_share", 1.0/16, 0.05)
}

func TestABudgetLimitsRetriesToItsShare(t *testing.T) {
	changes := []string{"tiers.origin.retries=3", "tiers.origin.retry_budget=10%"}
	runtest.YAML(t, runtest.Served, append(changes, "tiers.origin.failure_rate=100%")...).
		Want("tiers.origin.retries", 5000, 1).Want("tiers.origin.retries_denied", 50_000, 0)
	// Rare failures are all retried.
	runtest.YAML(t, runtest.Served, append(changes, "tiers.origin.failure_rate=2%", "warmup=100")...).
		Want("failed", 0, 0)
	// A long calm saves up for 100, and the 1,000 requests of the outage earn 100 more.
	runtest.YAML(t, runtest.Served, append(changes, "detection=1h", "events=[{at: 400s, for: 10s, down: origin}]")...).
		Want("tiers.origin.retries", 200, 10)
	runtest.Refused(t, runtest.Served, "so it needs retries", "tiers.origin.retry_budget=10%")
}

func TestWhatABudgetSavesFollowsTheScale(t *testing.T) {
	// The requests in the 5 s are a Poisson count, whose standard deviation is 1%, 3% and 7% at these scales.
	for scale, tolerance := range map[string]float64{"1": 0.03, "0.1": 0.08, "0.02": 0.15} {
		runtest.Fault(t, "scale-retry-budget", "scale="+scale).Within("failed_share", 7800.0/240_000, tolerance)
	}
}

func TestNoHedgeIsSentOnceTheAnswerHasBegun(t *testing.T) {
	// The object takes 1 s on the link below the hedged tier, and its first byte is back within 120 ms.
	const stream = "tiers.shield.stream=true"
	for name, c := range map[string]struct {
		tier    string
		link    int
		changes []string
	}{
		"a client":                  {"edge", 0, nil},
		"a node that buffers":       {"origin", 2, nil},
		"a node that streams":       {"origin", 2, with(stream)},
		"with a first byte timeout": {"origin", 2, with("tiers.origin.first_byte_timeout=5s")},
		"through one that streams":  {"shield", 2, with(stream)},
	} {
		t.Run(name, func(t *testing.T) {
			tier := "tiers." + c.tier
			changes := append(with(fmt.Sprintf("network.links.%d.bandwidth=10MB/s", c.link)), c.changes...)
			play{
				requests: "0", want: "1120", changes: append(changes, tier+".hedge_after=121ms"),
				figures: figures{tier + ".hedges": 0, tier + ".requests": 1},
			}.check(t, false)
		})
	}
	// A shield that buffers has begun nothing by then. It asks again, and the two answers share the link.
	play{
		requests: "0", want: "1999",
		changes: with("network.links.2.bandwidth=10MB/s", "tiers.shield.hedge_after=121ms"),
		figures: figures{"tiers.shield.hedges": 1},
	}.check(t, false)
}

func TestHedgingCutsTheTail(t *testing.T) {
	changes := []string{
		"tiers.origin.workers={count: 1000, time: {exponential: {mean: 100ms}}}", "tiers.origin.hedge_after=120ms",
	}
	// A share 1/e is hedged. Once the first has worked for 120 ms the second does too, which halves what is left.
	want := 20 + 100*(1-math.Exp(-1.2)) + 50*math.Exp(-1.2)
	runtest.YAML(t, runtest.Served, changes...).Within(runtest.Mean, want, 0.01).
		Within("tiers.origin.hedges", 50_000/math.E, 0.02).Within("tiers.origin.requests", 50_000*(1+1/math.E), 0.01)
	// The second node is another one, so a silent node costs the delay and no more.
	runtest.YAML(t, runtest.Served, "tiers.origin.hedge_after=50ms", "tiers.origin.timeout=1s",
		"tiers.origin.at.a.stall_rate=100%").
		Want("failed", 0, 0).Want("latency_ms.max", 70, 1e-9).Within(runtest.Mean, 45, 0.01)
}

// After its trigger, which ends at 70 s, the storm feeds itself.
func TestARetryStormLastsUnlessThereIsABudget(t *testing.T) {
	const apiShare = 0.2
	late := []string{"warmup=2min"}
	runtest.File(t, "retry-storm", late...).Within("failed_share", apiShare, 0.02).Want("classes.images.failed", 0, 0).
		Within("tiers.origin.nodes.0.worker_utilization", 1, 1e-6)
	for _, cure := range []string{"tiers.origin.retry_budget=10%", "events=null"} {
		runtest.File(t, "retry-storm", append(late, cure)...).Want("failed", 0, 0).
			Within("tiers.origin.nodes.0.worker_utilization", 0.7, 0.03)
	}
}

func TestOverloadNamesTheQueue(t *testing.T) {
	testkit.Slow(t)
	s, err := scenarios.Load(runtest.Path(t, "checks/shared-link.yaml"),
		scenarios.Options{Set: []string{"workload.rate=1e6/s"}})
	testkit.Must(t, err)
	_, err = cachescape.Run(t.Context(), s)
	if err == nil || !strings.Contains(err.Error(), "the queue that grew is the link from dc to home") {
		t.Errorf("the error is %v", err)
	}
}
