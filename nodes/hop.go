package nodes

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/workloads"
)

// asking is a call's part in the hops above and below it.
type asking struct {
	// As a parent.
	target   *tier
	children [2]*call // the second is a hedge, or is at a later tier
	attempts int64
	firstAsk time.Duration

	// As a child. The parent is nil for the first call of a request, and for one
	// that nobody waits for any more.
	parent    *call
	route     *route // nil for the first call
	path      *path
	askedAt   time.Duration
	atOwner   bool
	awaited   bool // whether the asker has had neither an answer nor a timeout
	askerGone bool // whether the asker has crashed since
	lost      bool // whether only its timeout is left
	answer
	older, newer *call // among its tier's pending timeouts
}

// fetch asks the next tier for the call's variant, or the pieces of it that are missing.
func (c *call) fetch() {
	next := c.node.tier.next
	c.Outcome, c.target, c.firstAsk = measure.Missed, next, c.now()
	if next.ParallelAfter > 0 && c.isOlderThan(next.ParallelAfter) && next.next.supplies(c.variant) {
		if to := next.next.choose(c, next.next.router); to != nil {
			c.children[1] = c.ask(c.sys.routeBetween(c.node, to))
		}
	}
	c.attempt()
}

// isOlderThan reports whether the photo is known to have been uploaded longer ago than that.
func (c *call) isOlderThan(age time.Duration) bool {
	return c.Uploaded != workloads.NeverUploaded && c.Time-c.Uploaded > age
}

// isAtHome reports whether this node is to answer for the photo in a collaborative tier.
// If not, the call remembers the nodes that have failed its asker, so that a retry does
// not end up at one of them again.
func (c *call) isAtHome() bool {
	t := c.node.tier
	var failed []int
	if p := c.parent; p != nil && p.target == t {
		failed = p.tried
	}
	owner := t.pickAvoiding(t.owners, t.query(c), failed)
	if owner == c.node.index || owner == topology.NoNode {
		return true
	}
	c.tried = append(c.tried, failed...)
	return false
}

// relay passes the call to its photo's owner.
func (c *call) relay() {
	c.variant, c.pieces = c.Variant, c.Part.From
	relay := c
	if c.canStream() {
		relay = c.delegate(measure.Relayed)
	}
	relay.Outcome, relay.target, relay.firstAsk = measure.Relayed, c.node.tier, c.now()
	relay.attempt()
}

func (c *call) attempt() {
	t := c.target
	c.attempts++
	if t.RetryBudget != nil && c.attempts == 1 {
		c.budget().earn(budget(*t.RetryBudget), c.sys.Scale)
	}
	r := t.route(c)
	if r == nil {
		if c.children[1] == nil {
			c.giveUp()
		}
		return
	}
	c.children[0] = c.ask(r)
	if t.HedgeAfter > 0 && c.Outcome != measure.Relayed {
		c.children[0].setTimer(t.HedgeAfter, hedgeDue)
	}
}

// ask sends a request, which carries no bytes, to a node.
func (c *call) ask(r *route) *call {
	s, to := c.sys, r.to
	child := s.newCall(to)
	child.Job = c.Job
	child.Part.From, child.Prefetch = c.pieces, false
	if c.variant != c.Variant {
		child.Variant, child.Size = c.variant, s.workload.SizeOf(&c.Request, int(c.variant))
	}
	child.parent, child.route, child.path = c, r, r.path
	child.askedAt = c.now()
	child.atOwner = c.Outcome == measure.Relayed
	if !s.ownLedgers {
		child.ledger = c.ledger
	}
	if s.extended {
		c.qualify(child)
	}
	r.tally.Asked(&child.Job)
	latency := child.path.latency(s)
	var handshake time.Duration
	if to.tier.connections != nil {
		handshake = to.tier.connections.open(child) * 2 * latency
	}
	child.travel(measure.Connecting, c.node, to, c.now(), handshake)
	child.travel(measure.Propagating, c.node, to, c.now()+handshake, latency)
	child.after(handshake+latency, arrived)
	child.awaited = true
	to.load++
	if to.tier.timeouts != nil {
		to.tier.timeouts.add(child)
	}
	return child
}

// qualify gives a child the range and the validator that it is to ask with, and its
// deadline for the first byte.
func (c *call) qualify(child *call) {
	if !c.IsPartial() && c.Outcome != measure.Relayed {
		child.Offset, child.Length = 0, 0
	}
	if c.Unsent > 0 && !c.fetchesForItsAskerAlone() {
		child.Unsent = 0
	}
	child.SetPartial(false)
	child.real = c.real
	child.validator = c.validatorToSend()
	if limit := c.node.firstByteTimeoutAt(child.node.tier); limit > 0 {
		child.setTimer(limit, firstByteDue)
	}
}

