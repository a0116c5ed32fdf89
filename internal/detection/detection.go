// Package detection says what routers know of a level that events change: whether a node is down,
// whether a link is cut, or its added latency.
package detection

import (
	"math"
	"time"
)

// A Detector notices a rise or a fall once it has lasted for the whole of a delay, so a shorter one
// goes unseen. The level starts at 0.
type Detector[T int | time.Duration] struct {
	delay   time.Duration
	history []level[T] // from the one in force a delay ago
	known   T
}

type level[T int | time.Duration] struct {
	since time.Duration
	value T
}

// New returns a detector with a delay.
func New[T int | time.Duration](delay time.Duration) *Detector[T] {
	return &Detector[T]{delay: delay, history: []level[T]{{since: math.MinInt64}}}
}

// Set records the true level from now on. [Detector.Look] is to be called a delay later.
func (d *Detector[T]) Set(now time.Duration, value T) {
	if last := len(d.history) - 1; d.history[last].since == now {
		d.history = d.history[:last] // it lasted no time, as between two events that abut
	}
	d.history = append(d.history, level[T]{now, value})
}

// Look moves what is known into the range of the levels over the last delay.
func (d *Detector[T]) Look(now time.Duration) (known T, changed bool) {
	for len(d.history) > 1 && d.history[1].since <= now-d.delay {
		d.history = d.history[1:]
	}
	lowest, highest := d.history[0].value, d.history[0].value
	for _, l := range d.history {
		lowest, highest = min(lowest, l.value), max(highest, l.value)
	}
	before := d.known
	d.known = min(max(before, lowest), highest)
	return d.known, d.known != before
}
