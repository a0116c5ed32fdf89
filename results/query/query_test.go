package query

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/results"
)

func TestConditions(t *testing.T) {
	run := &results.Run{
		Latency: results.Latency{P99: 400},
		Tiers: []results.Tier{
			{
				Name:  "edge",
				Share: 0.25,
				Nodes: []results.Node{{Name: "edge/St. Louis", Site: "St. Louis", Fill: 0.5}, {Fill: 0.9}},
			},
		},
		Flows: []results.Flow{{From: "a", To: "b", Bytes: 1000}, {From: "a", To: "c", Bytes: 3000}},
	}
	for text, want := range map[string]results.Expectation{
		"latency_ms.p99 < 400": {Value: 400}, "latency_ms.p99<=0.4s": {Value: 400, Holds: true},
		"failed == 0": {Holds: true}, "failed != 0": {},
		"tiers.edge.share > 20%":              {Value: 0.25, Holds: true},
		"tiers.0.nodes.St. Louis.fill >= 0.5": {Value: 0.5, Holds: true},
		"tiers.edge.nodes.*.fill < 0.8":       {Value: 0.9},
		"flows.from=a,to=c.bytes > 2KB":       {Value: 3000, Holds: true},
	} {
		got, err := Test(run, []string{text})
		testkit.Must(t, err)
		if got[0].Value != want.Value || got[0].Holds != want.Holds {
			t.Errorf("%s gives %+v", text, got)
		}
	}
}

func FuzzCondition(f *testing.F) {
	f.Add("tiers.*.nodes.a.b.fill <= 5%")
	empty := &results.Run{Tiers: make([]results.Tier, 2)}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := ParseCondition(text); err == nil {
			if got, err := (Rule{}).Test(empty, c); err == nil && got.Value != 0 {
				t.Errorf("%q finds %v in an empty result", text, got.Value)
			}
		}
	})
}

func TestFailuresInConditions(t *testing.T) {
	// One request in fifty failed, all of them in Miami.
	some := results.Latency{
		Mean: 10, P50: 8, P99: 20, WithFailures: &results.WithFailures{FailedShare: 0.02, P50: new(9.0)},
	}
	run := &results.Run{
		FailedShare: 0.02, Latency: some, Time: results.TimeSpent{Disk: 1},
		Clients: []results.ClientSite{
			{Name: "Miami", Latency: some}, {Name: "Dallas", Latency: results.Latency{Mean: 5, P99: 7}},
		},
		Series: results.Series{
			P99Ms: []float64{20, 0}, WithFailures: &results.SeriesWithFailures{P99Ms: []*float64{new(20.0), nil}},
		},
	}
	for conditions, want := range map[string]string{
		"latency_ms.p99 < 50":                        "false 20 explained",
		"latency_ms.p99 > 50":                        "true 20 explained",
		"latency_ms.p50 < 50":                        "true 9",
		"latency_ms.p50 < 8.5":                       "false 9",
		"latency_ms.mean < 50":                       "false 10 explained",
		"time_ms.disk < 50":                          "false 1 explained",
		"clients.Dallas.latency_ms.p99 < 50":         "true 7",
		"clients.*.latency_ms.p99 < 50":              "false 20 explained",
		"series.p99_ms.0 < 50":                       "true 20",
		"series.p99_ms.* < 50":                       "false 20 explained",
		"latency_ms.p99 < 50; failed_share < 5%":     "true 20",
		"latency_ms.mean < 50; Failed <= 1000":       "true 10",
		"latency_ms.mean < 50; clients.*.failed < 9": "false 10 explained",
		"busiest.utilization < 1":                    "true 0",
	} {
		outcomes, err := Test(run, strings.Split(conditions, ";"))
		testkit.Must(t, err)
		got := fmt.Sprint(outcomes[0].Holds, outcomes[0].Value)
		if outcomes[0].Reason != "" {
			got += " explained"
		}
		if got != want {
			t.Errorf("%s gives %s, want %s", conditions, got, want)
		}
	}
}

func TestAFigureIsKnownByItsFieldAndNotByItsName(t *testing.T) {
	for path, want := range map[string]string{
		"tiers.edge_msp.bytes_sent":             "bytes  false 0",
		"tiers.latency_ms.hit_ratio":            "share high false 0",
		"classes.bytes.latency_ms.p99":          "ms low true 0.99",
		"classes.p.tiers.edge.share":            "share cached false 0",
		"clients.St. Louis.latency_ms.mean":     "ms low true 0",
		"latency_ms.with_failures.p50":          "ms low false 0.5",
		"latency_ms.with_failures.failed_share": "share low false 0",
		"tiers.edge.bill.requests":              "money low false 0",
		"tiers.edge.nodes.Miami.fill":           "share  false 0",
		"series.tiers.hits_s.arrivals.*":        "count  false 0",
	} {
		f, err := Describe(path)
		testkit.Must(t, err)
		if got := fmt.Sprint(f.Unit, " ", f.Better, " ", f.IsLatency, " ", f.Quantile); got != want {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
	c, err := ParseCondition("tiers.edge_msp.bytes_sent < 1GB")
	testkit.Must(t, err)
	testkit.Near(t, "the limit", c.Limit(), 1e9, 0)
}

// A field with no unit is a count, which a fraction cannot be.
func TestEveryFractionHasAUnit(t *testing.T) {
	var visit func(reflect.Type, string)
	visit = func(kind reflect.Type, path string) {
		switch kind.Kind() {
		case reflect.Pointer:
			visit(kind.Elem(), path)
		case reflect.Slice, reflect.Map:
			visit(kind.Elem(), path+".*")
		case reflect.Struct:
			for _, member := range members(kind) {
				visit(member.Type, path+"."+keyOf(member))
			}
		case reflect.Float64:
			if f, err := Describe(path[1:]); err != nil || f.Unit == "count" {
				t.Errorf("%s has no unit: %v", path[1:], err)
			}
		}
	}
	visit(reflect.TypeFor[results.Run](), "")
}

func TestAClassCannotFailUnseen(t *testing.T) {
	// Every one of 50 films fails at its first range, beside 9,950 images.
	failing := results.Latency{Mean: 8, P50: 8, P99: 8,
		WithFailures: &results.WithFailures{FailedShare: 0.005, P50: new(8.0), P99: new(8.0)}}
	run := &results.Run{Requests: 10_000, Failed: 50, FailedShare: 0.005, Latency: failing, Classes: []results.Class{
		{Name: "img", Requests: 9950, Views: 9950, Latency: results.Latency{P99: 8}},
		{Name: "films", Requests: 50, Views: 50, Failed: 50, FailedViews: 50, FailedShare: 1},
	}}
	for conditions, want := range map[string]bool{
		"latency_ms.p99 < 50": false, "latency_ms.p50 < 50": false, "latency_ms.mean < 50": false,
		"classes.img.latency_ms.p99 < 50":                         true,
		"latency_ms.p99 < 50; failed_share < 0.6%":                false,
		"latency_ms.p99 < 50; failed_share < 5%":                  true,
		"latency_ms.p99 < 50; classes.films.failed_share <= 100%": true,
		"latency_ms.p99 < 50; classes.img.failed_share <= 100%":   false,
	} {
		outcomes, err := Test(run, strings.Split(conditions, ";"))
		testkit.Must(t, err)
		if outcomes[0].Holds != want {
			t.Errorf("%s gives %+v", conditions, outcomes[0])
		}
	}
}
