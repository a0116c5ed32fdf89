package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// A streamed answer has no event for each byte. Where it matters how far one has got, that
// is worked out from its links and its sources: for a request that wants a range of it, and
// for the bytes that were sent before a failure.

// A passage is a link, a drive or a source that all of an answer has to pass.
type passage struct {
	done  float64       // the share that has passed. It runs on past 1, at the same pace
	whole time.Duration // what all of it takes at the present pace; negative if it has stopped
	delay time.Duration // from there to the call that is asking
	rough bool          // whether whole is only a guess
}

const stopped = -1

// inflow shows what holds back the bytes that a call is receiving.
func (c *call) inflow(delay time.Duration, show func(passage)) {
	switch {
	case c.Failed:
		show(passage{done: c.reached, whole: stopped})
	case c.assembling:
		show(c.sliceProgress(delay))
	case c.readEnd > 0:
		show(c.steadyUntil(c.readEnd, delay))
	case c.source != nil && c.source.Bytes == c.Bytes:
		c.source.inflow(delay, show)
	case c.passingOn && c.children[0] != nil:
		c.children[0].outflow(delay, show)
	}
}

// outflow shows what holds back the answer that a call is sending.
func (c *call) outflow(delay time.Duration, show func(passage)) {
	delay += c.latency
	onLink := func(unsent units.Bytes, rate units.Bandwidth) {
		show(passage{done: 1 - quantity.Ratio(unsent, c.Bytes), whole: rate.Carry(c.Bytes), delay: delay})
	}
	switch {
	case c.Failed || c.stage == away && c.sending > 0:
		show(passage{done: c.reached, whole: stopped})
		return
	case c.sending == 0:
		show(c.steadyUntil(max(c.carriedAt, c.inHandAt), delay))
	case c.transfer != nil:
		onLink(c.transfer.Progress())
	default:
		for _, link := range c.links() {
			if unsent, rate, found := link.Progress(c); found {
				onLink(unsent, rate)
			}
		}
	}
	if c.flowing {
		c.inflow(delay, show)
	}
}

// steadyUntil is a passage that runs evenly, from when the call began to send.
func (c *call) steadyUntil(end, delay time.Duration) passage {
	whole := max(end-c.since, 1)
	return passage{done: quantity.Ratio(c.now()-end+whole, whole), whole: whole, delay: delay}
}

// shareInHand returns how much of what a call is receiving has arrived, or is about to.
func (c *call) shareInHand() float64 {
	least := 1.0
	c.inflow(0, func(p passage) { least = min(least, max(p.done, 0)) })
	return least
}

// awaitRange has a follower that wants only a range send it once its first byte is in.
func (c *call) awaitRange() {
	if c.Offset == 0 {
		c.afterRangeArrived()
	} else {
		c.watchRange()
	}
}

// rangePrecision is how finely the arrival of a range is timed, as a part of the wait.
const rangePrecision = 256

// watchRange waits for the range's first byte or, if that has been sent, its last. Others
// may change the pace, so it sleeps for half of the wait and looks again.
func (c *call) watchRange() {
	if c.source == nil {
		return
	}
	position := c.Offset
	if c.flowing {
		position += c.Bytes
	}
	wanted := quantity.Ratio(position, c.source.Bytes)
	var wait time.Duration
	sure, coming := true, true
	c.source.inflow(0, func(p passage) {
		left := wanted - p.done
		coming = coming && (left <= 0 || p.whole != stopped)
		sure = sure && (left <= 0 || !p.rough)
		wait = max(wait, quantity.Delay(max(left*float64(max(p.whole, 0))+float64(p.delay), 0)))
	})
	if c.tolerance == 0 && sure {
		c.tolerance = wait / rangePrecision
	}
	switch {
	case !coming:
		return // the source is bound to fail
	case sure && wait <= max(c.tolerance, 1):
		c.setTimer(wait, rangeArrives)
	default:
		c.setTimer(max(wait/2, 1), rangeMayBeNear)
	}
}

func (c *call) afterRangeArrived() {
	switch {
	case c.source == nil:
		return
	case c.flowing:
		c.stopFollowing()
		c.complete()
	default:
		c.tolerance = 0
		if c.Offset+c.Bytes < c.source.Bytes { // or else it ends with its source
			c.setTimer(0, rangeMayBeNear)
		}
		c.flow()
	}
}
