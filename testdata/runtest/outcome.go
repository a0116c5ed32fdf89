package runtest

import (
	"slices"
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

// Mean is the path of the mean latency.
const Mean = "latency_ms.mean"

// An Outcome is a result under test. Its checks return it, so that they can be chained.
type Outcome struct {
	*cachescape.Result
	figures testkit.Figures
	t       *testing.T
}

// OutcomeOf is for a result that the test has come by itself.
func OutcomeOf(t *testing.T, r *cachescape.Result) Outcome {
	lookUp := func(path string) ([]float64, error) { return query.Select(r, path) }
	return Outcome{r, testkit.Figures{T: t, Select: lookUp}, t}
}

// At returns the first number at a path.
func (o Outcome) At(path string) float64 {
	o.t.Helper()
	return o.figures.At(path)
}

// Want checks that a figure lies within an absolute tolerance of want.
func (o Outcome) Want(path string, want, tolerance float64) Outcome {
	o.t.Helper()
	o.figures.Want(path, want, tolerance)
	return o
}

// Within is [Outcome.Want] with a relative tolerance.
func (o Outcome) Within(path string, want, share float64) Outcome {
	o.t.Helper()
	return o.Want(path, want, want*share)
}

func (o Outcome) hasWarning(text string) bool {
	return slices.ContainsFunc(o.Warnings, func(warning string) bool { return strings.Contains(warning, text) })
}

// Warns checks that a warning has some text.
func (o Outcome) Warns(text string) Outcome {
	o.t.Helper()
	if !o.hasWarning(text) {
		o.t.Errorf("no warning has %q: %q", text, o.Warnings)
	}
	return o
}

// SilentOn checks that no warning has some text.
func (o Outcome) SilentOn(text string) {
	o.t.Helper()
	if o.hasWarning(text) {
		o.t.Errorf("a warning has %q: %q", text, o.Warnings)
	}
}

// Has checks that a run has notes with these codes.
func (o Outcome) Has(codes ...string) Outcome {
	o.t.Helper()
	for _, code := range codes {
		if !notes.HasCode(o.Notes, code) {
			o.t.Fatalf("no note is %s: %q", code, o.Warnings)
		}
	}
	return o
}

// Lacks checks that a run has no note with any of these codes.
func (o Outcome) Lacks(codes ...string) Outcome {
	o.t.Helper()
	if notes.HasCode(o.Notes, codes...) {
		o.t.Errorf("a note is one of %v: %q", codes, o.Warnings)
	}
	return o
}

// Cured runs the scenario again with a note's fix, and checks that the note is gone.
func (o Outcome) Cured(code string) Outcome {
	o.t.Helper()
	changes := notes.Changes(*NoteOf(o.Has(code).Notes, code))
	if changes == nil {
		o.t.Fatalf("the note %s has no fix: %q", code, o.Warnings)
	}
	s, err := scenarios.Parse("cured", []byte(o.Source), scenarios.Options{Set: changes})
	return Run(o.t, s, err).Lacks(code)
}

// NoteOf returns the first note with a code, or nil.
func NoteOf(all []results.Note, code string) *results.Note {
	if i := slices.IndexFunc(all, func(n results.Note) bool { return n.Code == code }); i >= 0 {
		return &all[i]
	}
	return nil
}
