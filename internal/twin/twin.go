package twin

import (
	"fmt"
	"math"

	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/human"
)

// Limits of a twin.
const (
	maxLives   = 30_000_000 // objects between their first request and their last, at about 100 bytes each
	maxObjects = 1e11       // in a period
	maxClients = 1e9        // in a period
)

// A Twin is a model at some size.
type Twin struct {
	model    *Model
	seed     uint64
	cohorts  []cohort
	objects  uint64  // in a period
	requests float64 // likewise
	venue    venue
}

// A cohort is a [Cohort] at a twin's size. Each of its objects has a slot, in which a new
// object may take its place in a later period.
type cohort struct {
	*Cohort
	firstSlot, slots     uint64
	heaps                float64 // after k periods, each slot has had k^heaps objects
	memory               uint64  // how many of an object's clients a revisit may need
	visitors, revisitors chooser // of audiences
}

const maxMemory = 1 << 16

// Grow returns the twin with so many times the trace's objects, clients and requests. Each
// object is asked for as one of the trace's was. So a smaller twin keeps all the clients, or a
// popular object would meet the same ones again and again.
func (m *Model) Grow(growth float64, seed uint64) (*Twin, error) {
	if err := m.checkGrowth(growth); err != nil {
		return nil, err
	}
	t := &Twin{model: m, seed: seed, venue: newVenue(m, max(growth, 1))}
	// What rounding takes from one cohort goes to the next, which is about as popular.
	owed := 0.5
	for i := range m.Cohorts {
		c := &m.Cohorts[i]
		owed += c.Objects * growth
		slots := math.Floor(owed)
		if i == len(m.Cohorts)-1 && t.objects == 0 {
			slots = max(slots, 1)
		}
		owed -= slots
		if slots == 0 {
			continue
		}
		t.cohorts = append(t.cohorts, cohort{
			Cohort: c, firstSlot: t.objects, slots: uint64(slots), heaps: math.Log2(1 + c.Renewal),
			memory:   uint64(min(math.Ceil(c.Depth.Max()), maxMemory)),
			visitors: newChooser(c.Visits), revisitors: newChooser(c.Revisits),
		})
		t.objects += uint64(slots)
		t.requests += slots * c.Requests
	}
	return t, nil
}

// meanGap is in progress.
func (m *Model) meanGap(c *Cohort) float64 {
	inBursts := c.BurstShare * c.Bursts.Length.Mean() / m.Rhythm.Max()
	inPauses := (1 - c.BurstShare) * c.Pauses.Length.Mean() / float64(m.Requests)
	return inBursts + inPauses
}

func (m *Model) checkGrowth(growth float64) error {
	var objects, lives, clients float64
	for i := range m.Cohorts {
		c := &m.Cohorts[i]
		objects += c.Objects
		lives += c.Objects * (c.Requests - 1) * m.meanGap(c)
	}
	for _, a := range m.Audiences {
		clients += a.Clients / min(growth, 1)
	}
	for _, limit := range []struct {
		what        string
		count, most float64
	}{{"objects in use at once", lives, maxLives}, {"objects", objects, maxObjects}, {"clients", clients, maxClients}} {
		if limit.count*growth > limit.most {
			return fmt.Errorf("the twin would have %s %s, which is over the limit of %s; lower the growth or the scale",
				human.Number(min(limit.count*growth, 1e18)), limit.what, human.Number(limit.most))
		}
	}
	return nil
}

// Requests returns how many the twin makes in a period.
func (t *Twin) Requests() float64 { return t.requests }

// Objects returns how many are asked for in a period.
func (t *Twin) Objects() float64 { return float64(t.objects) }

// Bytes returns the expected size of the objects that are asked for in so many periods, in
// the cohorts that count. Part of the first counts as all of it.
func (t *Twin) Bytes(periods float64, counts func(*Cohort) bool) (total float64) {
	for _, c := range t.cohorts {
		if counts(c.Cohort) {
			total += float64(c.slots) * c.Bytes.Mean() * math.Pow(max(periods, 1), c.heaps)
		}
	}
	return total
}

// objectIn returns the object that a slot has in a period. It is new with a chance that
// falls as Heaps' law has it, and otherwise that of an earlier period.
func (t *Twin) objectIn(c *cohort, slot, period uint64) uint64 {
	slot += c.firstSlot
	for period > 0 && c.heaps > 0 {
		draw, k := hashing.Pair(t.seed+slot*hashing.Golden, period), float64(period)
		if hashing.Unit(draw) < math.Pow(k+1, c.heaps)-math.Pow(k, c.heaps) {
			return period*t.objects + slot
		}
		period = hashing.Mix(draw) % period
	}
	return slot
}
