package nodes

import (
	"io"
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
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
	// Observe is told of each client's request as it ends.
	Observe func(Ending)
	// Spans are parts of the run whose own figures are wanted.
	Spans []Span
}

// A Span is a part of a run, and a function that is given its figures. It serves the drill command.
type Span = measure.Span

// A SpanFigures is what happened in a [Span].
type SpanFigures = measure.Part

// An Ending is what became of a client's request.
type Ending struct {
	workloads.ExternalRequest
	// Number counts the requests from 0. Those for an image's further layers, or a view's
	// further ranges, share the first's.
	Number int64
	// Latency is how long it took to be answered or to fail. No speed stretches it.
	Latency time.Duration
	// FirstByte is how long the answer took to begin.
	FirstByte time.Duration
	Failed    bool
	// Measured is false during the warm-up.
	Measured bool
	// Tier and Node say who answered. They are blank if it failed.
	Tier, Node string
	// Received is how many bytes the client got.
	Received units.Bytes
}
