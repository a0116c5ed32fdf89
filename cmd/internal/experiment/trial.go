package experiment

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
)

// Trial is one value tried with every seed. Worst has each condition's worst figure,
// and FailedShare is the highest. Reason is set where failed requests ruled it out.
type Trial struct {
	Value       string    `json:"value"`
	Holds       bool      `json:"holds"`
	Worst       []float64 `json:"worst"`
	FailedShare float64   `json:"failed_share"`
	Reason      string    `json:"reason,omitempty"`
	Error       string    `json:"error,omitempty"`

	number    float64
	shortfall float64 // by how much it misses the conditions
	swamped   bool    // whether it was overloaded, or saturated throughout
	summary   Nearest
	warnings  []string
	trace     *results.Trace
}

// try runs a value, unless that has been done. It returns nil for one that the
// setting cannot take, and once the search has failed.
func (s *search) try(value float64) *Trial {
	value = s.clamp(value)
	i, tried := slices.BinarySearchFunc(s.trials, value, func(t Trial, value float64) int {
		if s.Maximize {
			return cmp.Compare(value, t.number)
		}
		return cmp.Compare(t.number, value)
	})
	if tried {
		return &s.trials[i]
	}
	if s.err != nil {
		return nil
	}
	t := Trial{Value: s.dial.text(value), Worst: []float64{}, number: value}
	point, err := s.base.With(s.Path + "=" + t.Value)
	if err != nil { // past a limit of the setting, so the range ends short of here
		s.shrink(value)
		return nil
	}
	runs, errs := make([]results.Run, s.Seeds), make([]error, s.Seeds)
	s.err = s.pool.Each(s.ctx, s.Seeds, func(ctx context.Context, i int) error {
		scenario, err := withSeed(point, point.Seed, i)
		if err == nil {
			runs[i], errs[i] = cachescape.Run(ctx, scenario, cachescape.OnOneCore())
		}
		return err
	})
	switch failure := cmp.Or(errs...); {
	case s.err != nil:
		return nil
	case failure == nil:
		s.err = s.judge(&t, runs)
	case problem.IsInput(failure) && len(s.trials) == 0:
		s.err = failure
	default:
		t.Error, t.swamped = failure.Error(), !problem.IsInput(failure)
	}
	s.trials = slices.Insert(s.trials, i, t)
	return &s.trials[i]
}

// judge fills a trial in from its runs.
func (s *search) judge(t *Trial, runs []results.Run) error {
	var outcomes []outcome
	for i := range runs {
		r := &runs[i]
		o, err := outcomeOf(r, nil)
		if err != nil {
			return err
		}
		outcomes = append(outcomes, o)
		t.FailedShare = max(t.FailedShare, r.FailedShare)
		t.swamped = t.swamped || r.Busiest.Utilization >= saturation.Busy || r.FailedShare > 0.5
	}
	all := gather(outcomes)
	t.Holds, t.warnings, t.trace = all.Holds, all.Warnings, all.Trace
	t.summary = Nearest{Value: t.Value, MeanMs: runs[0].Latency.Mean, Time: runs[0].Time, Busiest: runs[0].Busiest}
	for i, condition := range s.conditions {
		t.judgeCondition(condition, i, runs)
	}
	if all.FailuresHold == nil && all.TooManyFailed() {
		t.Holds, t.Reason = false, human.Share(t.FailedShare)+" of the requests failed"
		t.shortfall += 1 + t.FailedShare
	}
	for _, event := range all.UnmeasuredEvents {
		if !slices.Contains(s.unmeasured, event) {
			t.Holds, t.Error = false, fmt.Sprintf("events.%d falls outside the measurement", event)
		}
	}
	return nil
}

func (t *Trial) judgeCondition(condition query.Condition, index int, runs []results.Run) {
	worst := runs[0].Expectations[index]
	for _, r := range runs[1:] {
		e := r.Expectations[index]
		if e.Holds == worst.Holds && condition.IsCeiling() == (e.Value > worst.Value) || worst.Holds && !e.Holds {
			worst = e
		}
	}
	t.Worst = append(t.Worst, worst.Value)
	switch {
	case worst.Holds:
		return
	case worst.Reason != "":
		t.Reason = worst.Reason
		t.shortfall++
	default:
		t.shortfall += condition.Shortfall(worst.Value)
	}
}
