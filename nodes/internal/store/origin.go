package store

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// None is the store of a server that passes every request on.
type None struct{}

// LookUp misses.
func (None) LookUp(j *job.Job) Found { return Found{Pieces: j.Part.From} }

// Peek misses.
func (n None) Peek(j *job.Job) Found { return n.LookUp(j) }

// Put keeps nothing.
func (None) Put(*job.Job, Arrival) bool { return false }

// Purge has nothing to drop.
func (None) Purge(func(uint64) bool) {}

// Contents are always empty.
func (None) Contents(time.Duration) Contents { return Contents{} }

// Audit has nothing to check.
func (None) Audit(time.Duration) (units.Bytes, error) { return 0, nil }

// origin holds everything, and so has no contents to account for.
type origin struct {
	None
	workload *workloads.Workload
	sources  []uint8
}

// NewOrigin returns the store of the last tier. Sources gives, for each variant, the one
// that it reads.
func NewOrigin(w *workloads.Workload, sources []uint8) Store {
	if w.Images.Shape != nil {
		return &layeredOrigin{origin{workload: w}}
	}
	return &origin{workload: w, sources: sources}
}

func (o *origin) LookUp(j *job.Job) Found {
	source := o.sources[j.Variant]
	return Found{Hit: true, Variant: source, Size: o.workload.SizeOf(&j.Request, int(source))}
}

func (o *origin) Peek(*job.Job) Found { return Found{Hit: true} }
