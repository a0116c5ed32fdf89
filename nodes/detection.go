package nodes

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/des"
)

// A detector is what routers know of a level that events change: whether a node is
// down, whether a link is cut, or its added latency. They notice a rise or a fall
// once it has lasted for the whole of the detection time, so a shorter one goes unseen.
type detector[T int | time.Duration] struct {
	sim     *des.Sim
	delay   time.Duration
	history []level[T] // from the one in force a delay ago
	known   T
	noticed func(T)
}

type level[T int | time.Duration] struct {
	since time.Duration
	value T
}

func newDetector[T int | time.Duration](s *system, noticed func(T)) *detector[T] {
	delay := *cmp.Or(s.Detection, new(5*time.Second))
	return &detector[T]{sim: &s.clock.Sim, delay: delay, history: []level[T]{{since: -des.Horizon}}, noticed: noticed}
}

// set records the true level from now on.
func (d *detector[T]) set(value T) {
	now := d.sim.Now()
	if last := len(d.history) - 1; d.history[last].since == now {
		d.history = d.history[:last] // it lasted no time, as between two events that abut
	}
	d.history = append(d.history, level[T]{now, value})
	d.sim.After(min(d.delay, des.Horizon-now), d, 0)
}

// Fire moves what is known into the range of the levels over the last delay.
func (d *detector[T]) Fire(uint32) {
	for len(d.history) > 1 && d.history[1].since <= d.sim.Now()-d.delay {
		d.history = d.history[1:]
	}
	lowest, highest := d.history[0].value, d.history[0].value
	for _, l := range d.history {
		lowest, highest = min(lowest, l.value), max(highest, l.value)
	}
	if known := min(max(d.known, lowest), highest); known != d.known {
		d.known = known
		d.noticed(known)
	}
}
