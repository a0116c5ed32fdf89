package cachescape

import (
	"context"
	"slices"

	"github.com/cachescape/cachescape/internal/live"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads"
)

// A liveRun adds to the nodes' engine what they do not know: the scenario and its workload.
type liveRun struct {
	live.Engine[nodes.EventSettings, workloads.Request, Result]
	scenario *scenarios.Scenario // with the events that have been applied
	workload *workloads.Workload
}

// StartLive returns a scenario's simulation, at time 0, for real requests to enter. It has no
// warm-up and no breakdowns. The result's type is internal: it serves the emulate command, and
// other modules should use [Start].
func StartLive(
	ctx context.Context, s *scenarios.Scenario,
) (live.Engine[nodes.EventSettings, workloads.Request, Result], error) {
	s, err := s.With("warmup=none", "breakdowns=no")
	if err != nil {
		return nil, err
	}
	run := &liveRun{scenario: s}
	run.workload, err = workloads.Open(ctx, s.Workload, audienceOf(s))
	if err != nil {
		return nil, err
	}
	// The run outlasts an interrupt, so that its requests can finish.
	run.Engine, err = nodes.StartLive(
		context.WithoutCancel(ctx), &s.Nodes, s.Topology(), run.workload, optionsOf(s, nil))
	if err != nil {
		run.workload.Close()
		return nil, err
	}
	return run, nil
}

func (r *liveRun) Apply(event nodes.EventSettings) error {
	with, err := withEvents(r.scenario, event)
	if err != nil {
		return err
	}
	err = r.Engine.Apply(with.Nodes.Events[len(with.Nodes.Events)-1])
	if err == nil {
		r.scenario = with
	}
	return err
}

func (r *liveRun) SoFar() (Result, error) { return r.complete(r.Engine.SoFar()) }

func (r *liveRun) Finish() (Result, error) {
	defer r.workload.Close()
	return r.complete(r.Engine.Finish())
}

func (r *liveRun) complete(result Result, err error) (Result, error) {
	if err != nil {
		return result, err
	}
	describe(&result, r.scenario, r.workload, true)
	// A condition may be about a site from which nobody has asked yet. It is unmet, but no error.
	var testable []string
	var untestable []results.Expectation
	for _, condition := range r.scenario.Expect {
		if _, err := query.Test(&result, []string{condition}); err != nil {
			untestable = append(untestable, results.Expectation{Condition: condition, Reason: err.Error()})
		} else {
			testable = append(testable, condition)
		}
	}
	tested, err := query.Test(&result, testable)
	result.Expectations = slices.Concat(tested, untestable)
	return result, err
}
