package cachescape_test

import (
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

type outcome struct {
	*cachescape.Result
	figures testkit.Figures
	t       *testing.T
}

func run(t *testing.T, s *scenarios.Scenario, err error, options ...cachescape.Option) outcome {
	t.Helper()
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s, options...)
	testkit.Must(t, err)
	return outcomeOf(t, &r)
}

func outcomeOf(t *testing.T, r *cachescape.Result) outcome {
	lookUp := func(path string) ([]float64, error) { return query.Select(r, path) }
	return outcome{r, testkit.Figures{T: t, Select: lookUp}, t}
}

func runFile(t *testing.T, name string, changes ...string) outcome {
	t.Helper()
	s, err := scenarios.Load(name, scenarios.Options{Set: changes})
	return run(t, s, err)
}

func runCheck(t *testing.T, name string, changes ...string) outcome {
	t.Helper()
	return runFile(t, "testdata/checks/"+name+".yaml", changes...)
}

func (o outcome) at(path string) float64 {
	o.t.Helper()
	return o.figures.At(path)
}

func (o outcome) want(path string, want, tolerance float64) outcome {
	o.t.Helper()
	o.figures.Want(path, want, tolerance)
	return o
}

// within is want with a relative tolerance.
func (o outcome) within(path string, want, share float64) outcome {
	o.t.Helper()
	return o.want(path, want, want*share)
}

const mean = "latency_ms.mean"

func TestKnownAnswers(t *testing.T) {
	for name, check := range map[string]func(outcome){
		"unloaded": func(o outcome) {
			o.within(mean, 250.97, 0.001).want("time_ms.propagation", 130, 1e-6).want("time_ms.transfer", 110, 1e-6).
				want("time_ms.disk", 10.97, 1e-6)
		},
		"disk-queue": func(o outcome) {
			o.within(mean, 21.67, 0.02).within("tiers.backend.nodes.dc.disk_utilization", 0.7, 0.02).
				within("time_ms.disk_wait", 11.67, 0.03)
		},
		"shared-link": func(o outcome) { o.within(mean, 27, 0.02).within("links.0.utilization", 0.6, 0.02) },
		"resize-queue": func(o outcome) {
			o.within(mean, 34.91, 0.03).within("tiers.origin.nodes.dc.cpu_utilization", 0.8, 0.03)
		},
		"delayed-hits": func(o outcome) {
			o.within("tiers.edge.misses", 1e6/111, 0.02).within("tiers.edge.coalesced", 1e7/111, 0.02).
				within("tiers.edge.hits", 1e8/111, 0.02)
		},
		"che":  func(o outcome) { o.want("tiers.edge.hit_ratio", 0.3692, 0.005).want("requests", 1_500_000, 0) },
		"tree": func(o outcome) { o.want("tiers.backend.share", 0.6248, 0.005).within(mean, 4.567, 0.01) },
	} {
		t.Run(name, func(t *testing.T) { t.Parallel(); check(runCheck(t, name)) })
	}
	t.Run("tree, leaving copies down", func(t *testing.T) {
		runCheck(t, "tree", "placement=down").want("tiers.backend.share", 0.5346, 0.005).within(mean, 4.180, 0.01)
	})
}

func TestMoreQueueingTheory(t *testing.T) {
	const short = "workload.requests=300000"
	t.Run("a FIFO link is M/D/1", func(t *testing.T) {
		runCheck(t, "shared-link", short, "network.default.sharing=fifo").within(mean, 2+10+0.6*10/(2*0.4), 0.02)
	})
	t.Run("a last mile is shared by its own client only", func(t *testing.T) {
		runCheck(t, "shared-link", short, "network.default.bandwidth=null",
			"clients.0.count=2", "clients.0.access={bandwidth: 10MB/s}").
			within(mean, 2+10/(1-0.3), 0.02)
	})
	t.Run("a queue limit is M/M/1/K", func(t *testing.T) {
		// With load 0.7 and room for 3, the loss is 0.7³ × 0.3 / (1 − 0.7⁴).
		runCheck(t, "disk-queue", short, "tiers.0.queue_limit=3",
			"tiers.0.disk={type: flash, channels: 1, bandwidth: 1PB/s, latency: {exponential: {mean: 10ms}}}").
			within("failed_share", 0.13541, 0.03).within("tiers.0.rejected", 0.13541*300_000, 0.03)
	})
	t.Run("speed raises the load and nothing else", func(t *testing.T) {
		runCheck(t, "disk-queue", short, "workload.rate=7/s", "workload.speed=10").within(mean, 21.67, 0.03).
			within("duration_s", 300_000/7.0, 0.01)
	})
	t.Run("scale keeps the load on each drive", func(t *testing.T) {
		runCheck(t, "disk-queue", "workload.requests=50000", "scale=4").want("requests", 200_000, 0).
			want("tiers.0.nodes.0.drives", 4, 0).within("tiers.0.nodes.0.disk_utilization", 0.7, 0.02)
	})
}
