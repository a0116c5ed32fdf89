package lessons_test

import (
	"testing"

	"github.com/cachescape/cachescape"

	"github.com/cachescape/cachescape/cmd/internal/lessons"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

const mean = "latency_ms.mean"

func run(t *testing.T, name string, changes ...string) testkit.Figures {
	t.Helper()
	s, err := scenarios.Load(name, scenarios.Options{Set: changes})
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	return testkit.Figures{T: t, Select: func(path string) ([]float64, error) { return query.Select(&r, path) }}
}

// Each check is a sentence of the lesson's explanation. It gets the run before any
// step and the one after each.
func TestLessonsSayWhatHappens(t *testing.T) {
	const edge = "tiers.edge.hit_ratio"
	under := func(t *testing.T, what string, a, b float64) {
		t.Helper()
		if a >= b {
			t.Errorf("%s: %v is not under %v", what, a, b)
		}
	}
	checks := map[string]func(*testing.T, []testkit.Figures){
		"lesson-tiers": func(t *testing.T, o []testkit.Figures) {
			under(t, "regional hits", o[0].At("tiers.regional.hit_ratio"), o[0].At(edge)/5)
			under(t, "a flatter stream", o[0].At("breakdowns.tiers.regional.alpha"),
				o[0].At("breakdowns.tiers.edge.alpha"))
			o[1].Want("tiers.regional.hit_ratio", o[0].At(edge), 0.005)
		},
		"lesson-policies": func(t *testing.T, o []testkit.Figures) {
			o[1].Want(edge, o[0].At(edge)+0.04, 0.01)
			o[2].Want(edge, o[1].At(edge)+0.09, 0.01)
			under(t, "FIFO against half an S4LRU", o[0].At(edge),
				run(t, "lesson-policies", "tiers.edge.cache={policy: s4lru, capacity: 10MB}").At(edge))
		},
		"lesson-miami": func(t *testing.T, o []testkit.Figures) {
			under(t, "most goes west", 0.5, o[0].At("flows.from=Miami,to=San Jose.share"))
			o[1].Want("flows.tier=edge,from=Miami,to=Miami.share", 1, 0)
			under(t, "latency", o[1].At("clients.Miami.latency_ms.mean"), o[0].At("clients.Miami.latency_ms.mean")/4)
		},
		"lesson-herd": func(t *testing.T, o []testkit.Figures) {
			o[0].Within("tiers.backend.requests", 12*80, 0.1).Want("latency_ms.max", 750, 250)
			o[1].Want("tiers.backend.requests", 12, 0)
			under(t, "the slowest", o[1].At("latency_ms.max"), o[0].At("latency_ms.max")/4)
		},
		"lesson-knee": func(_ *testing.T, o []testkit.Figures) {
			o[0].Within(mean, 15, 0.02)
			o[1].Within(mean, 30, 0.03)
			o[2].Within(mean, 105, 0.1).Want("time_ms.disk", 10, 1e-6)
		},
		"lesson-resize": func(t *testing.T, o []testkit.Figures) {
			o[0].Want("tiers.edge.served_ratio", 1, 0.01)
			under(t, "resizing at low load", o[0].At(mean), o[1].At(mean))
			o[2].Within(mean, o[1].At(mean), 0.01)
			o[3].Want("tiers.edge.nodes.0.cpu_utilization", 0.95, 0.02)
			under(t, "storing at high load", o[2].At(mean), o[3].At(mean))
		},
	}
	testkit.Near(t, "lessons", float64(len(lessons.All)), float64(len(checks)), 0)
	for _, lesson := range lessons.All {
		t.Run(lesson.Scenario, func(t *testing.T) {
			outcomes := []testkit.Figures{run(t, lesson.Scenario)}
			var changes []string
			for _, step := range lesson.Steps {
				changes = append(changes, step.Set...)
				outcomes = append(outcomes, run(t, lesson.Scenario, changes...))
			}
			checks[lesson.Scenario](t, outcomes)
		})
	}
}
