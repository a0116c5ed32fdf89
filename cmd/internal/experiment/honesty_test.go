package experiment_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

func compareWith(t *testing.T, a *scenarios.Scenario, extra []string, changes ...string) *experiment.Comparison {
	t.Helper()
	b, err := a.With(changes...)
	testkit.Must(t, err)
	c, err := experiment.Compare(t.Context(), a, b, 3, extra, experiment.Pool{})
	testkit.Must(t, err)
	return c
}

func figureOf(t *testing.T, c *experiment.Comparison, name string) *experiment.Difference {
	t.Helper()
	i := slices.IndexFunc(c.Figures, func(d experiment.Difference) bool { return d.Name == name })
	if i < 0 {
		t.Fatalf("there is no figure %s", name)
	}
	return &c.Figures[i]
}

func sweepOver(t *testing.T, s *scenarios.Scenario, extra []string, path string, values ...string) *experiment.Summary {
	t.Helper()
	sweep, err := experiment.NewSweep(t.Context(), s, []experiment.Axis{{Path: path, Values: values}}, 1, extra)
	testkit.Must(t, err)
	summary, err := sweep.Run(t.Context(), "", experiment.Pool{})
	testkit.Must(t, err)
	return summary
}

func TestFailedFilmsAreNotHiddenByImages(t *testing.T) {
	t.Parallel()
	s := fault(t, "video-failure-diluted", "workload.duration=8min")
	for _, conditions := range [][]string{{"latency_ms.p99 < 1000"}, {"failed_share < 1%"}, {"cost.monthly < 1e6"}} {
		timeout := answerIn(t, plan(t, s, "tiers.edge.timeout", false, conditions...), "s")
		testkit.Near(t, conditions[0], timeout, 0.81, 0.01)
	}
	c := compareWith(t, s, nil, "tiers.edge.timeout=500ms")
	for _, name := range []string{"latency_ms.mean", "latency_ms.p99", "cost.monthly"} {
		if f := figureOf(t, c, name); f.Verdict != experiment.NotComparable {
			t.Errorf("%+v", f)
		}
	}
	if summary := sweepOver(t, s, nil, "tiers.edge.timeout", "500ms", "2s"); summary.Ranks(&summary.Points[0]) {
		t.Error("a point at which no film plays is ranked")
	}
}

// A tenth of the rate keeps the runs short. Each object is still asked for many times in a lifetime.
func TestPlanLengthensRunsThatAreTooShort(t *testing.T) {
	t.Parallel()
	s := fault(t, "lifetime-outruns-run", "workload.rate=3/s")
	p := plan(t, s, "workload.classes.p.max_age", true, "classes.p.outdated_share < 5%")
	testkit.Near(t, "the answer", answerIn(t, p, "min"), 149, 15)
	if !notes.HasCode(p.Notes, notes.Lengthened) {
		t.Errorf("the warnings are %q", p.Warnings)
	}
}

func TestPlanStopsWhereRunsCannotBeLengthened(t *testing.T) {
	t.Parallel()
	s := fault(t, "lifetime-outruns-run", "workload.rate=10/s", "events=[{at: 30min, for: 1s, drain: edge}]")
	p := plan(t, s, "workload.classes.p.max_age", true, "classes.p.outdated_share < 5%")
	if answerIn(t, p, "min") > 60 || !notes.HasCode(p.Notes, notes.ShortRuns) {
		t.Error(present.Plan(p), p.Warnings)
	}
}

// Workers that take 50 ms serve 20/s each. The rate is 1.6 times 0.5/s at noon, and speed makes that 80/s.
func TestPlanSizesForTheWholeDay(t *testing.T) {
	t.Parallel()
	s := fault(t, "drill-off-peak", "workload.rate=0.5/s", "workload.duration=4h", "warmup=1h", "tiers.edge.at=Chicago")
	testkit.Near(t, "the workers", answerIn(t, plan(t, s, "tiers.edge.workers.count", false), ""), 5, 0)
}

