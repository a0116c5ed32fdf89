package cachescape

import (
	"context"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads"
)

// ErrFinished is the error of a [Simulation] that is given more to do after Finish is called.
var ErrFinished = nodes.ErrFinished

// A Simulation is a run that a program drives: it makes requests, applies events and
// advances the clock, and hears of each ending through [WithObserver]. Nothing happens
// until the clock is advanced. Times are on the workload's calendar.
//
// An observer may call Request and Apply. A refused request or event leaves the simulation
// as it was; once the run itself has failed, every method returns that error. A
// Simulation is not safe for concurrent use.
type Simulation struct {
	scenario *scenarios.Scenario
	workload *workloads.Workload
	nodes    *nodes.Simulation
	applied  []nodes.EventSettings
}

// Start checks a scenario and returns its simulation, at time 0. The workload must be of
// type external, with the duration that the run is expected to last. The time series and
// any percentages of the run go by that, and the run may be shorter or longer.
func Start(ctx context.Context, s *scenarios.Scenario, options ...Option) (*Simulation, error) {
	s, err := s.Checked()
	if err == nil {
		s, err = s.With() // a copy, which the caller cannot change under the run
	}
	if err != nil {
		return nil, err
	}
	audience := audienceOf(s)
	switch {
	case !s.Workload.IsExternal() || s.Workload.Duration == 0:
		return nil, problem.Inputf("%s: a driven simulation needs a workload of type external, with a duration", s.Name)
	case audience.Catalogue:
		return nil, problem.Inputf("%s: a driven simulation has no catalogue to take a percentage of; "+
			"give capacities in bytes or objects", s.Name)
	}
	m := &Simulation{scenario: s}
	m.workload, err = workloads.Open(ctx, s.Workload, audience)
	if err != nil {
		return nil, err
	}
	m.nodes, err = nodes.Start(ctx, &s.Nodes, s.Topology(), m.workload, optionsOf(s, options))
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Now returns the time that the simulation has reached.
func (m *Simulation) Now() time.Duration { return m.nodes.Now() }

// Request has a request made at its time, which is now or later. It returns the number
// that its [Ending] will have.
func (m *Simulation) Request(r Request) (int64, error) {
	resolved, err := m.workload.Resolve(r)
	if err != nil {
		return 0, problem.Inputf("the request for photo %d: %w", r.Photo, err)
	}
	return m.nodes.Submit(&resolved)
}

// Apply has an event happen at its time, which is now or later. The result's scenario
// will list it.
func (m *Simulation) Apply(event nodes.EventSettings) error {
	with, err := withEvents(m.scenario, event)
	if err != nil {
		return err
	}
	checked := with.Nodes.Events[len(with.Nodes.Events)-1]
	if err := m.nodes.Apply(checked); err != nil {
		return err
	}
	m.applied = append(m.applied, checked)
	return nil
}

func withEvents(s *scenarios.Scenario, events ...nodes.EventSettings) (*scenarios.Scenario, error) {
	changed := *s
	changed.Nodes.Events = slices.Concat(changed.Nodes.Events, events)
	return changed.Checked()
}

// Advance does all that is due by a time, and moves the clock there, unless it is past that.
func (m *Simulation) Advance(to time.Duration) error { return m.nodes.Advance(to) }

// Finish makes the requests that are waiting for their time, lets all of them end, and
// returns the result. The measurement ends with the last request, or now if that is later.
func (m *Simulation) Finish() (Result, error) {
	r, err := m.nodes.Finish()
	if err != nil {
		return Result{}, err
	}
	s, err := withEvents(m.scenario, m.applied...)
	if err != nil {
		return Result{}, err
	}
	return complete(r, s, m.workload)
}
