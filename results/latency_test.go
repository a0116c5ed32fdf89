package results_test

import (
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/histogram"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
)

func TestASummaryRanksFailuresLast(t *testing.T) {
	var times histogram.Histogram[time.Duration]
	for ms := range time.Duration(100) {
		times.Add((ms + 1) * time.Millisecond)
	}
	if l := results.Summarize(&times, 0); l.Min != 1 || l.Mean != 50.5 || l.Max != 100 || l.WithFailures != nil {
		t.Errorf("without failures the summary is %+v", l)
	}
	l := results.Summarize(&times, 0.2)
	testkit.Near(t, "the median of the completed", l.P50, 50, 0.5)
	testkit.Near(t, "the median of all", *l.WithFailures.P50, 63, 0.7)
	if l.WithFailures.P90 != nil {
		t.Errorf("p90 falls among the failures, but is %v", *l.WithFailures.P90)
	}
}
