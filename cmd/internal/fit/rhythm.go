package fit

import (
	"math"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
)

// A metronome notes the time of every so many requests.
type metronome struct {
	marks           []mark
	requests, every int64
	last            time.Duration
}

// A mark is a time, and the requests that came before it.
type mark struct {
	at       time.Duration
	requests int64
}

const (
	maxMarks      = 1 << 16
	maxRhythm     = 1000 // knots
	rhythmQuantum = 10 * time.Microsecond
	// chance is the most by which a change of rate raises the log-likelihood when it is only
	// noise. Noise that was kept would become a rush hour when the twin grows.
	chance = 12
)

func newMetronome(requests int64) *metronome {
	return &metronome{marks: []mark{{}}, every: requests/maxMarks + 1}
}

func (m *metronome) add(at time.Duration) {
	at = at.Truncate(rhythmQuantum)
	if last := m.marks[len(m.marks)-1]; m.requests >= last.requests+m.every && at > last.at {
		m.marks = append(m.marks, mark{at, m.requests})
	}
	m.requests++
	m.last = at
}

// rhythm joins neighbouring stretches, those whose rates are most alike first.
func (m *metronome) rhythm() twin.Curve {
	typicalGap := min(m.last/time.Duration(m.requests), time.Second).Truncate(rhythmQuantum)
	end := m.last + max(typicalGap, rhythmQuantum)
	if m.last == 0 {
		end = time.Second
	}
	marks := append(slices.Clip(m.marks), mark{end, m.requests})
	before, after := make([]int, len(marks)), make([]int, len(marks))
	for i := range marks {
		before[i], after[i] = i-1, i+1
	}
	lossAt := func(i int) float64 {
		from, at, to := marks[before[i]], marks[i], marks[after[i]]
		return likelihood(from, at) + likelihood(at, to) - likelihood(from, to)
	}
	type candidate struct{ mark, before, after int }
	var cheapest compact.Heap[float64, candidate]
	consider := func(i int) {
		if i > 0 && i < len(marks)-1 {
			cheapest.Push(lossAt(i), candidate{i, before[i], after[i]})
		}
	}
	for i := range marks {
		consider(i)
	}
	for left := len(marks); cheapest.Len() > 0 && (left > maxRhythm || cheapest.Min() < chance); {
		c := cheapest.Pop()
		if before[c.mark] != c.before || after[c.mark] != c.after {
			continue // a neighbour has gone since
		}
		after[c.before], before[c.after] = c.after, c.before
		left--
		consider(c.before)
		consider(c.after)
	}
	var curve twin.Curve
	for i := 0; i < len(marks); i = after[i] {
		share := quantity.Round(quantity.Ratio(marks[i].requests, m.requests), 12)
		curve = append(curve, twin.Knot{share, float64(marks[i].at/rhythmQuantum) / 1e5})
	}
	return curve
}

// likelihood is the logarithm of that of Poisson arrivals at a steady rate, less a constant.
func likelihood(from, to mark) float64 {
	requests := float64(to.requests - from.requests)
	return requests * math.Log(requests/float64(to.at-from.at))
}

// A quietness turns the pace of a moment into a number that averages 0 over a trace's requests,
// and 1 over its time. So it tells objects that follow the rhythm from those that ignore it.
type quietness struct{ zero, unit float64 }

func newQuietness(rhythm twin.Curve) quietness {
	var byRequests, byTime float64
	for i := 1; i < len(rhythm); i++ {
		share, seconds := rhythm[i].Share()-rhythm[i-1].Share(), rhythm[i].Value()-rhythm[i-1].Value()
		byRequests += share * math.Log(seconds/share)
		byTime += seconds / rhythm.Max() * math.Log(seconds/share)
	}
	const faint = 0.3 // a rhythm in which the two differ by less is lost in the noise
	return quietness{byRequests, max(byTime-byRequests, faint)}
}

func (q quietness) at(pace float64) float32 { return float32((math.Log(pace) - q.zero) / q.unit) }
