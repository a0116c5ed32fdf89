// Package client says what a visitor asks for next, once a request has been answered: a film's next
// range, or an image's next layer. It knows nothing of nodes.
package client

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/workloads"
)

// Visitors are those of one run.
type Visitors struct {
	// FirstPart is what a view asks for at first.
	FirstPart job.Part

	workload *workloads.Workload
	clock    *clock.Clock
}

// New returns the visitors of a workload.
func New(w *workloads.Workload, c *clock.Clock) Visitors {
	v := Visitors{workload: w, clock: c}
	if w.Images.Shape != nil && w.Viewer.Viewer == workloads.NextLayer {
		v.FirstPart.To = 1
	}
	return v
}

// MayGoOn reports whether a job is for a piece of an object, so that its view may have more.
func (v *Visitors) MayGoOn(j *job.Job) bool { return j.Length > 0 || v.FirstPart.To > 0 }

// GoOn turns a job that has just been answered into the next of its view, and returns how long the
// visitor pauses before it. It reports false if the view is over.
func (v *Visitors) GoOn(j *job.Job) (pause time.Duration, more bool) {
	if j.Length > 0 {
		more = v.workload.NextRange(&j.Request, v.clock.Calendar())
		return max(v.clock.Speed.Run(j.Time)-v.clock.Now(), 0), more
	}
	viewer, seen := &v.workload.Viewer, j.Part.To
	j.Part = job.Part{From: seen, To: seen + 1}
	return v.clock.Speed.Run(viewer.Think), viewer.Wants(j.Patience, int(seen)) != int(seen)
}