// fetchesForItsAskerAlone reports whether a fetch need bring no more than the client takes. One that is
// kept, shared or resized brings all.
func (c *call) fetchesForItsAskerAlone() bool {
	isPassedOn := c.Outcome == measure.Relayed || c.Kind == measure.Uncacheable || !c.server.caches && !c.leads
	return c.variant == c.Variant && (c.node.tier.clients || isPassedOn)
}

// firstByteTimeoutAt returns how long the node waits for a tier's answer to begin, or 0 for no limit.
// Either of the tier's own timeouts replaces the node's default.
func (n *node) firstByteTimeoutAt(t *tier) time.Duration {
	if t.Timeout > 0 || t.FirstByteTimeout > 0 {
		return t.FirstByteTimeout
	}
	return n.upstreamTimeout
}

// settle ends the asker's wait for a call. Until then routers count it as load,
// whatever has become of it.
func (c *call) settle() {
	if !c.awaited {
		return
	}
	c.awaited = false
	c.node.load--
	if pending := c.node.tier.timeouts; pending != nil {
		pending.remove(c)
	}
}

// isTimed reports whether one of the tier's own timeouts is pending. Only then is a lost request met
// with silence.
func (c *call) isTimed() bool {
	t := c.node.tier
	return c.awaited && (t.timeouts != nil || t.FirstByteTimeout > 0 && !c.hasBegun)
}

// timeOut has the asker give up on a call, which carries on, as abandoned work does.
func (c *call) timeOut() {
	c.settle()
	if parent := c.parent; parent != nil {
		c.parent = nil
		c.node.tier.tally.TimedOut(&c.Job)
		parent.childFailed(c)
	}
	if c.lost {
		c.sys.free(c)
	}
}

// answered takes a child's answer.
func (c *call) answered(child *call) {
	if child.Failed {
		c.childFailed(child)
		return
	}
	c.abandonAllBut(child)
	c.children = [2]*call{}
	child.route.tally.Answered(&c.Job, c.now()-c.firstAsk)
	c.spend(measure.Retrying, c.firstAsk, child.askedAt-c.firstAsk)
	if child.ledger != c.ledger {
		c.ledger.Absorb(child.ledger)
	}
	c.take(child)
	switch {
	case c.Outcome == measure.Relayed:
		c.send()
	case c.sys.extended && child.bodiless:
		c.confirmed()
	default:
		c.received()
	}
}

// abandonAllBut leaves the other child, if there is one, to carry on for nobody.
func (c *call) abandonAllBut(child *call) {
	other := c.children[0]
	if other == child {
		other = c.children[1]
	}
	if other != nil {
		other.parent = nil
	}
}

// take notes what a child's answer is, when it begins or when it ends.
func (c *call) take(child *call) {
	c.Bytes, c.placed, c.firstByte = child.Bytes, child.placed, child.firstByte
	c.servedBy, c.pop = child.servedBy, child.node.index
	if c.Part.To == 0 {
		c.Part.To = child.Part.To
	}
	if c.sys.extended {
		c.takeDates(child)
		c.takeContent(child)
	}
}

// childFailed tries again if it may, and otherwise fails in turn.
func (c *call) childFailed(child *call) {
	if c.sys.extended {
		c.noteFailure(child)
	}
	if c.children[1] == child {
		c.children[1] = nil
	} else {
		c.children[0] = nil
	}
	if child.node.tier == c.target {
		c.tried = append(c.tried, child.culprit())
	}
	switch {
	case c.children != [2]*call{}:
		return // the other may yet answer
	case c.mayRetry():
		c.retry()
	default:
		child.route.tally.Failed(&c.Job)
		c.giveUp()
	}
}

// culprit returns the node to avoid after a call has failed: its own or, for a relay
// that is still waiting, the owner.
func (c *call) culprit() int {
	if owner := cmp.Or(c.source, c).children[0]; c.Outcome == measure.Relayed && owner != nil {
		return owner.node.index
	}
	return c.node.index
}

// giveUp fails a call that has no attempt left, or nowhere to send one.
func (c *call) giveUp() {
	if c.Outcome != measure.Relayed {
		c.target.tally.GaveUp(&c.Job)
	}
	c.spend(measure.Retrying, c.firstAsk, c.now()-c.firstAsk)
	if c.node.discardsOnError {
		c.discardAfterError()
	}
	c.fallBackOrFail()
}
