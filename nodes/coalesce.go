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
	sharing         sharing
	flight          uint64 // the leader's key in its server's flights
	waiters         store.Waiters
	waiter, lastOne *call
}

// sharing is whether a call may wait for another's fetch, and others for its own.
type sharing uint8

const (
	asNodeDoes sharing = iota
	unshared
	updating  // it waits for none, and is listed whatever the node does, so that one refresh runs at a time
	bypassing // it has given up waiting, and what it fetches is not kept
)

// keptVariant returns the variant that a fetch would leave in the cache.
func (c *call) keptVariant() uint8 {
	if c.node.keepsSources {
		return c.node.sourceOf(c.Variant)
	}
	return c.Variant
}

func (c *call) flightKey() uint64 {
	key := c.Key(c.keptVariant())
	if c.node.tier.clients {
		key = c.Private(key)
	}
	return uint64(key)
}

// joinOrLead returns the call whose fetch will bring all that this one wants. If none is
// fetching the object, this call becomes the one that others wait for.
func (c *call) joinOrLead() *call {
	if c.sharing == unshared || !c.node.coalesces && c.sharing != updating {
		return nil
	}
	flight := c.flightKey()
	leader, taken := c.server.flights.At(flight)
	switch {
	case !taken:
		*leader = c
		c.leads, c.flight, c.lastOne = true, flight, c
	case c.sharing != updating && (*leader).Part.To >= c.Part.To:
		return *leader
	}
	return nil
}

// handOver has a helper lead in the call's place, before anyone waits for it.
func (c *call) handOver(helper *call) {
	if c.leads {
		leader, _ := c.server.flights.At(c.flight)
		*leader = helper
		helper.leads, helper.flight, helper.lastOne = true, c.flight, helper
		c.leads = false
	}
}

func (c *call) waitFor(leader *call) {
	c.Outcome, c.since = measure.Coalesced, c.now()
	leader.waiters.Count++
	leader.waiters.Last = c.Number
	if c.node.streams && c.node.poll == 0 && c.variant == c.Variant && leader.takesStream() {
		c.follow(leader)
		return
	}
	leader.lastOne.waiter = c
	leader.lastOne = c
	if c.node.lockTimeout > 0 {
		c.leader = leader
		c.checkLock()
	}
}

// checkLock has a waiter, if it still is one, fetch for itself if it is the first to find that the lock
// has been held too long, or if it has waited too long.
func (c *call) checkLock() {
	if c.leader == nil {
		return
	}
	now, agesOut, timesOut := c.now(), c.leader.lockAgesOut(), c.since+c.node.lockTimeout
	switch {
	case now >= agesOut:
		c.leader.relockedAt = now
		c.stopWaiting()
	case now >= timesOut:
		c.sharing = bypassing
		c.stopWaiting()
	default:
		c.sleepOnLock(agesOut, timesOut)
	}
}

// lockAgesOut returns when a waiter may take the lock on a leader's object.
func (c *call) lockAgesOut() time.Duration { return max(c.firstAsk, c.relockedAt) + c.node.lockAge }

// sleepOnLock has a waiter begin its polls afresh, and sleep through those that would find nothing. As in
// nginx, the first sleep is cut short only by its timeout, and the later ones only by the lock's age.
func (c *call) sleepOnLock(agesOut, timesOut time.Duration) {
	now, poll := c.now(), c.node.poll
	c.pollsFrom = now
	givesUp := timesOut + c.untilPoll(timesOut)
	switch {
	case min(agesOut, timesOut) <= now+poll:
		c.setTimer(min(timesOut-now, poll), lockExpires)
	case givesUp < agesOut:
		c.setTimer(givesUp-now, lockExpires)
	default:
		lastPoll := agesOut + c.untilPoll(agesOut) - poll
		c.setTimer(lastPoll-now, lockNearsItsAge)
	}
}

// awaitLockAge is a waiter's last poll before the lock ages out. All wake at that moment, in the order of
// these polls, so the one that takes the lock need not be the one that has waited longest.
func (c *call) awaitLockAge() {
	if c.leader != nil {
		c.setTimer(c.leader.lockAgesOut()-c.now(), lockExpires)
	}
}

// untilPoll returns how long after a time a waiter next looks for its object.
func (c *call) untilPoll(at time.Duration) time.Duration {
	poll := c.node.poll
	if poll == 0 {
		return 0
	}
	return (poll - (at-max(c.since, c.pollsFrom))%poll) % poll
}

// stopWaiting has a waiter fetch for itself.
func (c *call) stopWaiting() {
	leader := c.leader
	before := leader // as it mostly stays, since the first to wait is the first to stop
	for before.waiter != c {
		before = before.waiter
	}
	before.waiter, c.waiter, c.leader = c.waiter, nil, nil
	if leader.lastOne == c {
		leader.lastOne = before
	}
	leader.waiters.Count--
	c.spend(measure.WaitingForFetch, c.since, c.now()-c.since)
	c.fetchOrDelegate()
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
		if c.sys.extended {
			w.copy, w.gotError, w.leader = c.copy, c.gotError, nil
		}
		delay := w.untilPoll(c.now())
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
		c.fallBackOrFail()
		return
	}
	if c.sys.extended {
		c.learnContent()
	}
	c.resizeOrSend()
}
