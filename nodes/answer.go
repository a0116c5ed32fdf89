package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/units"
)

// An answer is a call's state on its way back to the asker.
type answer struct {
	sending int32         // links that have not finished
	epoch   uint32        // of its connection
	alone   time.Duration // what the transfer would take with the links to itself
	latency time.Duration // of the path
	// firstByte is when the answer begins to leave and, once its latency is known, to arrive.
	// A client keeps that of the answer to it.
	firstByte time.Duration
	lastMile  *lastMile
	window    units.Bytes // of its connection
}

// send puts the answer on every link of the way back at once.
func (c *call) send() {
	switch {
	case c.route == nil:
		c.leave()
		if c.role == noHelper {
			c.node.tally.Delivered(&c.Job, &c.Stay)
		}
		c.sys.end(c)
		return
	case c.askerGone:
		c.drop()
		return
	case c.path.wasCut(c.now()) && !c.findDetour():
		c.lose()
		return
	}
	c.stage, c.since, c.firstByte, c.sending = onLinks, c.now(), c.now(), 1
	if c.sys.extended {
		c.sendExtended()
	} else if c.Bytes > 0 {
		c.loadLinks()
	}
	c.route.tally.Sent(&c.Job, &c.path.tally, c.Bytes)
	c.afterLink()
}

func (c *call) loadLinks() {
	for _, link := range c.path.limited {
		c.sendOver(link)
	}
	if access := c.route.from.access; access != nil {
		c.lastMile = access.use(c.Client)
		c.sendOver(&c.lastMile.meteredLink)
	}
}

// sendExtended is loadLinks for an answer that may have no body, share links max-min, or
// be listened for.
func (c *call) sendExtended() {
	c.dateAnswer()
	c.reached = 1
	switch {
	case c.bodiless || c.Bytes == 0:
		c.Bytes = 0
	case c.sys.fair != nil:
		c.loadLinksFairly()
	default:
		c.loadLinks()
	}
	if c.real != nil {
		c.describeHop()
	}
	if c.isListenedFor() {
		c.announce()
	}
}

// isListenedFor reports whether the answer's first byte matters to the asker: it passes that on, or
// would otherwise time out or hedge.
func (c *call) isListenedFor() bool {
	if t := c.node.tier; t.HedgeAfter > 0 || c.route.from.firstByteTimeoutAt(t) > 0 {
		return true
	}
	return c.parent != nil && (c.parent.takesStream() || c.parent.isRealClient())
}

// findDetour takes the path that routers now use, and reports whether it is whole.
func (c *call) findDetour() bool {
	asker := c.route.from
	if _, reachable := c.sys.paths.Latency(asker.site, c.node.site); reachable {
		c.path = c.sys.routeBetween(asker, c.node).path
	}
	return !c.path.wasCut(c.now())
}

func (c *call) sendOver(link *meteredLink) {
	alone := link.Alone(c.Bytes)
	c.sending++
	c.alone = max(c.alone, alone)
	if link.queues {
		c.firstByte = max(c.firstByte, c.since+link.Backlog())
	}
	link.Gauge.Add(c.since, alone)
	link.Send(c.Bytes, c, c.tag(linkDone))
}

// afterLink waits for the slowest link, and for the rest of what is being streamed.
func (c *call) afterLink() {
	c.sending--
	if c.sending > 0 {
		return
	}
	c.releaseLastMile()
	if c.sys.extended {
		c.transfer, c.carriedAt = nil, c.now()
		if c.flowing {
			return
		}
	}
	c.afterTransfer(c.now())
}

// afterTransfer accounts for the time since all of the answer was in hand, and waits for
// slow start, which runs on from when the links had carried it.
func (c *call) afterTransfer(carriedAt time.Duration) {
	from, to, inHand := c.node, c.route.from, c.since
	if c.sys.extended {
		inHand = max(inHand, c.inHandAt)
	}
	took := c.now() - inHand
	transfer := min(max(c.since+c.alone-inHand, 0), took)
	c.travel(measure.WaitingForLink, from, to, inHand, took-transfer)
	c.travel(measure.Transferring, from, to, inHand+took-transfer, transfer)
	if c.sys.extended && c.announced {
		c.latency = max(c.latency+c.path.addedLatency()-c.addedLatency, 0)
	} else {
		c.latency = c.path.latency(c.sys)
		c.firstByte = min(c.firstByte, c.now()) + c.latency
	}
	pool := from.tier.connections
	if pool == nil {
		c.depart()
		return
	}
	stalled := max(carriedAt+pool.slowStart(c, 2*c.latency)-c.now(), 0)
	c.travel(measure.Connecting, from, to, c.now(), stalled)
	c.then(stalled, acknowledged)
}

func (c *call) releaseLastMile() {
	if c.lastMile != nil {
		c.route.from.access.release(c.Client, c.lastMile)
		c.lastMile = nil
	}
}

// depart lets the answer propagate, once its last byte has left.
func (c *call) depart() {
	c.leave()
	c.travel(measure.Propagating, c.node, c.route.from, c.now(), c.latency)
	c.then(c.latency, delivered)
}

// fail answers with an error, which carries no bytes.
func (c *call) fail() {
	c.quit()
	if c.route == nil {
		c.sys.end(c)
		return
	}
	c.since = c.now()
	c.then(c.path.latency(c.sys), delivered)
}

// lose drops the request without a word, so that the asker waits for its timeout.
// An asker that has none finds out as if the connection had been refused.
func (c *call) lose() {
	if c.Outcome != measure.Relayed {
		c.Outcome, c.Held = measure.Rejected, 0
	}
	if !c.isTimed() {
		c.fail()
		return
	}
	c.lost = true
	c.quit()
}

// drop ends a call whose asker has crashed, and so has nobody to tell.
func (c *call) drop() {
	c.quit()
	c.sys.free(c)
}

// quit takes a call that has failed out of its node. Its waiters fail with it.
func (c *call) quit() {
	c.Failed = true
	if c.sys.extended {
		c.detach()
	}
	c.releaseWaiters()
	c.leave()
}

// deliver hands the answer to the parent.
func (c *call) deliver() {
	t := c.node.tier
	if t.timeouts != nil && c.awaited && c.now() >= c.askedAt+t.Timeout {
		c.timeOut() // a dead heat goes to the timeout, whichever was scheduled first
	}
	if c.path.wasCut(c.since) {
		c.Failed = true
		if c.isTimed() {
			c.lost = true
			return
		}
	}
	if c.awaited {
		c.node.tally.Delivered(&c.Job, &c.Stay)
	}
	c.settle()
	if t.connections != nil && !c.Failed {
		t.connections.release(c)
	}
	if c.parent != nil {
		c.parent.answered(c)
	}
	c.sys.free(c)
}
