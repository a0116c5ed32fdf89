// Package runtest runs whole scenarios for the tests of any package, and checks their results.
//
// It imports the root package, so it cannot be under internal. Under testdata it is no part of the
// module's API, and ./... does not match it.
package runtest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

// Path returns that of a file under the module's own testdata, from the folder of the package under test.
func Path(t *testing.T, name string) string {
	t.Helper()
	here, err := os.Getwd()
	testkit.Must(t, err)
	root := "."
	for range strings.Count(here, string(filepath.Separator)) {
		if _, err := os.Stat(filepath.Join(root, "go.mod")); err == nil {
			return filepath.ToSlash(filepath.Join(root, "testdata", name))
		}
		root = filepath.Join(root, "..")
	}
	t.Fatalf("%s is in no module", here)
	return ""
}

// Run takes what loading a scenario returned, and ends the test unless both that and the run succeed.
func Run(t *testing.T, s *scenarios.Scenario, err error, options ...cachescape.Option) Outcome {
	t.Helper()
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s, options...)
	testkit.Must(t, err)
	return OutcomeOf(t, &r)
}

// File runs a file or a built-in scenario. Each change is a PATH=VALUE.
func File(t *testing.T, name string, changes ...string) Outcome {
	t.Helper()
	s, err := scenarios.Load(name, scenarios.Options{Set: changes})
	return Run(t, s, err)
}

// Check runs a scenario of testdata/checks, whose answers are known from theory.
func Check(t *testing.T, name string, changes ...string) Outcome {
	t.Helper()
	return File(t, Path(t, "checks/"+name+".yaml"), changes...)
}

// Fault runs a scenario of testdata/faults, in which a simulator is easily and confidently wrong.
// cmd/internal/experiment has the ones about plan, compare and sweep.
func Fault(t *testing.T, name string, changes ...string) Outcome {
	t.Helper()
	return File(t, Path(t, "faults/"+name+".yaml"), changes...)
}

// YAML runs a scenario's text.
func YAML(t *testing.T, text string, changes ...string) Outcome {
	t.Helper()
	s, err := scenarios.Parse("test", []byte(text), scenarios.Options{Set: changes})
	return Run(t, s, err)
}

// Refused checks that a change to a scenario is a fault, for the given reason.
func Refused(t *testing.T, text, reason string, changes ...string) {
	t.Helper()
	_, err := scenarios.Parse("test", []byte(text), scenarios.Options{Set: changes})
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("%q: got %v, want %q", changes, err, reason)
	}
}

// WantInputError checks that an error blames the input, and has some text.
func WantInputError(t *testing.T, err error, want string) {
	t.Helper()
	if !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}
