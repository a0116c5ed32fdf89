package report

import (
	"github.com/cachescape/cachescape/cmd/internal/drill"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/human"
)

// The most drills that get a bar, and a line.
const maxDrillBars, maxDrillLines = 25, 4

// OfDrills makes the report of drills.
func OfDrills(r *drill.Result) *Page {
	p := &Page{
		Title: "Outages in " + r.Scenario, Subtitle: sentences(logText(r.Source), present.DrillSchedule(r)),
		Verdict: present.DrillVerdict(r), Findings: present.DrillFindings(r),
		Notes: present.ReadingFindings(r.Trace), Warnings: r.Warnings,
		Sources: []Source{{"The scenario without any drill", r.Source}},
	}
	slowest := r.Baseline.WorstP99Ms
	for _, d := range r.Drills {
		slowest = max(slowest, d.WorstP99Ms)
	}
	p.chart("The worst interval's 99th percentile", "A failed request is slower than any other.",
		drillBars(r, "worst-p99", "latency (ms)", func(d *drill.Drill) (float64, string) {
			if d.P99Failed {
				return 1.1 * slowest, "failed"
			}
			return d.WorstP99Ms, present.Ms(d.WorstP99Ms)
		}))
	p.chart("The surge at the backend", "", drillBars(r, "surge", "peak requests a second",
		func(d *drill.Drill) (float64, string) { return d.PeakBackendRate, human.Number(d.PeakBackendRate) }))
	p.chart("Failed requests", "From the start of the outage.", drillBars(r, "failed", "share of requests (%)",
		func(d *drill.Drill) (float64, string) { return 100 * d.FailedShare, human.Share(d.FailedShare) }))
	p.chart("Time to warm up again", "From the end of the outage, to 95% of the usual hit ratio.",
		drillBars(r, "recovery", "seconds", func(d *drill.Drill) (float64, string) {
			if d.RecoveryS == nil {
				return 0, "not by the end of the run"
			}
			if *d.RecoveryS == 0 {
				return 0, "nothing to warm"
			}
			return *d.RecoveryS, human.Seconds(*d.RecoveryS)
		}))
	p.chart("Latency through the worst drills", "Of the completed requests.",
		drillLines(r, "p99-series", "99th percentile (ms)", func(s *drill.Series) []float64 { return s.P99Ms }))
	p.chart("The backend's load through the worst drills", "",
		drillLines(r, "backend-series", "requests a second", func(s *drill.Series) []float64 { return s.BackendRate }))
	p.table("Every drill", present.DrillTable(r))
	p.lead("failed", "worst-p99", "surge", "p99-series")
	return p
}

// drillBars returns nil if every value is 0.
func drillBars(r *drill.Result, name, xLabel string, read func(*drill.Drill) (value float64, note string)) *Chart {
	holds, breaks := key{name: "holds", color: blue}, key{name: "breaks a condition", color: alarm}
	b, largest := barChart{name: name, xLabel: xLabel}, 0.0
	if len(r.Conditions) > 0 {
		b.keys = []key{holds, breaks}
	}
	add := func(d *drill.Drill, k key) {
		value, note := read(d)
		if d.Error != "" {
			note = "the run was stopped"
		}
		b.add(d.Target, note, value, k.color)
		largest = max(largest, value)
	}
	for i := range r.Drills[:min(len(r.Drills), maxDrillBars)] {
		if d := &r.Drills[i]; d.Holds {
			add(d, holds)
		} else {
			add(d, breaks)
		}
	}
	if usual, _ := read(&r.Baseline); usual > 0 {
		add(&r.Baseline, key{color: grey})
	}
	if largest == 0 {
		return nil
	}
	return b.chart()
}

func drillLines(r *drill.Result, name, yLabel string, read func(*drill.Series) []float64) *Chart {
	ends := r.Baseline.Series.EndS
	if len(ends) == 0 {
		return nil
	}
	unit, xLabel := timeAxis(ends[len(ends)-1])
	l := lineChart{name: name, xLabel: xLabel, yLabel: yLabel, tightX: true}
	l.spans = []span{{name: "outage", from: r.AtS / unit, to: (r.AtS + r.ForS) / unit, isEvent: true}}
	add := func(d *drill.Drill, k key) {
		if d.AtS != nil {
			own := span{name: "outage of " + d.Target, from: *d.AtS / unit, to: (*d.AtS + r.ForS) / unit, isEvent: true}
			l.spans = append(l.spans, own)
		}
		c := curve{key: k}
		for i, value := range read(&d.Series) {
			middle := d.Series.EndS[i] - r.IntervalS/2
			if d.Series.StartS != nil {
				middle = (d.Series.StartS[i] + d.Series.EndS[i]) / 2
			}
			c.points = append(c.points, at(middle/unit, value))
		}
		l.curves = append(l.curves, c)
	}
	for i := range r.Drills[:min(len(r.Drills), maxDrillLines)] {
		add(&r.Drills[i], seriesKey(r.Drills[i].Target, i))
	}
	add(&r.Baseline, key{name: r.Baseline.Target, color: grey, dashed: true})
	return l.chart()
}
