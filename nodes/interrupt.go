package nodes

import (
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// Events act on the calls in progress by looking through all of them. So a call needs
// no place in any list, and work that no event touches costs nothing extra.

// changeSpeed slows a node's drives, cores and workers, with all that is queued or running there.
func (n *node) changeSpeed(slowdown float64) {
	now, ratio := n.sys.clock.Now(), slowdown/n.slowdown
	n.slowdown = slowdown
	for _, s := range n.servers {
		if s.disk != nil {
			s.disk.Slow(slowdown)
		}
		s.stretchQueues(ratio)
	}
	for _, c := range n.sys.allCalls {
		if c.node != n {
			continue
		}
		if c.flowing && c.readEnd > 0 {
			c.readEnd = des.Stretch(now, c.readEnd, ratio)
			c.setTimer(c.readEnd-now, readEnds)
		}
		ending, queued := endOfService[c.stage]
		if !queued {
			continue
		}
		c.starts = des.Stretch(now, c.starts, ratio)
		c.ends = des.Stretch(now, c.ends, ratio)
		c.turn++
		c.after(c.ends-now, ending)
	}
}

var endOfService = map[stage]uint32{onDrive: wasRead, onCore: wasResized, onWorker: worked}

// crash loses every call at a node, and every answer that is being sent to it.
func (n *node) crash() {
	n.epoch++
	for _, s := range n.servers {
		s.flights, s.backlog = compact.Map[*call]{}, nil
		s.stretchQueues(0)
	}
	if n.sys.extended {
		for _, c := range n.sys.allCalls {
			if c.node == n {
				c.detach() // while its source can still say how far it had got
			}
		}
	}
	var inside, incoming []*call
	for _, c := range n.sys.allCalls {
		asked := c.route != nil && c.route.from == n
		if asked {
			c.orphan()
		}
		if c.node == n && c.stage != away {
			c.children, c.coalescing = [2]*call{}, coalescing{}
			inside = append(inside, c)
		} else if asked && c.stage == onLinks {
			incoming = append(incoming, c)
		}
	}
	interrupt(slices.Concat(inside, incoming))
	for _, c := range incoming {
		c.drop()
	}
	for _, c := range inside {
		c.lose()
	}
}

// orphan leaves a call without the asker that made it.
func (c *call) orphan() {
	c.settle()
	c.parent, c.askerGone = nil, true
	if c.lost {
		c.sys.free(c)
	}
}

// sever loses every answer that is being sent over a wire.
func (s *system) sever(w *wire) {
	crossing := s.sendingOver(w)
	interrupt(crossing)
	for _, c := range crossing {
		c.lose()
	}
}

func (s *system) sendingOver(w *wire) (calls []*call) {
	for _, c := range s.allCalls {
		if c.stage == onLinks && slices.Contains(c.path.wires, w) {
			calls = append(calls, c)
		}
	}
	return calls
}

// interrupt voids what calls have scheduled, and takes their transfers off every link.
func interrupt(calls []*call) {
	unsent := map[*call]units.Bytes{} // on its slowest link
	var loaded []*meteredLink
	listed := map[*meteredLink]bool{}
	for _, c := range calls {
		c.turn++
		if c.sys.extended {
			c.detach() // before any transfer is aborted, so that each can still say how far it has got
		}
	}
	for _, c := range calls {
		if c.stage != onLinks {
			continue
		}
		unsent[c] = 0
		if c.sys.extended {
			unsent[c] = units.Bytes((1 - c.reached) * float64(c.Bytes))
		}
		if c.transfer != nil {
			unsent[c], c.transfer = max(unsent[c], c.transfer.Abort()), nil
		}
		for _, link := range c.links() {
			if !listed[link] {
				listed[link] = true
				loaded = append(loaded, link)
			}
		}
	}
	for _, link := range loaded {
		link.Abort(func(done des.Handler, left units.Bytes) bool {
			c := done.(*call)
			most, chosen := unsent[c]
			if !chosen {
				return false
			}
			unsent[c] = max(most, left)
			link.Gauge.Remove(c.now(), link.Alone(left))
			return true
		})
	}
	for _, c := range calls {
		if c.stage == onLinks {
			c.route.tally.Unsent(&c.Job, &c.path.tally, unsent[c])
			c.reached = 1 - quantity.Ratio(unsent[c], c.Bytes)
		}
		c.releaseLastMile()
	}
}

// links returns those with a bandwidth that a call's answer is on.
func (c *call) links() []*meteredLink {
	if c.lastMile == nil {
		return c.path.limited
	}
	return append(slices.Clip(c.path.limited), &c.lastMile.meteredLink)
}

// changeSpeed slows a wire, with the transfers that are on it.
func (w *wire) changeSpeed(s *system, slowdown float64) {
	crossing := s.sendingOver(w)
	before := make([]time.Duration, len(crossing))
	for i, c := range crossing {
		before[i] = c.timeAlone()
	}
	if w.fair != nil {
		w.fair.Slow(slowdown)
	} else {
		w.Gauge.Stretch(s.clock.Now(), slowdown/w.slowdown)
	}
	w.slowdown = slowdown
	w.Slow(slowdown)
	for i, c := range crossing { // so that the extra time counts as transfer, not as waiting
		if c.sending == 0 {
			continue // it waits for its source alone
		}
		ratio := quantity.Ratio(c.timeAlone(), before[i])
		c.alone = des.Stretch(c.now(), c.since+c.alone, ratio) - c.since
	}
}

// timeAlone returns what all of an answer would take at its links' present speeds.
func (c *call) timeAlone() (longest time.Duration) {
	for _, link := range c.links() {
		longest = max(longest, link.Alone(c.Bytes))
	}
	return longest
}
