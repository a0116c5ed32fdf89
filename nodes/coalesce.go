package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/nodes/internal/store"
)

// coalescing is a call's part in a shared fetch. The call that leads it fetches, and
// its waiters form a list.
type coalescing struct {
	leads           bool
	flight          uint64 // the leader's key in its server's flights
	waiters         store.Waiters
	waiter, lastOne *call
}

// flightKey names what a fetch of the call's variant would leave in the cache.
func (c *call) flightKey() uint64 {
	key := c.Key(c.Variant)
	if c.node.keepsSources {
		key = c.Key(c.variant)
	}
	if c.node.tier.clients {
		key = c.Private(key)
	}
	return uint64(key)
}

// joinOrLead returns the call whose fetch will bring all that this one wants. If none is
// fetching the object, this call becomes the one that others wait for.
func (c *call) joinOrLead() *call {
	if !c.node.coalesces {
		return nil
	}
	flight := c.flightKey()
	leader, taken := c.server.flights.At(flight)
	switch {
	case !taken:
		*leader = c
		c.leads, c.flight, c.lastOne = true, flight, c
	case (*leader).Part.To >= c.Part.To:
		return *leader
	}
	return nil
}

func (c *call) waitFor(leader *call) {
	c.Outcome, c.since = measure.Coalesced, c.now()
	leader.lastOne.waiter = c
	leader.lastOne = c
	leader.waiters.Count++
	leader.waiters.Last = c.Number
}

// releaseWaiters gives each waiter the leader's answer, or its failure.
func (c *call) releaseWaiters() {
	if !c.leads {
		return
	}
	c.server.flights.Delete(c.flight)
	next := c.waiter
	c.coalescing = coalescing{}
	for next != nil {
		w := next
		next, w.waiter = w.waiter, nil
		w.variant, w.Bytes, w.Failed = c.variant, c.Bytes, c.Failed
		var delay time.Duration
		if poll := c.node.poll; poll > 0 {
			delay = (poll - (c.now()-w.since)%poll) % poll
		}
		if w.variant == w.Variant {
			w.then(delay, woken)
		} else {
			w.after(delay, woken) // so that the leader gets to the cores first
		}
	}
}

func (c *call) wake() {
	c.spend(measure.WaitingForFetch, c.since, c.now()-c.since)
	c.servedBy = c.node
	if c.Failed {
		c.fail()
	} else {
		c.resizeOrSend()
	}
}
