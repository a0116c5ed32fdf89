package twin

import "math"

const (
	day  = 86400.0
	week = 7 * day
)

// A Clock converts between progress and seconds, past the end of the trace too. There it
// repeats the trace's last whole weeks or days, so that the hours of the day carry on, or
// all of a shorter trace. It remembers where it was last asked, so each user needs its own.
type Clock struct {
	rhythm Curve
	// repeated is where the repeated part begins, and cycle how long it is.
	repeated, cycle moment
	// The rate is steady from begin to end, which lie so many cycles past the rhythm's knots.
	begin, end moment
	cycles     float64
	pace       float64 // seconds for a whole period at that rate
}

type moment struct{ progress, seconds float64 }

// NewClock takes a rhythm whose shares and values both rise from 0.
func NewClock(rhythm Curve) *Clock {
	length := rhythm.Max()
	c := &Clock{rhythm: rhythm, cycle: moment{1, length}}
	for _, unit := range []float64{week, day} {
		seconds := math.Floor(length/unit) * unit
		progress := 1 - c.Progress(length-seconds)
		// Days that are far quieter or busier than the rest are no guide to what follows.
		if relativeRate := progress * length / seconds; relativeRate > 0.5 && relativeRate < 2 {
			return &Clock{rhythm: rhythm, repeated: moment{1 - progress, length - seconds},
				cycle: moment{progress, seconds}}
		}
	}
	return c
}

// Seconds returns the time at a progress.
func (c *Clock) Seconds(progress float64) float64 {
	if progress < c.begin.progress || progress >= c.end.progress {
		c.cycles = max(math.Floor((progress-c.repeated.progress)/c.cycle.progress), 0)
		within := progress - c.cycles*c.cycle.progress
		c.settle(c.rhythm.line(func(k Knot) bool { return k.Share() > within }))
	}
	return c.begin.seconds + (progress-c.begin.progress)*c.pace
}

// Progress returns the progress at a time.
func (c *Clock) Progress(seconds float64) float64 {
	if seconds < c.begin.seconds || seconds >= c.end.seconds {
		c.cycles = max(math.Floor((seconds-c.repeated.seconds)/c.cycle.seconds), 0)
		within := seconds - c.cycles*c.cycle.seconds
		c.settle(c.rhythm.line(func(k Knot) bool { return k.Value() > within }))
	}
	return c.begin.progress + (seconds-c.begin.seconds)/c.pace
}

// Pace returns how many seconds a period would take at the rate of the moment last asked about.
func (c *Clock) Pace() float64 { return c.pace }

// settle moves to a line of the rhythm, in the present cycle.
func (c *Clock) settle(from, to Knot) {
	c.pace = (to.Value() - from.Value()) / (to.Share() - from.Share())
	if c.cycles > 0 && from.Share() < c.repeated.progress {
		from = Knot{c.repeated.progress, c.repeated.seconds}
	}
	shift := moment{c.cycles * c.cycle.progress, c.cycles * c.cycle.seconds}
	c.begin = moment{from.Share() + shift.progress, from.Value() + shift.seconds}
	c.end = moment{to.Share() + shift.progress, to.Value() + shift.seconds}
}

// partOfTrace returns how far through the trace's time the moment is that a progress repeats.
func (c *Clock) partOfTrace(progress float64) float64 {
	seconds := c.Seconds(progress)
	return (seconds - c.cycles*c.cycle.seconds) / c.rhythm.Max()
}
