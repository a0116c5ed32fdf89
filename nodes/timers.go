package nodes

import "time"

// A timer is a call as the handler of events that it may not live to see. Unlike the
// call's own events, they outlast an interruption, so each checks that it still applies.
type timer call

// What a timer is for. Its tag is one of these, under the call's life.
const (
	hedgeDue = iota
	firstByteDue
	firstByteArrives
	lockExpires
	lockNearsItsAge
	readEnds
	rangeMayBeNear
	rangeArrives
	sliceDue
	progressDue

	timerBits = 4
)

func (c *call) setTimer(delay time.Duration, purpose uint32) {
	c.sys.clock.After(delay, (*timer)(c), c.life<<timerBits|purpose)
}

// Fire does what is due, unless the call has been freed.
func (t *timer) Fire(tag uint32) {
	c, purpose := (*call)(t), tag%(1<<timerBits)
	if tag != c.life<<timerBits|purpose {
		return
	}
	switch purpose {
	case hedgeDue:
		c.hedge()
	case firstByteDue:
		if c.awaited && !c.hasBegun {
			c.timeOut()
		}
	case firstByteArrives:
		c.deliverFirstByte()
	case lockExpires:
		c.checkLock()
	case lockNearsItsAge:
		c.awaitLockAge()
	case readEnds:
		c.afterStreamedRead()
	case rangeMayBeNear:
		c.watchRange()
	case rangeArrives:
		c.afterRangeArrived()
	case sliceDue:
		c.nextSlice()
	case progressDue:
		c.reportProgress()
	}
}
