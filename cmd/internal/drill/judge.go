package drill

import (
	"cmp"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
)

// judge sets a run against the one with no outage, which had the same requests.
func (p *Plan) judge(t target, r *record) Drill {
	d := Drill{Target: t.name, Error: r.Error}
	if r.Error != "" {
		return d
	}
	var requests int64
	for _, i := range r.Intervals[p.schedule.before():] {
		requests += i.Requests
		d.Failed += i.Failed
		d.WorstFailedShare = max(d.WorstFailedShare, quantity.Ratio(i.Failed, i.Requests))
		p99 := i.Latency.P99
		if all := i.Latency.WithFailures; all != nil {
			p99, d.P99Failed = *cmp.Or(all.P99, &p99), d.P99Failed || all.P99 == nil
		}
		d.WorstP99Ms = max(d.WorstP99Ms, p99)
	}
	d.FailedShare = quantity.Ratio(d.Failed, requests)
	d.Series = p.series(r)
	d.PeakBackendRate = slices.Max(d.Series.BackendRate[p.schedule.before():])
	d.Broken = p.breaches(r)
	d.Holds = len(d.Broken) == 0
	d.RecoveryS, d.Moved = p.recovery(t, r.Run), p.moves(t, r.Run)
	return d
}

// startOf returns when a step of a run's series began, in seconds.
func startOf(step int, r *results.Run) float64 {
	if step == 0 {
		return 0
	}
	return r.Series.EndS[step-1]
}

func (p *Plan) series(r *record) (s Series) {
	backend := r.Run.Series.Tiers[len(r.Run.Series.Tiers)-1].Arrivals
	for kept, i := range r.Intervals {
		from, to := p.schedule.stepsOf(kept, len(backend))
		seconds := (startOf(to, r.Run) - startOf(from, r.Run)) / r.Run.Speed
		s.EndS = append(s.EndS, startOf(to, r.Run))
		s.P99Ms = append(s.P99Ms, quantity.Round(i.Latency.P99, 4))
		s.FailedShare = append(s.FailedShare, quantity.Round(quantity.Ratio(i.Failed, i.Requests), 4))
		s.BackendRate = append(s.BackendRate,
			quantity.Round(quantity.Ratio(float64(sum(backend[from:to])), seconds), 4))
	}
	return s
}

// breaches gives each condition's worst interval, or else the whole run if that breaks it. An
// interval counts only if the outage is to blame: one that breaks the condition anyway must
// be clearly worse.
func (p *Plan) breaches(r *record) (found []Breach) {
	for index, whole := range r.Run.Expectations {
		condition, _ := query.ParseCondition(whole.Condition) // checked with the scenario
		var worst *Breach
		worstShortfall := 0.0
		for kept := p.schedule.before(); kept < len(r.Intervals); kept++ {
			const clearly = 0.2
			i, anyway := &r.Intervals[kept], &p.baseline.Intervals[kept]
			e, shortfall := i.Expectations[index], i.shortfall(index, condition)
			isToBlame := !e.Holds && (anyway.Expectations[index].Holds || shortfall > anyway.shortfall(index,
				condition)+clearly)
			if isToBlame && (worst == nil || shortfall > worstShortfall) {
				worstShortfall = shortfall
				from, _ := p.schedule.stepsOf(kept, len(r.Run.Series.EndS))
				worst = &Breach{Expectation: e, AtS: new(startOf(from, r.Run))}
			}
		}
		if worst == nil && !whole.Holds {
			worst = &Breach{Expectation: whole}
		}
		if worst != nil {
			found = append(found, *worst)
		}
	}
	return found
}

// shortfall says by how much an interval misses a condition. One that failed requests decide is worst.
func (i *interval) shortfall(index int, condition query.Condition) float64 {
	if e := i.Expectations[index]; e.Reason == "" {
		return condition.Shortfall(e.Value)
	}
	return 1 + quantity.Ratio(i.Failed, i.Requests)
}

func (p *Plan) warnings() []string {
	warnings := append([]string{}, p.baseline.Run.Warnings...)
	var wholeRun, anyway, unsteady []string
	for index, e := range p.baseline.Run.Expectations {
		breaksIt := func(i interval) bool { return !i.Expectations[index].Holds }
		switch {
		case !e.Holds:
			anyway = append(anyway, e.Condition)
		case !suitsIntervals(e.Condition):
			wholeRun = append(wholeRun, e.Condition)
		case slices.ContainsFunc(p.baseline.Intervals[p.schedule.before():], breaksIt):
			unsteady = append(unsteady, e.Condition)
		}
	}
	warn := func(isSo bool, text string, conditions []string) {
		if isSo {
			warnings = append(warnings, text+problem.FirstFew(conditions, 4))
		}
	}
	warn(len(p.base.Expect) == 0, "the scenario has no conditions under expect, so no drill can break one", nil)
	warn(anyway != nil, "some conditions fail with no outage, and so in every drill: ", anyway)
	warn(unsteady != nil, "some conditions fail in an interval or more with no outage, "+
		"and there a drill breaks them only if it is clearly worse: ", unsteady)
	warn(wholeRun != nil, "some conditions can be judged only over the whole run, which may hide an outage: ", wholeRun)
	detection := *cmp.Or(p.base.Nodes.Detection, new(5*time.Second))
	warn(cmp.Or(p.base.Workload.Speed, 1).Run(p.schedule.For) < 2*detection, "the outage is short beside the "+
		human.Duration(detection)+" that routers take to notice it; lengthen it with --for, or the run", nil)
	warn(p.schedule.At.Seconds() < p.baseline.Run.WarmupS,
		"the outage begins in the warm-up, before the caches are full", nil)
	warn(len(p.baseline.Run.Series.Nodes) == 0,
		"the scenario has too many nodes for a time series of each, so recovery and moved traffic are not known", nil)
	return warnings
}