func TestASweepDoesNotRankAPointThatIsTooShort(t *testing.T) {
	s := sweepOver(t, fault(t, "lifetime-outruns-run"), nil, "workload.classes.p.max_age", "1min", "10min", "1d")
	says(t, strings.Join(present.SweepFindings(s), " "), "lowest, at 0.852 ms, with classes p max age 10min")
	says(t, present.Sweep(s), "run too short")
}

func TestAScanOfGrowthEndsOnceItIsSwamped(t *testing.T) {
	t.Parallel()
	// The model makes 47 requests a second, and one worker serves 200.
	s := fault(t, "plan-growth-scan", "workload.model=../../../cmd/cachescape/testdata/saved/b07ba10/twin/model.json",
		"workload.speed=1", "workload.duration=2min", "tiers.edge.cache=null")
	p := plan(t, s, "workload.growth", true, "latency_ms.p99 < 2000")
	testkit.Near(t, "the answer", answerIn(t, p, ""), 4, 0.6)
	if most, _ := strconv.ParseFloat(p.Trials[len(p.Trials)-1].Value, 64); most > 16 {
		t.Error(present.Plan(p))
	}
}

func TestAPercentilesIntervalHoldsTheTruth(t *testing.T) {
	s := fault(t, "percentile-interval")
	c := compareWith(t, s, nil, "clients.0.access.latency=50.3ms")
	for _, name := range []string{"latency_ms.p50", "latency_ms.p90", "latency_ms.p99"} {
		if f := figureOf(t, c, name); *f.Difference.Low > 0.6 || *f.Difference.High < 0.6 || f.Verdict == "identical" {
			t.Errorf("%s is from %v to %v, and %s", name, *f.Difference.Low, *f.Difference.High, f.Verdict)
		}
	}
	if f := figureOf(t, compareWith(t, s, nil, "description=same"), "latency_ms.p99"); f.Verdict != "identical" {
		t.Errorf("with no change, %+v", f)
	}
}

func TestNoiseIsNotWordedAsLikeness(t *testing.T) {
	c := &experiment.Comparison{Seeds: []uint64{1, 2}, Figures: []experiment.Difference{{
		Name: "failed_share", A: 0.00307, B: 0.0109, Verdict: "within noise",
		Difference: experiment.Estimate{Mean: 0.00783, Low: new(-0.02), High: new(0.03566)},
	}}}
	says(t, present.ComparisonFindings(c)[0],
		"1.09% of the requests fail in B and 0.307% in A, but that varies so much")
	says(t, present.ComparisonVerdict(c).Headline, "cannot tell A from B")
}

func TestWhatOneSideLacksIsZeroOrNotComparable(t *testing.T) {
	const flow = "flows.tier=edge,from=Dallas,to=Dallas."
	s := fault(t, "drill-link-busy", "workload.rate=20/s", "workload.duration=2min")
	paths := []string{flow + "requests", flow + "latency_ms.p50", "tiers.edge.nodes.Dallas.bytes_sent"}
	c := compareWith(t, s, paths, "tiers.edge.at=Chicago")
	for _, path := range []string{paths[0], paths[2]} {
		if f := figureOf(t, c, path); f.A < 500 || f.B != 0 || f.Verdict != "lower" {
			t.Errorf("%+v", f)
		}
	}
	says(t, present.Comparison(c), "not comparable: only A has it")
	point := sweepOver(t, s, paths, "tiers.edge.at", "Chicago", "Dallas").Points[0]
	if len(point.Errors) > 0 || point.Figure(paths[0]).Mean != 0 || point.Figure(paths[1]) != nil {
		t.Errorf("%+v", point)
	}
	_, err := experiment.Compare(t.Context(), s, s, 2, []string{"flows.from=Dalas.bytes"}, experiment.Pool{})
	if err == nil {
		t.Error("a misspelt site gives no error")
	}
}
