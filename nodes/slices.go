package nodes

import (
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/units"
)

// assembly is the state of a request that is answered from slices. A helper looks each one
// up in turn, as an object of its own, and the request follows it. The request is a hit if
// all were, a miss if any was, and otherwise coalesced.
type assembly struct {
	assembling bool
	assembled  units.Bytes
	startedAt  time.Duration
	needed     units.Bytes // of a helper's slice
}

// maxSlices bounds those of one request.
const maxSlices = 1_000_000

// needsSlices leaves out what is not kept, and what is to be resized.
func (c *call) needsSlices() bool {
	n := c.node
	return n.slice > 0 && c.Size > n.slice && c.role == noHelper && !c.caching.Uncacheable &&
		n.sourceOf(c.Variant) == c.Variant
}

func (c *call) startSlices() {
	c.variant, c.Bytes = c.Variant, c.Wanted(c.sys.workload)
	c.Outcome, c.servedBy, c.InRAM = measure.Hit, c.node, true
	c.assembling, c.startedAt = true, c.now()
	if c.Bytes/c.node.slice > maxSlices {
		c.sys.stop(problem.Inputf("%s: a request for %v is more than the limit of %s slices; make them larger",
			c.node.name, c.Bytes, human.Count(maxSlices)))
		return
	}
	c.nextSlice()
}

func (c *call) nextSlice() {
	if !c.assembling {
		return
	}
	size, next := c.node.slice, c.Offset+c.assembled
	slice := c.newHelper(slicing)
	slice.Offset = next - next%size
	slice.Length = min(size, c.Size-slice.Offset)
	slice.needed = min(slice.Offset+slice.Length-next, c.Bytes-c.assembled)
	c.sys.earnRetries()
	c.follow(slice)
	slice.lookUp()
}

// sliceBegan starts to send with the first slice, whose dates are the answer's.
func (c *call) sliceBegan() {
	if c.flowing {
		return
	}
	c.copy = c.source.copy
	if !c.askerIsCurrent() {
		c.flow()
	}
}

func (c *call) sliceEnded(slice *call) {
	if slice.Failed {
		c.Outcome = slice.Outcome
		c.breakOff()
		return
	}
	c.source = nil
	c.addSlice(slice)
	if c.assembled == c.Bytes || !c.flowing && c.askerIsCurrent() {
		c.assembling = false
		c.complete()
		return
	}
	c.setTimer(0, sliceDue)
	if c.node.streams && !c.flowing {
		c.flow()
	}
}

func (c *call) addSlice(slice *call) {
	if c.assembled == 0 {
		c.copy = slice.copy
	}
	c.copy.Born, c.copy.Changes = min(c.copy.Born, slice.copy.Born), min(c.copy.Changes, slice.copy.Changes)
	c.ledger.Absorb(slice.ledger)
	c.assembled += slice.needed
	c.Fetched += slice.Fetched
	c.placed, c.InRAM = c.placed || slice.placed, c.InRAM && slice.InRAM
	if slice.Outcome == measure.Hit {
		c.Held += slice.needed
	}
	isFullMiss := slice.Outcome == measure.Missed && slice.Kind != measure.Revalidated
	if slice.Outcome > c.Outcome || isFullMiss || slice.Outcome == c.Outcome && slice.Kind == measure.Stale {
		c.Outcome, c.Kind, c.servedBy = slice.Outcome, slice.Kind, slice.servedBy
	}
}

// sliceProgress takes the slices to come to be as slow as those so far.
func (c *call) sliceProgress(delay time.Duration) passage {
	done := quantity.Ratio(c.assembled, c.Bytes)
	begun := min(done+quantity.Ratio(c.node.slice, c.Bytes), 1)
	whole := quantity.Delay(float64(c.now()-c.startedAt) / begun)
	if slice := c.source; slice != nil && slice.passingOn {
		arrived := 1.0
		slice.inflow(0, func(p passage) { arrived = min(arrived, p.done-quantity.Ratio(p.delay, max(p.whole, 0))) })
		done += max(arrived, 0) * quantity.Ratio(slice.needed, c.Bytes)
	}
	return passage{done: done, whole: max(whole, delay), delay: delay, rough: true}
}
