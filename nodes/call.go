// Package nodes is the life of a request: client, cache server, resizer, backend.
//
// call.go follows a request through one node. hop.go takes it to the next, and
// answer.go brings the answer back. interrupt.go is what events do to it on the way.
package nodes

import (
	"time"

	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// A job is what a call is asked for.
type job struct {
	workloads.Request
	number   int64 // of the client's request
	from, to uint8 // layered: the layers after from, up to to; a to of 0 is not decided yet
	measured bool
	unasked  bool // a prefetch or a static fill
	traced   bool
}

func (j *job) key(variant uint8) policies.Key { return policies.KeyOf(j.Photo, int(variant)) }

func (j *job) counts() bool { return j.measured && !j.unasked }

type outcome uint8

const (
	rejected outcome = iota // turned away, lost, or failed at this node
	hit
	resized
	coalesced
	missed
	relayed // passed to the owner within a collaborative tier, and counted there
	outcomes
)

// A call is one request's stay at one node. A miss makes a child call at the next
// tier. Calls are pooled, and are their own event handlers.
type call struct {
	sys    *system
	ledger *ledger // its own, or its parent's
	turn   uint32  // changes when an event interrupts it, which voids what it had scheduled
	callState
	tried []int // the nodes that have failed this call
	own   ledger
}

// callState is the part of a call that is cleared for reuse.
type callState struct {
	job
	node   *node
	server *server

	// What the call has in hand, or has asked for.
	bytes    units.Bytes
	fetched  units.Bytes // as it came from upstream
	hadBytes units.Bytes // of what was asked for, held already
	pop      int         // the index of the node that answered this call's fetch
	variant  uint8
	stage    stage
	outcome  outcome
	replica  uint8
	missing  uint8 // layered: the layers after this many are fetched
	failed   bool
	inRAM    bool
	placed   bool // whether a cache has kept it on the way down
	leads    bool
	servedBy *node

	// Coalescing: a call that leads fetches, and its waiters form a list.
	flight          uint64
	waiter, lastOne *call

	asking
	since        time.Duration // when the present wait began
	starts, ends time.Duration // its service at a drive or a core
	row          int64         // in the request log
}

// A stage is what a call is doing at its node, as far as events need to know.
type stage uint8

const (
	away    stage = iota // not there yet, or gone
	present              // with no drive, core or link
	onDrive              // queued or in service, as with the next two
	onCore
	onLinks
)

// The events of a call. A tag is one of these, under the call's turn.
const (
	arrived = iota
	wasRead
	wasResized
	woken
	linkDone
	acknowledged
	delivered
	thought

	eventBits = 3
)

func (c *call) tag(event uint32) uint32 { return c.turn<<eventBits | event }

// Fire resumes the call, unless it has been interrupted since it set the tag.
func (c *call) Fire(tag uint32) {
	event := tag % (1 << eventBits)
	if tag == c.tag(event) {
		c.resume(event)
	}
}

func (c *call) resume(event uint32) {
	switch event {
	case arrived:
		c.arrive()
	case wasRead:
		c.afterRead()
	case wasResized:
		c.afterResize()
	case woken:
		c.wake()
	case linkDone:
		c.afterLink()
	case acknowledged:
		c.depart()
	case delivered:
		c.deliver()
	case thought:
		c.sys.begin(c)
	}
}

func (c *call) now() time.Duration { return c.sys.sim.Now() }

// after resumes the call after a delay, and after all else that is due by then.
func (c *call) after(delay time.Duration, event uint32) { c.sys.sim.After(delay, c, c.tag(event)) }

// then resumes the call after a delay, or at once if there is none.
func (c *call) then(delay time.Duration, event uint32) {
	if delay == 0 {
		c.resume(event)
	} else {
		c.after(delay, event)
	}
}

// arrive takes a request in at a node.
func (c *call) arrive() {
	n := c.node
	n.enter(c)
	switch {
	case n.down > 0 || c.path.wasCut(c.askedAt) || n.happens(n.stallRate):
		c.lose()
	case n.queueLimit > 0 && n.inside > n.queueLimit:
		c.fail()
	case n.tier.owners != nil && !c.atOwner && c.relay():
	default:
		c.lookUp()
	}
}

// lookUp answers from what the node holds, or else waits or fetches.
func (c *call) lookUp() {
	n, s := c.node, c.server
	if s.layers != nil || n.tier.last && c.sys.layered {
		c.lookUpLayers()
		return
	}
	c.variant = c.Variant
	if n.tier.last {
		c.read(c.sourceVariant(), false)
		return
	}
	if s.cache != nil {
		s.observe(c)
		for v := c.Variant; v <= n.largestSource(c.Variant); v++ {
			if held, ok := s.cache.get(c, v); ok {
				c.bytes = held.size
				c.read(v, held.inRAM)
				return
			}
		}
	}
	c.waitOrFetch()
}

// sourceVariant returns the variant to fetch: the one asked for, unless it is not
// stored and this node can make it.
func (c *call) sourceVariant() uint8 {
	if r := c.node.resizer; r != nil && r.fromUpstream {
		return uint8(c.sys.sources[c.Variant])
	}
	return c.Variant
}

// waitOrFetch joins a fetch of the same object that is under way, or starts one.
func (c *call) waitOrFetch() {
	n, source := c.node, c.sourceVariant()
	flight := uint64(c.key(c.Variant))
	if n.keepsSources() {
		flight = uint64(c.key(source))
	}
	if n.tier.clients {
		flight = perClient(flight, c.Client)
	}
	if leader := c.lead(flight); leader != nil {
		c.waitFor(leader)
		return
	}
	c.variant, c.missing = source, c.from
	c.fetch()
}

// lead makes the call the one that others wait for, or returns the call that already is.
func (c *call) lead(flight uint64) *call {
	if !c.node.coalesces {
		return nil
	}
	leader, taken := c.server.flights.At(flight)
	if taken {
		return *leader
	}
	*leader, c.leads, c.flight, c.lastOne = c, true, flight, c
	return nil
}

func (c *call) waitFor(leader *call) {
	c.outcome, c.since = coalesced, c.now()
	leader.lastOne.waiter, leader.lastOne = c, c
}

// received continues a miss once the next tier has answered.
func (c *call) received() {
	c.fetched = c.bytes
	if c.server.layers != nil {
		c.receivedLayers()
		return
	}
	if c.variant == c.Variant || c.node.keepsSources() {
		c.keep()
	}
	c.resizeOrSend()
}

// keep offers what is in hand to the cache, and hands it to the waiters.
func (c *call) keep() {
	s := c.server
	if s.cache != nil && (!c.placed || !c.sys.placeDown || c.isErrand()) {
		if c.placed = true; s.cache.put(c) && s.disk != nil {
			s.access(uint64(c.key(c.variant)), 0, c.bytes) // loads the drive; nobody waits
		}
	}
	if c.isErrand() && c.outcome == missed {
		c.node.tier.prefetch.add(c, 1)
	}
	c.releaseWaiters()
}

// releaseWaiters gives each waiter the leader's answer, or its failure.
func (c *call) releaseWaiters() {
	if !c.leads {
		return
	}
	c.leads = false
	c.server.flights.Delete(c.flight)
	for next := c.waiter; next != nil; {
		w := next
		next, w.waiter = w.waiter, nil
		w.variant, w.bytes, w.failed = c.variant, c.bytes, c.failed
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
	c.waiter = nil
}

func (c *call) wake() {
	c.spend(waitingForFetch, c.since, c.now()-c.since)
	c.servedBy = c.node
	switch {
	case c.failed:
		c.fail()
	case c.sys.layered:
		c.sendLayers()
	default:
		c.resizeOrSend()
	}
}

// read fetches a variant that the node holds from its RAM or disk.
func (c *call) read(variant uint8, inRAM bool) {
	n := c.node
	if c.variant, c.outcome, c.servedBy = variant, hit, n; variant != c.Variant {
		c.outcome = resized
	}
	if n.tier.last && !c.sys.layered {
		c.bytes = c.sys.workload.SizeOf(&c.Request, int(variant))
	}
	var wait, service time.Duration
	c.inRAM = inRAM
	if inRAM {
		service = c.sys.ram.Expected(c.bytes)
	} else if c.server.disk != nil {
		c.stage = onDrive
		wait, service = c.server.access(uint64(c.key(variant)), int(c.replica), c.bytes)
	}
	c.await(wait, service, wasRead)
}

// await resumes the call when it has queued and been served. An event may move both times.
func (c *call) await(wait, service time.Duration, event uint32) {
	c.since = c.now()
	c.starts = c.since + wait
	c.ends = c.starts + service
	c.then(wait+service, event)
}

// served accounts for the time that await took.
func (c *call) served(waiting, working activity) {
	c.stage = present
	c.spend(waiting, c.since, c.starts-c.since)
	c.spend(working, c.starts, c.ends-c.starts)
}

func (c *call) afterRead() {
	c.served(waitingForDisk, reading)
	switch n := c.node; {
	case !n.happens(n.failureRate):
		c.resizeOrSend()
	case int64(c.replica)+1 < n.replicas:
		c.replica++
		c.read(c.variant, false)
	default:
		c.outcome = rejected
		c.fail()
	}
}

// resizeOrSend sends what is in hand, after making it the variant that was asked for.
func (c *call) resizeOrSend() {
	if c.variant == c.Variant {
		c.send()
		return
	}
	n := c.node
	service := n.resizer.time(c.variant, c.Variant, n.slowdown)
	var wait time.Duration
	if cores := c.server.cores; cores != nil {
		c.stage = onCore
		wait = cores.Join(c.now(), service)
		cores.gauge.Add(c.now(), service)
	}
	c.await(wait, service, wasResized)
}

func (c *call) afterResize() {
	c.served(waitingForCore, resizing)
	if c.measured {
		c.node.tier.resizing.Add(c.ends - c.starts)
	}
	c.variant, c.bytes = c.Variant, c.Size
	if !c.node.keepsSources() {
		placed := c.placed
		c.keep()
		if c.outcome != missed {
			c.placed = placed // this node had the photo, so the cache below is still to keep it
		}
	}
	c.send()
}
