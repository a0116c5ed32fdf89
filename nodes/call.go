package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/nodes/internal/store"
	"github.com/cachescape/cachescape/units"
)

// arrive takes a request in at a node.
func (c *call) arrive() {
	n := c.node
	c.enter()
	if c.sys.isLive {
		c.arrivedAt = c.now()
	}
	if n.down > 0 || c.path.wasCut(c.askedAt) || n.happens(n.stallRate) {
		c.lose()
		return
	}
	if n.queueLimit > 0 && n.inside > n.queueLimit {
		c.fail()
		return
	}
	if c.server.workers != nil {
		c.work()
		return
	}
	c.relayOrLookUp()
}

func (c *call) relayOrLookUp() {
	if c.node.tier.owners != nil && !c.atOwner && !c.isAtHome() {
		c.relay()
		return
	}
	c.lookUp()
}

// enter starts the call's stay.
func (c *call) enter() {
	n := c.node
	c.server, c.stage = n.serverFor(c.Photo), present
	n.inside++
	c.Ticket = n.tally.Entered(&c.Job)
}

// lookUp answers from what the server holds, or else waits or fetches.
func (c *call) lookUp() {
	var found store.Found
	if c.sys.extended {
		if c.real != nil {
			c.lookUpReal()
			return
		}
		c.caching = c.sys.workload.CachingOf(&c.Request)
		if c.needsSlices() {
			c.startSlices()
			return
		}
		found = c.findUsable()
	} else {
		found = c.server.store.LookUp(&c.Job)
	}
	c.answerOrFetch(found)
}

func (c *call) answerOrFetch(found store.Found) {
	if found.Hit() {
		c.answerFrom(found)
		return
	}
	c.Held = found.Size
	c.waitOrFetch(found.Pieces)
}

// answerFrom reads what the server holds, unless the asker has the same.
func (c *call) answerFrom(found store.Found) {
	c.variant, c.Bytes, c.InRAM = found.Variant, found.Size, found.In == store.RAM
	c.Outcome, c.servedBy = measure.Hit, c.node
	if c.sys.extended {
		c.learnContent()
	}
	switch {
	case c.sys.extended && c.askerIsCurrent():
		c.send()
		return
	case c.variant != c.Variant:
		c.Outcome = measure.Resized
	case c.role == slicing:
		c.Bytes = c.needed
	case c.Length > 0 || c.sys.trims:
		c.Bytes = c.Taken()
	}
	c.read()
}

// waitOrFetch joins a fetch that will bring what the call wants, or starts one of all
// but the object's first pieces.
func (c *call) waitOrFetch(pieces uint8) {
	c.variant, c.pieces = c.node.sourceOf(c.Variant), pieces
	if leader := c.joinOrLead(); leader != nil {
		c.waitFor(leader)
		return
	}
	c.fetchOrDelegate()
}

func (c *call) fetchOrDelegate() {
	if c.canStream() {
		c.delegate(measure.Missed).fetch()
	} else {
		c.fetch()
	}
}

// received continues a miss once the next tier has answered.
func (c *call) received() {
	c.Fetched = c.Bytes
	if c.Unsent > 0 && c.node.tier.clients {
		c.Bytes += c.Unsent // a browser that was sent less had the rest, or has no use for it
	}
	if c.variant == c.Variant || c.node.keepsSources {
		c.keep()
	}
	prefetcher := c.server.prefetcher
	if prefetcher == nil {
		c.resizeOrSend()
		return
	}
	missed := c.Job // sending may end the call
	c.resizeOrSend()
	prefetcher.Fetched(missed)
}

// keep offers what is in hand to the cache, and hands it to the waiters.
func (c *call) keep() {
	s := c.server
	belongsHere := c.Prefetch || !c.placed || !c.sys.placeDown || c.staleSize > 0
	if s.caches && belongsHere && c.Kind != measure.Uncacheable && c.sharing != bypassing {
		c.placed = true
		if c.put() {
			c.write()
		}
	}
	if c.Prefetch && c.Outcome == measure.Missed {
		c.reportPrefetch()
	}
	c.releaseWaiters()
}

// write loads each replica's drive, if there is a disk. Nobody waits for it.
func (c *call) write() {
	c.node.tally.Wrote(&c.Job, c.Bytes*units.Bytes(c.node.replicas))
	if c.server.disk == nil {
		return
	}
	for replica := range int(c.node.replicas) {
		c.access(replica)
	}
}

// put reports whether the store wrote what is in hand.
func (c *call) put() bool {
	arrival := store.Arrival{Size: c.Bytes, Variant: c.variant, From: c.pieces, Waiters: c.waiters}
	if c.Outcome == measure.Missed {
		arrival.Took = c.now() - c.firstAsk
	}
	if c.node.dated {
		return !c.isRealClient() && c.putDated(arrival)
	}
	return c.server.store.Put(&c.Job, arrival)
}

// read takes what the server holds from its RAM or disk.
func (c *call) read() {
	var wait, service time.Duration
	if c.InRAM {
		service = c.sys.ram.Expected(c.Bytes)
	} else if c.server.disk != nil {
		c.stage = onDrive
		wait, service = c.access(int(c.replica))
		if c.canStream() {
			service -= min(c.flowTime(), service) // it sends meanwhile
		}
	}
	c.await(wait, service, wasRead)
}

func (c *call) afterRead() {
	c.served(measure.WaitingForDisk, measure.Reading)
	switch n := c.node; {
	case !n.happens(n.failureRate):
		if c.canStream() && c.flowTime() > 0 {
			c.streamRead()
		} else {
			c.resizeOrSend()
		}
	case int64(c.replica)+1 < n.replicas:
		c.replica++
		c.InRAM = false
		c.read()
	default:
		c.Outcome = measure.Rejected
		c.fail()
	}
}

// resizeOrSend sends what is in hand, after making it what was asked for.
func (c *call) resizeOrSend() {
	if c.variant != c.Variant {
		c.resize()
		return
	}
	c.trim()
	c.send()
}

// trim leaves out whatever else a fetch has brought.
func (c *call) trim() {
	if c.Part.To > 0 || c.Length > 0 || c.sys.trims {
		c.Bytes = c.Wanted(c.sys.workload)
	}
}

func (c *call) resize() {
	n := c.node
	service := n.resizer.time(c.variant, c.Variant, n.slowdown)
	var wait time.Duration
	if cores := c.server.cores; cores != nil {
		c.stage = onCore
		wait = cores.book(c.now(), service)
	}
	c.await(wait, service, wasResized)
}

func (c *call) afterResize() {
	c.served(measure.WaitingForCore, measure.Resizing)
	c.node.tier.tally.Resized(&c.Job, c.ends-c.starts)
	c.variant, c.Bytes = c.Variant, c.Size
	if !c.node.keepsSources {
		placed := c.placed
		c.keep()
		if c.Outcome != measure.Missed {
			c.placed = placed // this node had the photo, so the cache below is still to keep it
		}
	}
	c.trim()
	c.send()
}

// leave ends the call's stay.
func (c *call) leave() {
	c.stage = away
	if c.role == noHelper {
		c.node.inside--
		c.node.tally.Left(&c.Job, &c.Stay)
	}
}
