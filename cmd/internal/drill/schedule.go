package drill

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
)

// A schedule places the outage, and cuts the measurement into intervals. The outage begins and
// ends with one.
type schedule struct {
	At, For time.Duration
	// cuts are the intervals' starts, and then the run's end.
	cuts []time.Duration
	// first is the outage's first interval, and back the first of the return.
	first, back int
}

const (
	// leastRequests in an interval let about ten lie above its 99th percentile.
	leastRequests = 900
	// leadIn is how many intervals before the outage are shown.
	leadIn = 4
)

// newSchedule takes 0 for a time that it is to choose.
func newSchedule(l *load, at, lasting time.Duration) (schedule, error) {
	start := cmp.Or(at, l.warm)
	if start >= l.end() || lasting >= l.end()-start {
		return schedule{}, problem.Inputf("the outage must end before the run does, at %s, and begin after the "+
			"warm-up, at %s, unless --at says otherwise", human.Duration(l.end()), human.Duration(l.warm))
	}
	c := schedule{At: cmp.Or(at, l.usualStart(lasting)), For: lasting}
	if lasting == 0 {
		c.For = l.nearestStep(c.At+(l.end()-c.At)/4) - c.At
	}
	if c.For <= 0 || c.At+c.For >= l.end() {
		c.For = (l.end() - c.At) / 2
	}
	if at == 0 {
		c.At = l.busiestStart(c.At, c.For)
	}
	c.cuts = l.cut(min(l.warm, c.At), c.At)
	c.first = len(c.cuts)
	c.cuts = append(c.cuts, l.cut(c.At, c.end())...)
	c.back = len(c.cuts)
	c.cuts = append(append(c.cuts, l.cut(c.end(), l.end())...), l.end())
	return c, nil
}

// end is the outage's.
func (c schedule) end() time.Duration { return c.At + c.For }

func (c schedule) intervals() int { return len(c.cuts) - 1 }

// usualInterval returns the median length of those that are judged.
func (c schedule) usualInterval() time.Duration {
	var lengths []time.Duration
	for i := c.first; i < c.intervals(); i++ {
		lengths = append(lengths, c.cuts[i+1]-c.cuts[i])
	}
	slices.Sort(lengths)
	return lengths[len(lengths)/2]
}

// intervalAt returns the interval that a time is in, or -1. The last goes on for ever, since a
// view's ranges may come after the run's end.
func (c schedule) intervalAt(t time.Duration) int {
	after, isCut := slices.BinarySearch(c.cuts[:c.intervals()], t)
	if isCut {
		return after
	}
	return after - 1
}

// A window is a time that is judged as one. The intervals come first, then all of the outage, and
// then all of the return if there is one.
type window struct{ from, to time.Duration }

func (c schedule) windows() (all []window) {
	const never = math.MaxInt64
	for i := range c.intervals() {
		all = append(all, window{c.cuts[i], c.cuts[i+1]})
	}
	all[len(all)-1].to = never
	all = append(all, window{c.At, all[c.back-1].to})
	if c.back < c.intervals() {
		all = append(all, window{c.end(), never})
	}
	return all
}

// phaseOf returns the window of the outage or of the return that an interval from the first is in.
func (c schedule) phaseOf(interval int) int {
	if interval < c.back {
		return c.intervals()
	}
	return c.intervals() + 1
}
