package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/cmd/internal/reproduce"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

// saved holds files as users saved them at format version 1. Add to it; never rewrite it.
const saved = "testdata/saved/v1/"

// openWhole fails if the file has a field that T has lost, or if it makes no report.
func openWhole[T any](t *testing.T, name string) *T {
	t.Helper()
	data, err := os.ReadFile(saved + name)
	testkit.Must(t, err)
	decoder, value := json.NewDecoder(bytes.NewReader(data)), new(T)
	decoder.DisallowUnknownFields()
	testkit.Must(t, decoder.Decode(value))
	_, _, err = report.Load(saved + name)
	testkit.Must(t, err)
	return value
}

func TestSavedScenariosOpen(t *testing.T) {
	paths, _ := filepath.Glob(saved + "*.yaml")
	if len(paths) == 0 {
		t.Fatal("no saved scenarios")
	}
	for _, path := range paths {
		_, err := scenarios.Load(path, scenarios.Options{})
		testkit.Must(t, err)
	}
}

func TestSavedResultsOpenWhole(t *testing.T) {
	openWhole[results.Run](t, "result.json")
	openWhole[replay.Result](t, "replay.json")
	openWhole[experiment.Comparison](t, "compare.json")
	openWhole[reproduce.Result](t, "reproduce.json")
}

func TestSavedShardsMergeToTheSavedSweep(t *testing.T) {
	want := openWhole[experiment.Summary](t, "sweep/sweep.json")
	got, err := experiment.Merge([]string{saved + "sweep"})
	testkit.Must(t, err)
	for i, point := range want.Points {
		for j, figure := range point.Figures {
			testkit.Near(t, figure.Name, got.Sweep.Points[i].Figures[j].Mean, figure.Mean, 1e-9)
		}
	}
}

// The trace had 3,000 requests over 30 s, at five sites.
func TestASavedModelRuns(t *testing.T) {
	s, err := scenarios.Load(saved+"twin/scenario.yaml", scenarios.Options{})
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	testkit.Near(t, "the requests", float64(r.Requests), 3000, 30)
	testkit.Near(t, "the seconds", r.DurationS, 30, 1)
	testkit.Near(t, "the sites", float64(len(r.Clients)), 5, 0)
	testkit.Near(t, "the classes", float64(len(r.Classes)), 2, 0)
}
