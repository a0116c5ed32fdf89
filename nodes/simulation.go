package nodes

import (
	"cmp"
	"context"
	"io"

	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// Options are what a simulation needs besides its nodes, network and workload.
type Options struct {
	Seed       uint64
	Scale      units.Scale
	Warmup     units.Portion
	Breakdowns bool
	// Slowest and Sampled are how many journeys of each kind to keep.
	Slowest, Sampled int
	// Log receives a CSV row for each request at each node.
	Log io.Writer
	// Progress is told now and then what fraction of a pass is done.
	Progress func(done float64)
	// OneCore keeps the workload on the simulation's goroutine.
	OneCore bool
}

// Simulate plays a workload through checked settings. Each tier that must know the
// future costs one more pass over the workload.
func Simulate(
	ctx context.Context, settings *Settings, network *topology.Network, w *workloads.Workload, o Options,
) (*results.Run, error) {
	plan := blueprint{Settings: settings, Options: o, ctx: ctx, network: network, workload: w, futures: futures{}}
	for {
		s, err := plan.build()
		if err != nil {
			return nil, err
		}
		err = s.feed(func(r *workloads.Request) bool {
			s.advance(s.clock.Speed.Run(r.Time))
			switch {
			case s.err != nil:
				return false
			case r.Upload:
				s.upload(r)
			default:
				s.issue(r, s.clock.Issued)
			}
			return !s.interruptedNowAndThen()
		})
		if err = cmp.Or(s.err, err); err != nil {
			return nil, err
		}
		s.drain()
		if s.err != nil {
			return nil, s.err
		}
		if s.recordingTier == nil {
			return s.result()
		}
		for _, f := range plan.futures {
			f.Rewind()
		}
	}
}
