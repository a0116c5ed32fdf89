package reproduce

import (
	"fmt"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
)

// twoRuns has a(n) give 2 and 6.
func twoRuns() *paper {
	return &paper{
		Figures: map[string]string{"n": "failed"},
		runs:    map[string][]*run{"a": {{result: results.Run{Failed: 2}}, {result: results.Run{Failed: 6}}}},
	}
}

func TestFormulas(t *testing.T) {
	p := twoRuns()
	for formula, want := range map[string]string{
		`100*(a(n)/2 - 1)`: "[0 200]", `sum(a("failed"), 1)`: "[9]", `a(n) > 3 && 1 < 2`: "[0 1]",
		`lower(a(n), 8 - a(n))`: "[2 2]", `rising(a(n), 6)`: "[1 0]", `nth(a(n), 2)`: "[6]",
		`falling(3, 2, 2)`: "[1 0]", `crossing(list(1, 4), a(n), 4)`: "[2]",
		`at(list(1, 4), a(n), 3)`: "[2]",
	} {
		if got, err := p.evaluate(formula); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s = %v, %v; want %s", formula, got, err, want)
		}
	}
}

func TestNoFormulaClamps(t *testing.T) {
	p := twoRuns()
	row, err := p.judge(claim{Kind: Predicted, Factor: new(4.0), Value: "crossing(list(1, 4), a(n), 9)"})
	if err != nil || row.Holds || !row.OutOfRange {
		t.Errorf("a crossing beyond the last run gives %+v, %v", row, err)
	}
	for _, formula := range []string{"min(a(n), 3)", "1 + upper(list(1, 2), a(n))"} {
		if _, err := p.evaluate(formula); err == nil {
			t.Errorf("%s is allowed", formula)
		}
	}
}

func TestTolerances(t *testing.T) {
	for _, c := range []struct {
		claim claim
		want  float64
	}{
		{claim{Kind: Fitted, Share: new(60.0)}, 1.5},
		{claim{Kind: Fitted, Gain: new(-20.0)}, 2},
		{claim{Kind: Fitted, Traffic: new(40.0)}, 4},
		{claim{Kind: Predicted, Share: new(60.0)}, 3},
		{claim{Kind: Predicted, Gain: new(-20.0)}, 3},
		{claim{Kind: Predicted, Gain: new(3.6)}, 1.2},
		{claim{Kind: Implied, Gain: new(0.7)}, 0.5},
		{claim{Kind: Predicted, Factor: new(0.8)}, 0.15},
		{claim{Kind: Implied, Traffic: new(40.0)}, 10},
		{claim{Kind: Predicted, Amount: new(115.0)}, 11.5},
	} {
		testkit.Near(t, c.claim.Kind, c.claim.tolerance(), c.want, 1e-9)
	}
}

func TestChartsPairEachXWithAValue(t *testing.T) {
	spec := chartSpec{X: []float64{1, 4}, Curves: []curveSpec{{Name: "half", Y: "a(n)/2"}}}
	chart, err := twoRuns().draw(spec)
	testkit.Must(t, err)
	if got := chart.Curves[0].Simulated; !slices.Equal(got, []Point{{1, 1}, {4, 3}}) {
		t.Errorf("the points are %v", got)
	}
	spec.X = spec.X[:1]
	if _, err := twoRuns().draw(spec); err == nil {
		t.Error("two values for one x are allowed")
	}
}

func TestEveryPaperLoadsWithAHeadlineAndPredictions(t *testing.T) {
	for _, name := range Papers {
		p, err := load(name, nil, new([]*run))
		testkit.Must(t, err)
		headlines, predictions := 0, 0
		for _, c := range p.Claims {
			if c.Headline {
				headlines++
			}
			if c.Kind == Predicted {
				predictions++
			}
		}
		if headlines == 0 || predictions < 3 || len(p.Charts) == 0 {
			t.Errorf("%s has %d headlines, %d predictions and %d charts", name, headlines, predictions, len(p.Charts))
		}
	}
}

// A headline has the right sign and about the right size: it is within a third of the paper's.
func TestHeadlinesHoldOnThreeSeeds(t *testing.T) {
	if os.Getenv("CACHESCAPE_SLOW_TESTS") == "" {
		t.Skip("this takes minutes; set CACHESCAPE_SLOW_TESTS=1")
	}
	for _, name := range Papers {
		for _, seed := range []string{"seed=1", "seed=2", "seed=3"} {
			p, err := load(name, []string{seed}, new([]*run))
			testkit.Must(t, err)
			headlines := slices.DeleteFunc(p.Claims, func(c claim) bool { return !c.Headline })
			testkit.Must(t, execute(t.Context(), runsNamedIn(p, headlines), experiment.Pool{}))
			for _, c := range headlines {
				row, err := p.judge(c)
				testkit.Must(t, err)
				t.Logf("%s, %s: %s: %.3g for %.3g", name, seed, row.Claim, row.Simulated, row.Published)
				if math.Abs(row.Simulated/row.Published-1) > 1.0/3 {
					t.Error("that is too far off")
				}
			}
		}
	}
}

func runsNamedIn(p *paper, claims []claim) []*run {
	named := map[*run]bool{}
	for _, c := range claims {
		for _, word := range regexp.MustCompile(`\w+`).FindAllString(c.Value, -1) {
			for _, r := range p.runs[word] {
				named[r] = true
			}
		}
	}
	return slices.Collect(maps.Keys(named))
}
