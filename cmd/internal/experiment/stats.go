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
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/results/query"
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

// A figure is a number in a result, named by its path.
type figure struct {
	name   string
	value  float64
	judged query.Judged
}

// figurePaths lists a run's headline figures.
func figurePaths(r *results.Run) []string {
	paths := []string{"latency_ms.mean", "latency_ms.p50", "latency_ms.p90", "latency_ms.p99", "failed_share"}
	for i, t := range r.Tiers {
		paths = append(paths, "tiers."+t.Name+".share")
		if i < len(r.Tiers)-1 {
			paths = append(paths, "tiers."+t.Name+".hit_ratio", "tiers."+t.Name+".byte_hit_ratio")
		}
	}
	if r.Streams || len(r.Classes) > 0 {
		paths = append(paths, "first_byte_ms.p50", "first_byte_ms.p99")
	}
	for _, c := range r.Classes {
		paths = append(paths, "classes."+c.Name+".latency_ms.mean", "classes."+c.Name+".outdated_share")
	}
	paths = append(paths, "busiest.utilization")
	if r.Cost != nil {
		paths = append(paths, "cost.monthly")
	}
	return paths
}

// figures returns a run's headline figures, and the extra ones that it has.
func figures(r *results.Run, extra []string, ownRule bool) (all []figure, err error) {
	for _, path := range append(figurePaths(r), extra...) {
		values, err := query.Select(r, path)
		if err != nil {
			return nil, err
		}
		if len(values) > 1 {
			return nil, problem.Inputf("%s: the path gives %d numbers, and a figure is one", path, len(values))
		}
		judged, err := query.Judge(r, path, ownRule)
		if err != nil {
			return nil, err
		}
		all = append(all, figure{path, values[0], judged})
	}
	return all, nil
}

func checkFigures(paths []string) error {
	for _, path := range paths {
		if err := query.Check(path); err != nil {
			return problem.Inputf("--figure %s: %w", path, err)
		}
	}
	return nil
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
