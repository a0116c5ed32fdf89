package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/units"
)

// An answer is a call's state on its way back to the asker.
type answer struct {
	sending  int32         // links that have not finished
	epoch    uint32        // of its connection
	alone    time.Duration // what the transfer would take with the links to itself
	latency  time.Duration // of the path
	lastMile *lastMile
	window   units.Bytes // of its connection
}

// send puts the answer on every link of the way back at once.
func (c *call) send() {
	switch {
	case c.route == nil:
		c.leave()
		c.node.tally.Delivered(&c.Job, &c.Stay)
		c.sys.end(c)
		return
	case c.askerGone:
		c.drop()
		return
	case c.path.wasCut(c.now()) && !c.findDetour():
		c.lose()
		return
	}
	c.route.tally.Sent(&c.Job, &c.path.tally, c.Bytes)
	c.stage, c.since, c.sending = onLinks, c.now(), 1
	for _, link := range c.path.limited {
		c.sendOver(link)
	}
	if access := c.route.from.access; access != nil {
		c.lastMile = access.use(c.Client)
		c.sendOver(&c.lastMile.meteredLink)
	}
	c.afterLink()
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
	link.Gauge.Add(c.since, alone)
	link.Send(c.Bytes, c, c.tag(linkDone))
}

// afterLink waits for the slowest link, and then for slow start.
func (c *call) afterLink() {
	c.sending--
	if c.sending > 0 {
		return
	}
	c.releaseLastMile()
	from, to := c.node, c.route.from
	took := c.now() - c.since
	transfer := min(c.alone, took)
	c.travel(measure.WaitingForLink, from, to, c.since, took-transfer)
	c.travel(measure.Transferring, from, to, c.since+took-transfer, transfer)
	c.latency = c.path.latency(c.sys)
	pool := from.tier.connections
	if pool == nil {
		c.depart()
		return
	}
	stalled := pool.slowStart(c, 2*c.latency)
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
	c.releaseWaiters()
	c.leave()
}

// deliver hands the answer to the parent.
func (c *call) deliver() {
	t := c.node.tier
	if c.isTimed() && c.now() >= c.askedAt+t.Timeout {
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
