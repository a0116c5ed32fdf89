package cachescape_test

import (
	"fmt"
	"math"
	"testing"
)

// served has a round trip of 20 ms to either of two origins.
const served = `
sites: {home: {}, a: {}, b: {}}
workload: {type: zipf, objects: 1000, size: 1MB, rate: 100/s, requests: 50000}
clients: [{at: home}]
tiers: [{name: origin, at: [a, b], route: random}]
network: {default: {latency: 10ms}}
`

func TestWorkersQueue(t *testing.T) {
	pool := []string{"tiers.origin.at=a", "tiers.origin.workers={time: 7ms}", "workload.requests=300000"}
	// M/D/1 at a load of 0.7.
	runYAML(t, served, pool...).within("time_ms.worker_wait", 0.7*7/(2*0.3), 0.03).want("time_ms.worker", 7, 1e-9).
		within("tiers.origin.nodes.a.worker_utilization", 0.7, 0.01)
	runYAML(t, served, append(pool, "scale=3")...).want("tiers.origin.nodes.a.workers", 3, 0).
		within("tiers.origin.nodes.a.worker_utilization", 0.7, 0.01).warns("waits for workers")
	runYAML(t, served, append(pool, "workload.speed=1.5")...).warns("workers of origin/a (100")
}

func TestEventsReachWorkers(t *testing.T) {
	const pool = "tiers.backend.workers={time: 1s}"
	// The two reach the worker at 60 and 160 ms. From 560 ms the work that is left takes twice as long.
	_, got := script(t, "0 a s, 0.1 b s", pool, "events=[{at: 560ms, slow: backend, factor: 2}]")
	if want := "1620 3520"; got != want {
		t.Errorf("slowed: got %s, want %s", got, want)
	}
	// A crash frees the worker.
	_, got = script(t, "0 a s, 0.1 b s, 0.7 c s", pool, "events=[{at: 500ms, for: 100ms, down: backend}]")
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
	runYAML(t, served, "tiers.origin.failure_rate=50%", "tiers.origin.retries=3", "tiers.origin.backoff=100ms").
		within(mean, latency/completed, 0.02).want("latency_ms.max", 80+700, 60).within("failed_share", 1.0/16, 0.05)
}

func TestABudgetLimitsRetriesToItsShare(t *testing.T) {
	changes := []string{"tiers.origin.retries=3", "tiers.origin.retry_budget=10%"}
	runYAML(t, served, append(changes, "tiers.origin.failure_rate=100%")...).want("tiers.origin.retries", 5000, 1).
		want("tiers.origin.retries_denied", 50_000, 0)
	// Rare failures are all retried.
	runYAML(t, served, append(changes, "tiers.origin.failure_rate=2%", "warmup=100")...).want("failed", 0, 0)
	// A long calm saves up for 100, and the 1,000 requests of the outage earn 100 more.
	runYAML(t, served, append(changes, "detection=1h", "events=[{at: 400s, for: 10s, down: origin}]")...).
		want("tiers.origin.retries", 200, 10)
	refused(t, served, "so it needs retries", "tiers.origin.retry_budget=10%")
}

func TestWhatABudgetSavesFollowsTheScale(t *testing.T) {
	// The requests in the 5 s are a Poisson count, whose standard deviation is 1%, 3% and 7% at these scales.
	for scale, tolerance := range map[string]float64{"1": 0.03, "0.1": 0.08, "0.02": 0.15} {
		runFault(t, "scale-retry-budget", "scale="+scale).within("failed_share", 7800.0/240_000, tolerance)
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
	runYAML(t, served, changes...).within(mean, want, 0.01).within("tiers.origin.hedges", 50_000/math.E, 0.02).
		within("tiers.origin.requests", 50_000*(1+1/math.E), 0.01)
	// The second node is another one, so a silent node costs the delay and no more.
	runYAML(t, served, "tiers.origin.hedge_after=50ms", "tiers.origin.timeout=1s", "tiers.origin.at.a.stall_rate=100%").
		want("failed", 0, 0).want("latency_ms.max", 70, 1e-9).within(mean, 45, 0.01)
}

func TestBillsFollowEachNodesPrices(t *testing.T) {
	// Each node sends 50 MB/s: 129,600 GB and 129.6 million answers in 30 days.
	changes := []string{
		"tiers.origin.prices={gb_sent: 0.1, million_requests: 2}", "tiers.origin.at.b.prices.gb_sent=0.3",
	}
	runYAML(t, served, changes...).within("cost.egress", 129_600*0.4, 0.02).within("cost.requests", 129.6*4, 0.02).
		within("tiers.origin.bill.egress", 129_600*0.4, 0.02).within("cost.monthly", 129_600*0.4+129.6*4, 0.02)
	runYAML(t, served, append(changes, "workload.speed=3", "scale=0.5")...).within("cost.egress", 129_600*0.6, 0.02)
}

// After its trigger, which ends at 70 s, the storm feeds itself.
func TestARetryStormLastsUnlessThereIsABudget(t *testing.T) {
	const apiShare = 0.2
	late := []string{"warmup=2min"}
	runFile(t, "retry-storm", late...).within("failed_share", apiShare, 0.02).want("classes.images.failed", 0, 0).
		within("tiers.origin.nodes.0.worker_utilization", 1, 1e-6)
	for _, cure := range []string{"tiers.origin.retry_budget=10%", "events=null"} {
		runFile(t, "retry-storm", append(late, cure)...).want("failed", 0, 0).
			within("tiers.origin.nodes.0.worker_utilization", 0.7, 0.03)
	}
}
