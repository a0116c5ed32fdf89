package drill

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/workloads"
)

// A schedule places the outage, and cuts the run into intervals that are each so many steps
// of its time series. Interval 0 is the one in which the outage begins.
type schedule struct {
	At, For time.Duration
	length  time.Duration
	step    time.Duration
	steps   int // in an interval
}

const (
	seriesSteps = 120
	// leastRequests in an interval let ten lie above its 99th percentile.
	leastRequests = 1000
	// leadIn is how many intervals before the outage are shown.
	leadIn = 4
)

// newSchedule takes 0 for a time that it is to choose: the outage comes once the caches are
// warm, and lasts a quarter of what is left.
func newSchedule(ctx context.Context, s *scenarios.Scenario, at, lasting time.Duration) (schedule, error) {
	env := s.Nodes.Audience(s.Topology(), s.Scale)
	env.Seed, env.Catalogue = s.Seed, false
	w, err := workloads.Open(ctx, s.Workload, env)
	if err != nil {
		return schedule{}, err
	}
	w.Close()
	c := schedule{length: w.Length, step: max((w.Length+seriesSteps-1)/seriesSteps, 1)}
	warmRequests := s.Warmup.Requests
	if !w.Supplied {
		warmRequests = s.Scale.Count(warmRequests)
	}
	warm := float64(s.Warmup.Share) + quantity.Ratio(s.Warmup.Time, w.Length) + quantity.Ratio(warmRequests, w.Requests)
	stepsBefore := math.Ceil(seriesSteps*max(warm+(1-warm)/10, 1.0/3) - 1e-6)
	c.At = cmp.Or(at, time.Duration(min(stepsBefore, seriesSteps-2))*c.step)
	if c.At >= w.Length || lasting >= w.Length-c.At {
		return c, problem.Inputf("%s: the outage must end before the run does, at %s", s.Name, human.Duration(w.Length))
	}
	quarter := max((w.Length-c.At+c.step/2)/c.step/4, 1)
	c.steps = int(min(math.Ceil(leastRequests*seriesSteps/float64(max(w.Requests, 1))), float64(quarter)))
	c.For = cmp.Or(lasting, min(quarter*c.step/c.interval()*c.interval(), (w.Length-c.At)/2))
	return c, nil
}

func (c schedule) interval() time.Duration { return c.step * time.Duration(c.steps) }

// firstStep is that of interval 0.
func (c schedule) firstStep() int { return int(c.At / c.step) }

// before returns how many intervals are kept before the outage.
func (c schedule) before() int { return min(leadIn, c.firstStep()/c.steps) }

// intervals returns how many are kept. The last takes what is left over.
func (c schedule) intervals() int { return c.before() + max((seriesSteps-c.firstStep())/c.steps, 1) }

// stepsOf returns a kept interval's first step, and the one after its last, in a series of so many.
func (c schedule) stepsOf(kept, length int) (from, to int) {
	from = c.firstStep() + (kept-c.before())*c.steps
	if kept == c.intervals()-1 {
		return min(from, length), length
	}
	return min(from, length), min(from+c.steps, length)
}

// keptAt returns the kept interval that a time is in, or a negative number.
func (c schedule) keptAt(t time.Duration) int {
	first, _ := c.stepsOf(0, math.MaxInt)
	if step := int(t / c.step); step >= first {
		return min((step-first)/c.steps, c.intervals()-1)
	}
	return -1
}
