package measure

import (
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// A classTally counts the requests for one kind of content.
type classTally struct {
	classCounts
	bytes              units.Bytes
	latency, firstByte latencies
}

type classCounts struct {
	views, failed, outdated int64
	byTier                  []classAtTier
}

// countView is told of a measured request as it is made. A view ends at its first failure, so
// there are as many failed views as failed requests.
func (r *Recorder) countView(j *job.Job) {
	switch isFollowUp := j.Part.From > 0 || j.Offset > 0 && !r.workload.Supplied; {
	case isFollowUp:
		r.followUps++
	case r.classes != nil:
		r.classes[j.Class].views++
	}
	if j.Length > 0 && r.clock.Ended {
		r.afterEnd++
	}
}

type classAtTier struct{ requests, hits, answered int64 }

func (t *classAtTier) count(outcome Outcome) {
	t.requests++
	if outcome == Hit {
		t.hits++
	}
}

func (c *classTally) count(e *Ending) {
	if e.ServedBy == nil {
		c.failed++
		return
	}
	c.latency.Add(e.Latency)
	c.firstByte.Add(e.FirstByte)
	c.bytes += e.Stay.Bytes
	c.byTier[e.ServedBy.tier.shown].answered++
	if e.Outdated {
		c.outdated++
	}
}

func (r *Recorder) describeClasses() (classes []results.Class) {
	for i := range r.classes {
		c := &r.classes[i]
		completed := c.latency.Count()
		failedShare := quantity.Ratio(c.failed, c.failed+completed)
		out := results.Class{
			Name:          r.workload.Classes[i],
			Requests:      c.failed + completed,
			Failed:        c.failed,
			Bytes:         int64(c.bytes),
			Latency:       results.Summarize(&c.latency, failedShare),
			FirstByte:     results.Summarize(&c.firstByte, failedShare),
			OutdatedShare: quantity.Ratio(c.outdated, completed),
			Views:         c.views,
			FailedViews:   c.failed,
			FailedShare:   quantity.Ratio(c.failed, c.views),
		}
		for j, t := range c.byTier {
			out.Tiers = append(out.Tiers, results.ClassTier{
				Name:     r.shown[j].name,
				Requests: t.requests,
				HitRatio: quantity.Ratio(t.hits, t.requests),
				Share:    quantity.Ratio(t.answered, out.Requests),
			})
		}
		classes = append(classes, out)
	}
	return classes
}

// viewWarnings says if many ranges came when the load had begun to fall away.
func (r *Recorder) viewWarnings() []results.Note {
	share := quantity.Ratio(r.afterEnd, r.requests)
	if share < 0.1 {
		return nil
	}
	return []results.Note{notes.New(notes.LongViews, "", "views are long beside the run, so its load and latencies "+
		"may be understated: %s of the requests came after the last view began", human.Share(share))}
}
