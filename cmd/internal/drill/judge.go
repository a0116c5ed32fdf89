package drill

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// judge sets a run against the one with no outage, which had the same requests.
func (p *Plan) judge(t target, r *record) Drill {
	d := Drill{Target: t.name, Error: r.Error, List: notes.ListOf()}
	if r.Error != "" {
		return d
	}
	var requests int64
	for i := p.schedule.first; i < p.schedule.intervals(); i++ {
		w := &r.Windows[i]
		requests += w.Requests
		d.Failed += w.Failed
		d.WorstFailedShare = max(d.WorstFailedShare, quantity.Ratio(w.Failed, w.Requests))
		p99 := w.Latency.P99
		if all := w.Latency.WithFailures; all != nil {
			p99, d.P99Failed = *cmp.Or(all.P99, &p99), d.P99Failed || all.P99 == nil
		}
		d.WorstP99Ms = max(d.WorstP99Ms, p99)
		d.PeakBackendRate = max(d.PeakBackendRate, p.backendRate(r, i))
	}
	d.FailedShare = quantity.Ratio(d.Failed, requests)
	d.Series, d.Saturated = p.series(r), r.Run.Saturated
	for index := range p.conditions {
		if breach := p.breach(r, index); breach != nil {
			d.Broken = append(d.Broken, *breach)
		}
	}
	d.Holds = len(d.Broken) == 0
	d.RecoveryS, d.Moved = p.recovery(t, r), p.moves(t, r)
	d.Warn(p.ownNotes(r.Run)...)
	return d
}

// backendRate is that of all origins together, in requests a second of the run's clock.
func (p *Plan) backendRate(r *record, interval int) float64 {
	var arrivals int64
	for _, origin := range r.Run.Origins() {
		for _, n := range origin.Nodes {
			arrivals += r.Windows[interval].Nodes[n.Name].Arrivals
		}
	}
	seconds := (p.schedule.cuts[interval+1] - p.schedule.cuts[interval]).Seconds() / r.Run.Speed
	return quantity.Round(quantity.Ratio(float64(arrivals), seconds), 4)
}

func (p *Plan) series(r *record) (s Series) {
	for i := max(p.schedule.first-leadIn, 0); i < p.schedule.intervals(); i++ {
		w := &r.Windows[i]
		s.StartS = append(s.StartS, p.schedule.cuts[i].Seconds())
		s.EndS = append(s.EndS, p.schedule.cuts[i+1].Seconds())
		s.P99Ms = append(s.P99Ms, quantity.Round(w.Latency.P99, 4))
		s.FailedShare = append(s.FailedShare, quantity.Round(quantity.Ratio(w.Failed, w.Requests), 4))
		s.BackendRate = append(s.BackendRate, p.backendRate(r, i))
	}
	return s
}

// breach gives a condition at its worst, or nil if it held. It is broken by the whole run, by all
// of the outage or of the return, or by an interval in which the outage is to blame.
func (p *Plan) breach(r *record, index int) *Breach {
	c, whole := p.conditions[index], r.Run.Expectations[index]
	var worst *Breach
	severity, phases := -1.0, map[Phase]bool{}
	for i, window := range p.schedule.windows() {
		if i < p.schedule.first {
			continue
		}
		phase := InReturn
		if window.from < p.schedule.end() {
			phase = InOutage
		}
		for _, m := range p.blamed(r, i, index) {
			phases[phase] = true
			if m.severity(c) > severity {
				severity = m.severity(c)
				worst = &Breach{
					Expectation: results.Expectation{Condition: c.Text, Value: m.Value, Reason: m.Reason},
					AtS:         new(window.from.Seconds()), When: phase, Resource: m.Resource,
				}
			}
		}
	}
	switch {
	case len(phases) > 1:
		worst.When = InBoth
	case worst == nil && !whole.Holds:
		worst = &Breach{Expectation: whole, When: InWholeRun}
	}
	return worst
}

// blamed returns a window's misses of a condition. An interval is short enough to miss it by
// chance, so there one that the baseline has too counts only if it is clearly worse.
func (p *Plan) blamed(r *record, window, index int) (found []miss) {
	own, anyway := r.Windows[window].Misses[index], p.baseline.Windows[window].Misses[index]
	for _, about := range slices.Sorted(maps.Keys(own)) {
		usual, isUsual := anyway[about]
		if window >= p.schedule.intervals() || !isUsual || own[about].isClearlyWorse(usual, p.conditions[index]) {
			found = append(found, own[about])
		}
	}
	return found
}
