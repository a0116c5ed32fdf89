package reproduce

import (
	"fmt"
	"os"
	"testing"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
)

func TestFormulas(t *testing.T) {
	p := &paper{
		Figures: map[string]string{"n": "failed"},
		runs:    map[string][]*run{"a": {{result: results.Run{Failed: 2}}, {result: results.Run{Failed: 6}}}},
	}
	for formula, want := range map[string]string{
		`100*(a(n)/2 - 1)`: "[0 200]", `sum(a("failed"), 1)`: "[9]", `a(n) > 3 && 1 < 2`: "[0 1]",
		`lower(a(n), 3)`: "[2 3]", `nth(a(n), 2)`: "[6]",
		`falling(3, 2, 2)`: "[1 0]", `crossing(list(1, 4), a(n), 4)`: "[2]",
		`crossing(list(1, 4), a(n), 9)`: "[4]", `at(list(1, 4), a(n), 3)`: "[2]",
	} {
		if got, err := p.evaluate(formula); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s = %v, %v; want %s", formula, got, err, want)
		}
	}
}

func TestEveryPaperLoads(t *testing.T) {
	for _, name := range Papers {
		if _, err := load(name, nil, new([]*run)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFittedRowsHold(t *testing.T) {
	if os.Getenv("CACHESCAPE_SLOW_TESTS") == "" {
		t.Skip("this takes minutes; set CACHESCAPE_SLOW_TESTS=1")
	}
	r, err := Run(t.Context(), nil, 1, nil, experiment.Pool{})
	testkit.Must(t, err)
	for _, row := range r.Rows {
		if row.Kind == "fitted" && !row.Holds {
			t.Errorf("%+v", row)
		}
	}
}
