package proxy

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
)

// A streamed answer has no event for each byte. Where it matters how far one has got, that
// is worked out from its links and its sources: for a request that wants a range of it, and
// for the bytes that were sent before a failure.

// A passage is a link, a drive or a source that all of an answer has to pass.
type passage struct {
	done  float64       // the share that has passed. It runs on past 1, at the same pace
	whole time.Duration // what all of it takes at the present pace; negative if it has stopped
	delay time.Duration // from there to the request that is asking
	rough bool          // whether whole is only a guess
}

const stopped = -1

// inflow shows what holds back the bytes that a request is receiving.
func (r *request) inflow(delay time.Duration, show func(passage)) {
	switch {
	case r.Failed:
		show(passage{done: r.reached, whole: stopped})
	case r.assembling:
		show(r.sliceProgress(delay))
	case r.readEnd > 0:
		show(r.steadyUntil(r.readEnd, delay))
	case r.source != nil && r.source.owner.Bytes == r.Bytes:
		r.source.owner.inflow(delay, show)
	case r.fetch != nil && r.fetch.phase == streaming && r.fetch.first != nil:
		r.fetch.first.outflow(delay, show)
	}
}

// outflow shows what holds back the answer that a request is sending.
func (r *request) outflow(delay time.Duration, show func(passage)) {
	delay += r.flow.Latency
	switch {
	case r.Failed:
		show(passage{done: r.reached, whole: stopped})
		return
	case r.flow.IsCarried():
		show(r.steadyUntil(max(r.flow.CarriedAt, r.inHandAt), delay))
	default:
		r.flow.Progress(func(done float64, whole time.Duration) {
			show(passage{done: done, whole: whole, delay: delay})
		})
	}
	if r.flowing {
		r.inflow(delay, show)
	}
}

// steadyUntil is a passage that runs evenly, from when the request began to send.
func (r *request) steadyUntil(end, delay time.Duration) passage {
	whole := max(end-r.flow.Start, 1)
	return passage{done: quantity.Ratio(r.now()-end+whole, whole), whole: whole, delay: delay}
}

// shareInHand returns how much of what a request is receiving has arrived, or is about to.
func (r *request) shareInHand() float64 {
	least := 1.0
	r.inflow(0, func(p passage) { least = min(least, max(p.done, 0)) })
	return least
}

// shareArrived returns how much has come all the way through an inflow or an outflow.
func shareArrived(passages func(time.Duration, func(passage))) float64 {
	least := 1.0
	passages(0, func(p passage) { least = min(least, p.done-quantity.Ratio(p.delay, max(p.whole, 0))) })
	return max(least, 0)
}

// awaitRange has a follower that wants only a range send it once its first byte is in.
func (r *request) awaitRange() {
	if r.Offset == 0 {
		r.afterRangeArrived()
	} else {
		r.watchRange()
	}
}

// rangePrecision is how finely the arrival of a range is timed, as a part of the wait.
const rangePrecision = 256

// A stream that stands still at a range's edge, between two bytes or two slices, always seems to be one
// latency away. After patientLooks, a follower sleeps for a part of what it has waited so far.
const patientLooks = 1000

// watchRange waits for the range's first byte or, if that has been sent, its last. Others
// may change the pace, so it sleeps for half of the wait and looks again.
func (r *request) watchRange() {
	if r.source == nil {
		return
	}
	owner, position := r.source.owner, r.Offset
	if r.flowing {
		position += r.Bytes
	}
	wanted := quantity.Ratio(position, owner.Bytes)
	var wait time.Duration
	sure, coming := true, true
	owner.inflow(0, func(p passage) {
		left := wanted - p.done
		coming = coming && (left <= 0 || p.whole != stopped)
		sure = sure && (left <= 0 || !p.rough)
		wait = max(wait, quantity.Delay(max(left*float64(max(p.whole, 0))+float64(p.delay), 0)))
	})
	if r.tolerance == 0 && sure {
		r.tolerance = wait / rangePrecision
	}
	switch {
	case !coming:
		return // the source is bound to fail
	case sure && wait <= max(r.tolerance, 1):
		r.setTimer(wait, rangeArrives)
	case r.looks > patientLooks:
		r.setTimer(max(wait/2, (r.now()-r.Since)/rangePrecision, 1), rangeMayBeNear)
	default:
		r.looks++
		r.setTimer(max(wait/2, 1), rangeMayBeNear)
	}
}

func (r *request) afterRangeArrived() {
	switch {
	case r.source == nil:
		return
	case r.flowing:
		r.stopWaiting()
		r.complete()
	default:
		r.tolerance = 0
		if r.Offset+r.Bytes < r.source.owner.Bytes { // or else it ends with its source
			r.setTimer(0, rangeMayBeNear)
		}
		r.startFlowing()
	}
}
