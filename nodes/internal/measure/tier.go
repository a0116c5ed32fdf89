package measure

import (
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// A Tier counts what happens at one level of the hierarchy.
type Tier struct {
	// Stores is for the tier's stores to write in.
	Stores store.Stats

	recorder *Recorder
	name     string
	shown    int // its index in the result, or -1
	nodes    []*Node
	observer *observer // nil unless the tier is compared with a trace

	answeredEver      int64 // client requests, warm-up included
	retries, timedOut int64
	denied, hedges    int64
	failedHops        int64 // fetches from it that had no answer after every attempt
	inRAM             [outcomes]int64
	prefetched        int64
	prefetchedBytes   units.Bytes
	hop, resizing     latencies
}

// AddTier adds the next level. The first is the clients', and only it may be left out of
// the result.
func (r *Recorder) AddTier(name string, shown bool) *Tier {
	t := &Tier{recorder: r, name: name, shown: -1}
	r.tiers = append(r.tiers, t)
	if shown {
		t.shown = len(r.shown)
		r.shown = append(r.shown, t)
		for i := range r.classes {
			r.classes[i].byTier = append(r.classes[i].byTier, classAtTier{})
		}
	}
	return t
}

func (t *Tier) isClients() bool { return t == t.recorder.tiers[0] }

// Retried is told of a further attempt at the tier.
func (t *Tier) Retried(j *job.Job) {
	if j.Counts() {
		t.retries++
	}
}

// DeniedRetry is told of a retry that its asker had no budget for.
func (t *Tier) DeniedRetry(j *job.Job) {
	if j.Counts() {
		t.denied++
	}
}

// Hedged is told of a second node being asked.
func (t *Tier) Hedged(j *job.Job) {
	if j.Counts() {
		t.hedges++
	}
}

// TimedOut is told of an attempt that its asker has given up on.
func (t *Tier) TimedOut(j *job.Job) {
	if j.Counts() {
		t.timedOut++
	}
}

// GaveUp is told of a fetch from the tier that has no attempt left.
func (t *Tier) GaveUp(j *job.Job) {
	if j.Counts() {
		t.failedHops++
	}
}

// Resized is told how long a resize took, without its wait.
func (t *Tier) Resized(j *job.Job, took time.Duration) {
	if j.Measured {
		t.resizing.Add(took)
	}
}

// Prefetched is told of the arrival of a background fetch, as so many objects or pieces.
// One that a request was waiting for has been of use.
func (t *Tier) Prefetched(j *job.Job, objects int64, bytes units.Bytes, awaited bool) {
	if !j.Measured {
		return
	}
	t.prefetched += objects
	t.prefetchedBytes += bytes
	if awaited {
		t.Stores.PrefetchesUsed += objects
	}
}

// Filling matters once the objects gained, each a miss, are this share of a tier's requests.
const fillingShare = 0.02

// fillingWarnings says if the warm-up was too short for the tier's caches.
func (t *Tier) fillingWarnings() []results.Note {
	var requests int64
	for _, n := range t.nodes {
		requests += n.counts().Requests
	}
	tolerated := fillingShare * float64(requests)
	switch {
	case float64(t.Stores.BeforeFill) > tolerated:
		return []results.Note{notes.New(notes.Filling, t.name, "the static caches of tier %s were still filling or "+
			"training when measurement began, so its hit ratio is understated", t.name)}
	case t.objectsGained() > tolerated:
		return []results.Note{notes.New(notes.Filling, t.name, "the caches of tier %s were still filling when "+
			"measurement began, so its hit ratio is understated", t.name)}
	}
	return nil
}

// objectsGained returns by how many objects a tier's caches grew during the measurement.
// It goes by weight, since a full cache may trade large objects for small ones.
func (t *Tier) objectsGained() (total float64) {
	for _, n := range t.nodes {
		before, after := n.start.fresh, n.end.fresh
		if n.fullest.Weight > after.Weight {
			after = n.fullest
		}
		gained := float64(after.Objects) * quantity.Ratio(after.Weight-before.Weight, after.Weight)
		byChance := 0.0
		if n.Expires {
			byChance = 4 * math.Sqrt(float64(before.Objects))
		}
		if gained > byChance {
			total += gained
		}
	}
	return total
}
