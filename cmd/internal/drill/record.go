package drill

import (
	"context"
	"fmt"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
)

// A record is what is kept of a run.
type record struct {
	Run       *results.Run `json:"run"`
	Intervals []interval   `json:"intervals"`
	Error     string       `json:"error"`
}

// An interval has the requests that were made in it.
type interval struct {
	Requests int64           `json:"requests"`
	Failed   int64           `json:"failed"`
	Latency  results.Latency `json:"latency_ms"`
	// Expectations are those of the conditions that an interval can be judged by.
	Expectations []results.Expectation `json:"expectations"`
}

// record runs a scenario, unless that has been done. A run that is overloaded has only an error.
func (p *Plan) record(ctx context.Context, s *scenarios.Scenario) (*record, error) {
	key, err := p.store.Key(ctx, s, fmt.Sprint(Kind, p.schedule))
	if err != nil {
		return nil, err
	}
	return experiment.Remember(p.store, key, func() (*record, error) {
		w := newWatch(p.schedule, s.Workload.Speed)
		run, err := cachescape.Run(ctx, s, cachescape.OnOneCore(), cachescape.WithObserver(w.add))
		switch {
		case problem.IsInput(err) || ctx.Err() != nil:
			return nil, err
		case err != nil:
			return &record{Error: err.Error()}, nil //nolint:nilerr // overload is an outcome
		}
		r := &record{Run: &run}
		for i := range w.tallies {
			part := w.resultOf(i, &run)
			expectations, err := testInterval(part, s.Expect)
			if err != nil {
				return nil, err
			}
			r.Intervals = append(r.Intervals, interval{
				Requests: part.Requests, Failed: part.Failed, Latency: part.Latency, Expectations: expectations,
			})
		}
		return r, nil
	})
}

// testInterval gives an outcome for each condition. One that needs a whole run holds.
func testInterval(part *results.Run, conditions []string) ([]results.Expectation, error) {
	var ownRules []string // which change how latencies are judged
	for _, condition := range conditions {
		if query.LimitsFailures(condition) {
			ownRules = append(ownRules, condition)
		}
	}
	var outcomes []results.Expectation
	for _, condition := range conditions {
		outcome := results.Expectation{Condition: condition, Holds: true}
		if suitsIntervals(condition) && part.Requests > 0 {
			all, err := query.Test(part, append([]string{condition}, ownRules...))
			if err != nil {
				return nil, err
			}
			outcome = all[0]
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes, nil
}
