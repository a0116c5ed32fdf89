package nodes

import (
	"time"

	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/nodes/internal/measure"
)

// A call is one request's stay at one node. A miss makes a child call at the next
// tier. Calls are pooled, and are their own event handlers.
type call struct {
	sys    *system
	ledger *measure.Ledger // its own, or its parent's
	turn   uint32          // changes when an event interrupts it, which voids what it had scheduled
	callState
	job.Job       // whoever makes the call sets all of it
	tried   []int // the nodes that have failed this call
	own     measure.Ledger

	// These are touched only in a system that is extended.
	life      uint32  // changes when the call is freed, which voids its timers
	followers []*call // some may have stopped following
	extras
}

// extras is the state that only some features need. Other runs do not pay for clearing it.
type extras struct {
	dating
	streaming
	assembly
	reality
	leader     *call         // whose list of waiters it is on
	relockedAt time.Duration // when one of its own waiters last started another fetch
	pollsFrom  time.Duration // when it last found the lock taken
	transfer   *maxmin.Transfer
}

// callState is the part of a call that is cleared for reuse.
type callState struct {
	stage  stage
	role   role
	placed bool // whether a cache has kept it on the way down
	// What the call has in hand, or has asked for.
	variant uint8
	pieces  uint8 // how many of the object's first ones it does not fetch
	replica uint8

	node   *node
	server *server
	since  time.Duration // when the present wait began
	measure.Stay
	asking
	servedBy     *node
	pop          int           // the index of the node that answered this call's fetch
	starts, ends time.Duration // its service at a drive, a core or a worker
	coalescing
}

// A role says what a helper does. A helper is a call that a node makes to itself, to fetch or
// read on a request's behalf. It is no request there, and sends nothing.
type role uint8

const (
	noHelper   role = iota
	refreshing      // a stale copy
	filling         // what its followers pass on as it arrives
	slicing         // one slice of an object
)

func (c *call) newHelper(r role) *call {
	h := c.sys.newCall(c.node)
	h.role, h.stage, h.server = r, present, c.server
	h.Job, h.caching, h.real = c.Job, c.caching, c.real
	h.Unsent = 0
	return h
}

// A stage is what a call is doing at its node, as far as events need to know.
type stage uint8

const (
	away    stage = iota // not there yet, or gone
	present              // with no drive, core, worker or link
	onDrive              // queued or in service, as with the next three
	onCore
	onWorker
	onLinks
)

// maxCalls is the limit of requests in flight, counting each at every node it is in.
const maxCalls = 1_000_000

// newCall returns a call whose job is yet to be set.
func (s *system) newCall(at *node) *call {
	c := s.calls.Get()
	if c.sys == nil {
		c.sys = s
		s.allCalls = append(s.allCalls, c)
	}
	c.node, c.ledger = at, &c.own
	s.live++
	if s.live > maxCalls && s.err == nil {
		s.stop(s.overload())
	}
	return c
}

func (s *system) free(c *call) {
	if c.ledger == &c.own {
		c.own.Clear()
	}
	c.callState, c.tried = callState{}, c.tried[:0]
	if s.extended {
		c.life++
		c.extras, c.followers = extras{}, c.followers[:0]
	}
	s.live--
	s.calls.Put(c)
}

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
	worked
	backedOff

	eventBits = 4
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
	case worked:
		c.afterWork()
	case backedOff:
		c.attempt()
	}
}

func (c *call) now() time.Duration      { return c.sys.clock.Now() }
func (c *call) calendar() time.Duration { return c.sys.clock.Calendar() }

// after resumes the call after a delay, and after all else that is due by then.
func (c *call) after(delay time.Duration, event uint32) { c.sys.clock.After(delay, c, c.tag(event)) }

// then resumes the call after a delay, or at once if there is none.
func (c *call) then(delay time.Duration, event uint32) {
	if delay == 0 {
		c.resume(event)
	} else {
		c.after(delay, event)
	}
}

// await resumes the call when it has queued and been served. An event may move both times.
func (c *call) await(wait, service time.Duration, event uint32) {
	c.since = c.now()
	c.starts = c.since + wait
	c.ends = c.starts + service
	c.then(wait+service, event)
}

// served accounts for the time that await took.
func (c *call) served(waiting, working measure.Activity) {
	c.stage = present
	c.spend(waiting, c.since, c.starts-c.since)
	c.spend(working, c.starts, c.ends-c.starts)
}

// spend accounts for time at the call's node.
func (c *call) spend(a measure.Activity, start, took time.Duration) {
	c.travel(a, c.node, c.node, start, took)
}

// travel accounts for time between two nodes.
func (c *call) travel(a measure.Activity, from, to *node, start, took time.Duration) {
	c.ledger.Spend(a, took)
	if c.Traced {
		c.ledger.Trace(measure.Leg{Activity: a, From: from.tally, To: to.tally, Start: start, Took: took})
	}
}
