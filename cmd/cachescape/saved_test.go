package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/drill"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/place"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/cmd/internal/report"
	"github.com/cachescape/cachescape/cmd/internal/reproduce"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/scenarios"
)

// These hold files as users saved them with each release. Add to them; never rewrite them.
const saved, savedSecond = "testdata/saved/v1/", "testdata/saved/b07ba10/"

// openWhole fails if the file has a field that T has lost, or if it makes no report.
func openWhole[T any](t *testing.T, path string) *T {
	t.Helper()
	data, err := os.ReadFile(path)
	testkit.Must(t, err)
	decoder, value := json.NewDecoder(bytes.NewReader(data)), new(T)
	decoder.DisallowUnknownFields()
	testkit.Must(t, decoder.Decode(value))
	_, _, err = report.Load(path)
	testkit.Must(t, err)
	return value
}

func TestSavedScenariosOpen(t *testing.T) {
	paths, _ := filepath.Glob("testdata/saved/*/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no saved scenarios")
	}
	for _, path := range paths {
		_, err := scenarios.Load(path, scenarios.Options{})
		testkit.Must(t, err)
	}
}

func TestSavedResultsOpenWhole(t *testing.T) {
	openWhole[results.Run](t, saved+"result.json")
	openWhole[replay.Result](t, saved+"replay.json")
	openWhole[experiment.Comparison](t, saved+"compare.json")
	openWhole[reproduce.Result](t, saved+"reproduce.json")
	openWhole[results.Run](t, savedSecond+"observed.json")
	openWhole[experiment.Comparison](t, savedSecond+"compare.json")
}

func TestAnOlderResultGainsNotesAndOffload(t *testing.T) {
	r := openWhole[results.Run](t, savedSecond+"result.json")
	experiment.Upgrade(r)
	if len(r.Notes) != 2 || r.Notes[1].Text != r.Warnings[1] {
		t.Errorf("the notes are %+v", r.Notes)
	}
	testkit.Near(t, "the offload", r.Tiers[0].Offload, 1-float64(r.Tiers[1].BytesSent)/float64(r.Tiers[0].BytesSent), 0)
}

func TestSavedShardsMergeToTheSavedSweep(t *testing.T) {
	for _, folder := range []string{saved, savedSecond} {
		want := openWhole[experiment.Summary](t, folder+"sweep/sweep.json")
		got, err := experiment.Merge([]string{folder + "sweep"})
		testkit.Must(t, err)
		for i, point := range want.Points {
			for j, figure := range point.Figures {
				testkit.Near(t, figure.Name, got.Sweep.Points[i].Figures[j].Mean, figure.Mean, 1e-9)
			}
			if !slices.Equal(got.Sweep.Points[i].Warnings, point.Warnings) {
				t.Errorf("the warnings are %q", got.Sweep.Points[i].Warnings)
			}
		}
	}
}

func TestSavedShardsMergeToTheSavedDrillsAndPlacement(t *testing.T) {
	merged, err := experiment.Merge([]string{savedSecond + "drill-shards"})
	testkit.Must(t, err)
	drills, err := drill.Join(merged)
	testkit.Must(t, err)
	if want := openWhole[drill.Result](t, savedSecond+"drill.json"); !reflect.DeepEqual(drills, want) {
		t.Errorf("the drills are %+v", drills)
	}
	merged, err = experiment.Merge([]string{savedSecond + "place-shards"})
	testkit.Must(t, err)
	placements, err := experiment.Parts(merged, (*place.Result).IsWhole)
	testkit.Must(t, err)
	if want := openWhole[place.Result](t, savedSecond+"place.json"); !reflect.DeepEqual(placements[0], want) {
		t.Errorf("the placement is %+v", placements[0].Choice)
	}
}

// The trace had 5,589 requests over 2 min, at two sites.
func TestTheSecondSavedModelRuns(t *testing.T) {
	s, err := scenarios.Load(savedSecond+"twin/scenario.yaml", scenarios.Options{Set: []string{"warmup=none"}})
	testkit.Must(t, err)
	r, err := cachescape.Run(t.Context(), s)
	testkit.Must(t, err)
	testkit.Near(t, "the requests", float64(r.Requests), 5589, 56)
	testkit.Near(t, "the sites", float64(len(r.Clients)), 2, 0)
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
