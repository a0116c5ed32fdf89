package twin

import (
	"math/bits"

	"github.com/cachescape/cachescape/internal/hashing"
)

// A life is an object's requests in one period.
//
// Its gaps are evenly spaced quantiles of its cohort's, in an order of its own. Gaps drawn
// one by one would add up to any span at all.
type life struct {
	due        float64 // the progress of its next request
	object     uint64
	size       int64
	salt       uint64
	made, gaps uint64
	// Its gaps are multiplied by these, so that it ends when it should.
	burstScale, pauseScale float32
	cohort                 uint16
	revisit                bool    // whether the next request is one
	guests                 *guests // nil unless it has revisits or is popular
}

// begin starts the life of a cohort's next object, which is due at a progress.
func (s *stream) begin(l *life, index int, at float64) {
	c, b := &s.cohorts[index], &s.births[index]
	slot, born := shuffled(b.born, c.slots, b.salt), float64(b.born)
	*l = life{
		due: at, object: s.objectIn(c, slot, s.period), salt: s.random.Uint64(), cohort: uint16(index),
		size: int64(c.Bytes.At((float64(slot)+0.5)/float64(c.slots)) + 0.5),
		gaps: max(uint64((born+1)*c.Requests+0.5)-uint64(born*c.Requests+0.5), 1) - 1,
	}
	if l.gaps > 0 {
		l.guests = s.guestsFor(l, c)
		s.fitGaps(l, c)
	}
}

// fitGaps makes a life end as its cohort's do, or at least within its period. Where it can,
// it leaves the bursts alone.
func (s *stream) fitGaps(l *life, c *cohort) {
	seconds, pauses := l.totals(c)
	inBursts, inPauses := 0.0, pauses/float64(s.model.Requests)
	if seconds > 0 {
		inBursts = s.clock.Progress(s.clock.Seconds(l.due)+seconds) - l.due
	}
	end := float64(s.period + 1)
	if len(c.End) > 0 {
		end = float64(s.period) + c.End.At(s.random.Float64())
	}
	if len(c.End) == 0 || end <= l.due {
		end = float64(s.period + 1)
		if l.due+inBursts+inPauses < end {
			l.burstScale, l.pauseScale = 1, 1
			return
		}
		end -= (end - l.due) * s.random.Float64() / float64(l.gaps+1) // or all such would end together
	}
	switch room := end - l.due; {
	case inPauses > inBursts && room > 2*inBursts:
		l.burstScale, l.pauseScale = 1, float32((room-inBursts)/inPauses)
	case inPauses == 0 && seconds > 0:
		l.burstScale = float32(min((s.clock.Seconds(end)-s.clock.Seconds(l.due))/seconds, maxBurstScale))
	default:
		scale := float32(min(room/max(inBursts+inPauses, 1e-18), maxBurstScale))
		l.burstScale, l.pauseScale = scale, scale
	}
}

// maxBurstScale keeps a life that happens to have only bursts from losing them.
const maxBurstScale = 1.25

// totals returns the sums of a life's bursts and of its pauses.
func (l *life) totals(c *cohort) (seconds, pauses float64) {
	first, step := l.shareOf(0), 1/float64(l.gaps)
	if share := c.BurstShare; share > 0 {
		seconds = c.Bursts.Length.sum(first/share, step/share)
	}
	if share := 1 - c.BurstShare; share > 0 {
		pauses = c.Pauses.Length.sum((first-c.BurstShare)/share, step/share)
	}
	return seconds, pauses
}

// shareOf returns where among its cohort's gaps, bursts first, one of a life's lies.
func (l *life) shareOf(rank uint64) float64 {
	return (float64(int64(rank)) + float64(uint16(l.salt))/(1<<16)) / float64(int64(l.gaps))
}

func (c *cohort) burstAt(share float64) float64 { return c.Bursts.Length.At(share / c.BurstShare) }

func (c *cohort) pauseAt(share float64) float64 {
	return c.Pauses.Length.At((share - c.BurstShare) / (1 - c.BurstShare))
}

// live makes a life's requests that come before a progress, and reports whether it has more.
func (s *stream) live(l *life, before float64) bool {
	c := &s.cohorts[l.cohort]
	for l.due < before && len(s.batch) <= maxBatch {
		s.batch = append(s.batch, entry{
			progress: l.due, object: l.object, size: l.size, visitor: s.visitorOf(l, c), cohort: l.cohort,
		})
		if l.made == l.gaps {
			return false
		}
		s.wait(l, c)
	}
	return true
}

// wait moves a life on to its next request.
func (s *stream) wait(l *life, c *cohort) {
	share, gaps := l.shareOf(shuffled(l.made, l.gaps, l.salt)), &c.Pauses
	if share < c.BurstShare {
		gaps = &c.Bursts
		seconds := s.clock.Seconds(l.due) + c.burstAt(share)*float64(l.burstScale)
		l.due = max(s.clock.Progress(seconds), l.due)
	} else {
		l.due += c.pauseAt(share) * float64(l.pauseScale) / float64(s.model.Requests)
	}
	l.made++
	l.revisit = hashing.Unit(hashing.Mix(l.salt+l.made)) < gaps.RevisitShare
}

// shuffled returns where i goes in the order of n things that a salt picks. It scrambles the
// bits of i, one to one, until the result is below n.
func shuffled(i, n, salt uint64) uint64 {
	width := bits.Len64(n - 1)
	mask, half := uint64(1)<<width-1, (width+1)/2
	for {
		i = (i + salt>>16) * 0xbf58476d1ce4e5b9 & mask
		i = (i ^ i>>half + salt>>32) * 0x94d049bb133111eb & mask
		i = (i ^ i>>half + salt>>48) * hashing.Golden & mask
		i ^= i >> half
		if i < n {
			return i
		}
	}
}
