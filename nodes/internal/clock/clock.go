// Package clock says how far a run has got.
//
// A run has two times. Queues and links work on the run's own clock. The workload's
// calendar goes Speed times as fast, and is what users' times and lifetimes are on.
package clock

import (
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/units"
)

// A Clock is a run's event queue, and its place in the workload.
type Clock struct {
	Speed units.Speed
	// Issued is how many requests clients have made.
	Issued int64
	// Measuring is set when the warm-up ends, at Start, and stays so. Ended is set when
	// requests stop coming, at Finish. Both times are on the run's clock.
	Measuring, Ended bool
	Start, Finish    time.Duration

	des.Sim
}

// Calendar returns the time on the calendar.
func (c *Clock) Calendar() time.Duration { return c.Speed.Calendar(c.Now()) }

// At schedules an event for a time on the calendar, unless the clock cannot reach it.
func (c *Clock) At(when time.Duration, h des.Handler) {
	if due := c.Speed.Run(when); due < des.Horizon {
		c.After(max(due-c.Now(), 0), h, 0)
	}
}

// MeasuredAt reports whether a time on the calendar lies after the warm-up.
func (c *Clock) MeasuredAt(when time.Duration) bool {
	return c.Measuring && when >= c.Speed.Calendar(c.Start)
}

// An Action is an event handler for what happens too seldom to need a type.
type Action func()

// Fire calls the function.
func (a Action) Fire(uint32) { a() }
