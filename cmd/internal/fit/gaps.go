package fit

import (
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/twin"
)

// A watcher is the learner's last reading.
type watcher struct {
	*learner
	clock *twin.Clock
	seen  []sighting // by object
	// pairs has, for a client and an object, which of the object's requests was the client's last.
	pairs compact.Map[int64]
	// atSites counts an object's visits from a site.
	atSites compact.Map[float32]
}

type sighting struct {
	requests int64
	visits   float64
	at       time.Duration
	progress float64
}

func (l *learner) readGaps() error {
	w := &watcher{learner: l, clock: twin.NewClock(l.rhythm), seen: make([]sighting, len(l.objects))}
	l.siteVisits = newSiteVisits(l.sites, l.requests, l.rhythm.Max())
	w.shareOutPairs()
	if err := l.each(w.add); err != nil {
		return err
	}
	for i, s := range w.seen {
		o := &l.objects[i]
		if s.visits > 0 {
			l.cohorts[o.cohort].tastes.addObject(s.visits, o.weight)
		}
	}
	return nil
}

// shareOutPairs gives cohorts equal parts of the budget, and what the small ones leave to the rest.
func (w *watcher) shareOutPairs() {
	needed := func(allowance float64) (pairs float64) {
		for i := range w.cohorts {
			pairs += min(w.cohorts[i].sampled, allowance)
		}
		return pairs
	}
	allowance := float64(w.requests)
	for needed(allowance) > float64(w.budget.pairs) {
		allowance *= 0.9
	}
	for i := range w.cohorts {
		c := &w.cohorts[i]
		c.followed = min(allowance/c.sampled, 1)
	}
}

func (w *watcher) add(r *twin.Request) {
	w.addVisit(r)
	index, sampled := w.objectIndex.Get(r.Object)
	if !sampled {
		return
	}
	o, last := &w.objects[index], &w.seen[index]
	c, progress := &w.cohorts[o.cohort], w.clock.Progress(r.Time.Seconds())
	c.sent.addShare(float64(r.Sent())/float64(r.Size), o.weight*float64(r.Size))
	var kind *gaps
	if last.requests > 0 {
		kind = w.addGap(o, (r.Time - last.at).Seconds(), progress-last.progress)
	}
	last.requests++
	last.at, last.progress = r.Time, progress

	pair := hashing.Pair(r.Object, uint64(r.Client))
	if r.Client == 0 {
		pair = hashing.Pair(^r.Object, uint64(last.requests))
	}
	if hashing.Unit(pair) >= c.followed {
		return
	}
	if kind != nil {
		kind.followed += o.weight
	}
	audience, weight := 0, 0.0
	if i, sampled := w.clientIndex.Get(uint64(r.Client)); sampled {
		audience, weight = w.clients[i].audience, o.weight*w.clients[i].weight
	}
	if depth := w.depthOf(r, pair, last.requests); depth > 0 && kind != nil {
		kind.revisits += o.weight
		c.revisits[audience] += weight
		c.depths.add(float64(depth), o.weight)
		return
	}
	c.visits[audience] += weight
	if w.sites > 1 {
		earlier, _ := w.atSites.At(hashing.Pair(r.Object, uint64(r.Site)))
		c.tastes.addVisit(float64(*earlier), last.visits, o.weight)
		*earlier++
		last.visits++
	}
}

// addGap takes a gap for part of a burst if it is brief, and either far below the object's
// usual one or part of a brief life. It returns the gap's kind.
func (w *watcher) addGap(o *object, seconds, progress float64) *gaps {
	c, usual := &w.cohorts[o.cohort], o.span()/(o.requests-1)
	if c.isSteady() || seconds < w.brief && (progress < usual/8 || (o.latest-o.began).Seconds() < w.brief) {
		c.bursts.add(seconds, o.weight)
		return &c.bursts
	}
	c.pauses.add(progress*float64(w.requests), o.weight)
	return &c.pauses
}

// depthOf notes that a pair made an object's nth request, and returns how many ago it made its
// last, or 0.
func (w *watcher) depthOf(r *twin.Request, pair uint64, nth int64) (depth int64) {
	if r.Client == 0 {
		return 0
	}
	previous, known := w.pairs.At(pair)
	if known {
		depth = nth - *previous
	}
	*previous = nth
	return depth
}
