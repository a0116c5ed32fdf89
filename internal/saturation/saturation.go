// Package saturation finds the stretches of time in which a resource could not keep up.
package saturation

import (
	"math"
	"time"
)

// Busy is the utilisation from which a resource counts as saturated.
const Busy = 0.95

// A Stretch is a time through which a resource was saturated, and the jobs that met it.
type Stretch struct {
	From, To time.Duration
	Jobs     int64
}

// A Gauge gives a resource's work to a shadow of it that runs at [Busy] of its speed.
// For as long as the shadow never falls idle, the resource is saturated. So stretches
// of any length are found, in constant time and memory, with no windows to straddle.
type Gauge struct {
	speed   float64 // work done in a nanosecond
	backlog float64 // nanoseconds of work, as of updated
	updated time.Duration
	began   time.Duration
	jobs    int64 // since began
	worst   Stretch
}

// NewGauge returns the gauge of an idle resource that serves so many jobs at once.
func NewGauge(servers int) Gauge { return Gauge{speed: Busy * float64(servers)} }

// Add notes a job that would take so long on its own. Calls must come in time order.
func (g *Gauge) Add(now, work time.Duration) {
	g.advance(now)
	g.backlog += float64(work)
	g.jobs++
}

// Hold gives a single resource steady work from now on: so much of what it can do. Its jobs
// are then added with no work of their own.
func (g *Gauge) Hold(now time.Duration, utilization float64) {
	g.advance(now)
	g.speed = Busy - utilization
}

// Remove takes away work that will not be done after all.
func (g *Gauge) Remove(now, work time.Duration) {
	g.advance(now)
	g.backlog = max(g.backlog-float64(work), 0)
}

// Stretch makes the work that is left take ratio times as long.
func (g *Gauge) Stretch(now time.Duration, ratio float64) {
	g.advance(now)
	g.backlog *= ratio
}

// Restart forgets the stretches so far, but not the work that is left.
func (g *Gauge) Restart(now time.Duration) {
	g.advance(now)
	g.began, g.jobs, g.worst = now, 0, Stretch{}
}

func (g *Gauge) advance(now time.Duration) {
	left := g.backlog - float64(now-g.updated)*g.speed
	if left < 0 {
		if g.jobs > g.worst.Jobs {
			g.worst = Stretch{g.began, g.updated + time.Duration(g.backlog/g.speed), g.jobs}
		}
		left, g.began, g.jobs = 0, now, 0
	}
	g.backlog, g.updated = left, now
}

// Backlog returns the work that the shadow had left when it was last told of anything.
func (g *Gauge) Backlog() time.Duration { return time.Duration(g.backlog) }

// Worst returns the stretch that the most jobs have met, up to now.
func (g *Gauge) Worst(now time.Duration) Stretch {
	g.advance(now)
	if g.jobs > g.worst.Jobs {
		return Stretch{g.began, now, g.jobs}
	}
	return g.worst
}

// BeyondChance reports whether a stretch is more than random arrivals at a steady load
// would cause, in about so many jobs. The resource was busy for part of elapsed.
//
// In an M/M/1 queue at load r, the chance that a busy period has n jobs falls as
// (4r/(1+r)²)ⁿ. The load is that outside the stretch.
func (s Stretch) BeyondChance(busy, elapsed time.Duration, jobs int64) bool {
	length := s.To - s.From
	if length >= elapsed {
		return true
	}
	load := (float64(busy)/Busy - float64(length)) / float64(elapsed-length)
	load = min(max(load, 0.01), 1)
	surprise := -float64(s.Jobs) * math.Log(4*load/((1+load)*(1+load)))
	return surprise > math.Log(float64(jobs))+3
}
