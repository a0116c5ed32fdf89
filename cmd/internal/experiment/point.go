package experiment

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
)

// Point is one combination of the axes' values, over all seeds.
type Point struct {
	Values  []string `json:"values"`
	Figures []Figure `json:"figures"`
	// Holds reports whether the scenario's conditions held in every run.
	Holds bool `json:"holds"`
	// FailuresHold does so for its conditions on failed requests, if it has any.
	FailuresHold *bool `json:"failures_hold,omitempty"`
	// UnmeasuredEvents are the indexes of the events that lay outside the measurement in any run.
	UnmeasuredEvents []int    `json:"unmeasured_events,omitempty"`
	Warnings         []string `json:"warnings"`
	Errors           []string `json:"errors"`
	// Trace is how the workload's trace was read, if it has one.
	Trace *results.Trace `json:"trace,omitempty"`
}

// Figure is one number of the result, with its value in each run that finished.
type Figure struct {
	Name string `json:"name"`
	Estimate
	Values []float64 `json:"values"`

	judged []query.Judged
}

// Figure returns the figure at a path, or nil.
func (p *Point) Figure(name string) *Figure {
	if i := slices.IndexFunc(p.Figures, func(f Figure) bool { return f.Name == name }); i >= 0 {
		return &p.Figures[i]
	}
	return nil
}

// FailedShare returns the mean share of requests that failed.
func (p *Point) FailedShare() float64 {
	if f := p.Figure("failed_share"); f != nil {
		return f.Mean
	}
	return 0
}

// TooManyFailed reports whether failed requests rule out the point's latency: by the
// scenario's own conditions on them or, without those, by the usual limit in any run.
func (p *Point) TooManyFailed() bool {
	if p.FailuresHold != nil {
		return !*p.FailuresHold
	}
	f := p.Figure("failed_share")
	return f != nil && slices.ContainsFunc(f.Values, func(share float64) bool { return share >= query.MaxFailedShare })
}

// MovedEvents returns the events that a point leaves unmeasured and another does not.
func (s *Summary) MovedEvents(p *Point) (moved []int) {
	for _, event := range p.UnmeasuredEvents {
		measures := func(other Point) bool {
			return len(other.Figures) > 0 && !slices.Contains(other.UnmeasuredEvents, event)
		}
		if slices.ContainsFunc(s.Points, measures) {
			moved = append(moved, event)
		}
	}
	return moved
}

// Ranks reports whether a point's latency can be set against the others'.
func (s *Summary) Ranks(p *Point) bool {
	return len(p.Errors) == 0 && !p.TooManyFailed() && len(s.MovedEvents(p)) == 0
}

// An outcome is what an experiment keeps of a run.
type outcome struct {
	figures      []figure
	holds        bool
	failuresHold *bool
	unmeasured   []int
	warnings     []string
	failure      string
	trace        *results.Trace
}

func outcomeOf(r *results.Run, extra []string) (o outcome, err error) {
	o = outcome{holds: true, unmeasured: unmeasuredEvents(r), warnings: r.Warnings, trace: r.Trace}
	for _, e := range r.Expectations {
		o.holds = o.holds && e.Holds
		if query.LimitsFailures(e.Condition) {
			o.failuresHold = both(o.failuresHold, e.Holds)
		}
	}
	o.figures, err = figures(r, extra, o.failuresHold != nil)
	return o, err
}

// both is "and", where nil stands for nothing so far.
func both(soFar *bool, next bool) *bool { return new(next && (soFar == nil || *soFar)) }

// unmeasuredEvents returns those that came after the last request, or were over before the first.
func unmeasuredEvents(r *results.Run) (indexes []int) {
	for i, e := range r.Series.Annotations {
		ends := e.ForS > 0 || e.Kind == "purge"
		if e.AtS > r.WarmupS+r.DurationS || ends && e.AtS+e.ForS < r.WarmupS {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// WarningKind returns the part of a warning that is the same in every run.
func WarningKind(warning string) string {
	kind, _, _ := strings.Cut(warning, ":")
	return kind
}

// gather combines one point's runs. It keeps the first warning of each kind.
func gather(outcomes []outcome) Point {
	p := Point{Figures: []Figure{}, Holds: true, Warnings: []string{}, Errors: []string{}}
	for _, o := range outcomes {
		p.add(o)
	}
	for i := range p.Figures {
		p.Figures[i].Estimate = estimate(p.Figures[i].Values)
	}
	slices.Sort(p.UnmeasuredEvents)
	p.UnmeasuredEvents = slices.Compact(p.UnmeasuredEvents)
	return p
}

func (p *Point) add(o outcome) {
	p.Holds, p.Trace = p.Holds && o.holds, cmp.Or(p.Trace, o.trace)
	p.UnmeasuredEvents = append(p.UnmeasuredEvents, o.unmeasured...)
	if o.failuresHold != nil {
		p.FailuresHold = both(p.FailuresHold, *o.failuresHold)
	}
	if o.failure != "" {
		p.Errors = append(p.Errors, o.failure)
	}
	for _, warning := range o.warnings {
		isAlike := func(known string) bool { return WarningKind(known) == WarningKind(warning) }
		if !slices.ContainsFunc(p.Warnings, isAlike) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
	for i, f := range o.figures {
		if slices.ContainsFunc(o.figures[:i], func(earlier figure) bool { return earlier.name == f.name }) {
			continue
		}
		if p.Figure(f.name) == nil {
			p.Figures = append(p.Figures, Figure{Name: f.name})
		}
		all := p.Figure(f.name)
		all.Values = append(all.Values, f.value)
		all.judged = append(all.judged, f.judged)
	}
}
