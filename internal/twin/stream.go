package twin

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
)

// A stream is one reading of a twin. It cuts progress into steps, and for each gathers and
// sorts the requests of the lives that are due. That is several times faster than a heap.
type stream struct {
	*Twin
	random *rand.Rand
	clock  *Clock
	period uint64

	births      []births  // by cohort
	nextBorn    []float64 // likewise, the progress of its next birth
	sent        []uint64  // likewise, where it is on its curve of bytes sent
	spare       compact.Pool[life]
	spareGuests compact.Pool[guests]
	wheel       [][]*life // by the step in which they are due, round and round
	unused      [][]*life

	batch, sorted []entry
	touched       uint32 // only so that loads are not optimised away
	bins          []int32
}

// births are a cohort's in one period.
type births struct {
	born  uint64
	share float64 // of the way along its starts
	salt  uint64
}

type entry struct {
	progress float64
	object   uint64
	size     int64
	visitor  visitor
	cohort   uint16
}

const maxBatch = 1 << 24

// steps returns how many a period has. Long ones let a popular object make several requests
// each time that it is fetched from memory, and short ones are quicker to sort.
func (t *Twin) steps() uint64 {
	const usual, most = 200, 1 << 18
	requests := min(max(t.requests/usual, 1<<11), 1<<16)
	return uint64(min(math.Ceil(t.requests/requests), most))
}

var errCrowded = errors.New("the twin makes more than 16 million requests at one moment; lower the growth")

// Each passes requests to yield, in time order, until it returns false. The request is reused.
func (t *Twin) Each(ctx context.Context, yield func(*Request) bool) error {
	steps := t.steps()
	s := &stream{
		Twin: t, random: rand.New(rand.NewPCG(t.seed, hashing.Mix(t.seed))), clock: NewClock(t.model.Rhythm),
		births: make([]births, len(t.cohorts)), nextBorn: make([]float64, len(t.cohorts)),
		sent: make([]uint64, len(t.cohorts)), wheel: make([][]*life, steps),
	}
	var r Request
	for step := uint64(0); ctx.Err() == nil; step++ {
		if step%steps == 0 {
			s.beginPeriod(step / steps)
		}
		from, to := float64(step)/float64(steps), float64(step+1)/float64(steps)
		s.gather(step, to)
		if len(s.batch) > maxBatch {
			return errCrowded
		}
		s.sort(from, to)
		for i := range s.sorted {
			s.describe(&s.sorted[i], &r)
			if !yield(&r) {
				return nil
			}
		}
	}
	return ctx.Err()
}

func (s *stream) describe(e *entry, r *Request) {
	c := s.cohorts[e.cohort].Cohort
	r.Time = max(time.Duration(min(s.clock.Seconds(e.progress)*1e9, 1<<62)), r.Time) // whatever the rounding
	r.Object, r.Size, r.Unsent = e.object, e.size, 0
	if len(c.Sent) > 0 { // steps of the golden ratio cover the curve evenly, however few they are
		s.sent[e.cohort] += hashing.Golden
		share := c.Sent.At(hashing.Unit(s.sent[e.cohort] + hashing.Pair(s.seed, uint64(e.cohort))))
		r.Unsent = int64(math.Round(float64(r.Size) * (1 - share)))
	}
	r.Client, r.Site = e.visitor.client, e.visitor.site
	r.Class, r.Caching = uint8(c.Class), uint16(c.Caching)
}

func (s *stream) beginPeriod(period uint64) {
	s.period = period
	for i := range s.births {
		s.births[i] = births{salt: s.random.Uint64()}
		s.drawBirth(i)
	}
}

// drawBirth takes the least of the cohort's remaining starts, which are independent.
func (s *stream) drawBirth(index int) {
	c, b := &s.cohorts[index], &s.births[index]
	if b.born == c.slots {
		s.nextBorn[index] = math.Inf(1)
		return
	}
	leap := s.random.ExpFloat64() / float64(c.slots-b.born)
	if leap > 0.001 {
		leap = -math.Expm1(-leap)
	}
	b.share += (1 - b.share) * leap
	s.nextBorn[index] = min(float64(s.period)+c.Start.At(b.share), math.Nextafter(float64(s.period+1), 0))
}

// gather makes the batch of a step, which ends at a progress.
func (s *stream) gather(step uint64, end float64) {
	s.batch = s.batch[:0]
	place := &s.wheel[step%uint64(len(s.wheel))]
	due := *place
	*place = nil
	for group := range slices.Chunk(due, 16) {
		for _, l := range group { // these loads overlap, where those of attend would wait in turn
			s.touched += l.touch()
		}
		for _, l := range group {
			s.attend(l, step, end)
		}
	}
	if cap(due) > 0 && len(s.unused) < 4 {
		s.unused = append(s.unused, due[:0])
	}
	for i := range s.nextBorn {
		for s.nextBorn[i] < end && len(s.batch) <= maxBatch {
			l := s.spare.Get()
			s.begin(l, i, s.nextBorn[i])
			s.attend(l, step, end)
			s.births[i].born++
			s.drawBirth(i)
		}
	}
}

// attend makes a life's requests in a step, and puts it where its next is.
func (s *stream) attend(l *life, step uint64, end float64) {
	if !s.live(l, end) {
		if l.guests != nil {
			s.spareGuests.Put(l.guests)
		}
		s.spare.Put(l)
		return
	}
	steps := uint64(len(s.wheel))
	place := &s.wheel[max(uint64(l.due*float64(steps)), step+1)%steps]
	if last := len(s.unused) - 1; *place == nil && last >= 0 {
		*place, s.unused = s.unused[last], s.unused[:last]
	}
	*place = append(*place, l)
}

// sort orders the batch by counting it into bins of progress, which leaves little to do.
func (s *stream) sort(from, to float64) {
	n := len(s.batch)
	s.sorted = slices.Grow(s.sorted[:0], n)[:n]
	s.bins = slices.Grow(s.bins[:0], 4*n+1)[:4*n+1]
	clear(s.bins)
	scale := float64(4*n) / (to - from)
	binOf := func(e *entry) int { return min(max(int((e.progress-from)*scale), 0), 4*n) }
	for i := range s.batch {
		s.bins[binOf(&s.batch[i])]++
	}
	var before, fullest int32
	for i, count := range s.bins {
		s.bins[i], before, fullest = before, before+count, max(fullest, count)
	}
	for i := range s.batch {
		bin := &s.bins[binOf(&s.batch[i])]
		s.sorted[*bin] = s.batch[i]
		*bin++
	}
	if fullest > 64 {
		slices.SortStableFunc(s.sorted, func(a, b entry) int { return cmp.Compare(a.progress, b.progress) })
	}
	for i := 1; i < n; i++ {
		for j := i; j > 0 && s.sorted[j].progress < s.sorted[j-1].progress; j-- {
			s.sorted[j], s.sorted[j-1] = s.sorted[j-1], s.sorted[j]
		}
	}
}
