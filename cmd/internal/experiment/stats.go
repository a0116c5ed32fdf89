// Package experiment runs many scenarios to answer one question: compare, sweep and plan.
package experiment

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"strconv"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/scenarios"
)

// Estimate is a mean over seeds with its 95% Student-t interval, which one seed
// cannot give.
type Estimate struct {
	Mean float64  `json:"mean"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

func estimate(values []float64) Estimate {
	e := Estimate{Mean: stat.Mean(values, nil)}
	if n := float64(len(values)); n > 1 {
		half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdDev(values, nil) / math.Sqrt(n)
		if math.IsNaN(half) { // rounding can leave equal values a variance just under 0
			half = 0
		}
		e.Low, e.High = new(e.Mean-half), new(e.Mean+half)
	}
	return e
}

// widened adds a resolution to the interval: how far the mean may be off even with endless seeds.
func (e Estimate) widened(resolution float64) Estimate {
	if e.Low != nil {
		e.Low, e.High = new(*e.Low-resolution), new(*e.High+resolution)
	}
	return e
}

// Pool says how runs are spread over this machine.
type Pool struct {
	Jobs     int // 0 for one a core
	Progress func(done, total int)
}

// Each calls do for every index, and stops at the first error.
func (p Pool) Each(ctx context.Context, count int, do func(ctx context.Context, i int) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(p.Jobs, runtime.GOMAXPROCS(0)))
	var mutex sync.Mutex
	done := 0
	for i := 0; i < count && inner.Err() == nil; i++ {
		group.Go(func() error {
			err := do(inner, i)
			mutex.Lock()
			defer mutex.Unlock()
			done++
			if p.Progress != nil {
				p.Progress(done, count)
			}
			return err
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// withSeed returns a scenario with the seed that comes so many after base.
func withSeed(s *scenarios.Scenario, base uint64, offset int) (*scenarios.Scenario, error) {
	return s.With("seed=" + strconv.FormatUint(base+uint64(offset), 10))
}

// maxRuns is the most runs in one experiment.
const maxRuns = 10_000

func checkSeeds(seeds, least int) error {
	if seeds < least || seeds > maxRuns {
		return problem.Inputf("--seeds must be from %d to %d", least, maxRuns)
	}
	return nil
}

// checkRereadable refuses a trace that only the first of many runs would get.
func checkRereadable(s *scenarios.Scenario) error {
	_, err := inputFiles(s)
	return err
}
