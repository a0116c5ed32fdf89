// Package testkit holds what the tests of several packages share. Importing it
// fixes the seed of property tests; -rapid.seed picks another.
package testkit

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	_ "pgregory.net/rapid" // defines the flags set below
)

func init() {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
}

// ReferenceData returns the path of a public data file, or skips the test.
func ReferenceData(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("CACHESCAPE_REFERENCE_DATA")
	if dir == "" {
		t.Skip("CACHESCAPE_REFERENCE_DATA is not set")
	}
	return filepath.Join(dir, name)
}

// Slow skips a test that takes several seconds, unless the build has the tag full.
func Slow(t testing.TB) {
	t.Helper()
	if !isFull {
		t.Skip("this is slow; run it with -tags full")
	}
}

// Cases has a costly property tried in fewer cases than usual, unless -rapid.checks is given. Its test
// must not run in parallel with others.
func Cases(t testing.TB, count int) {
	t.Helper()
	checks := flag.Lookup("rapid.checks")
	if checks.Value.String() != checks.DefValue {
		return
	}
	Must(t, checks.Value.Set(strconv.Itoa(count)))
	t.Cleanup(func() { _ = checks.Value.Set(checks.DefValue) })
}

// File writes a temporary file and returns its path.
func File(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Near checks that got lies within an absolute tolerance of want.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s = %.6g, want %.6g ± %.3g", what, got, want, tolerance)
	}
}
